//! Lowers calls: of C functions, of routines, and of the program's own functions.

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, Signature, Type, Value};
use smallvec::SmallVec;

use super::{Lower, Unit, VALID, Values, in_memory, word_slot};
use crate::backend::cranelift::scalar::machine_type;
use crate::runtime::{Context, Routine, Status};
use crate::tree::{Callee, FaultId, FunctionId, NodeId, Op};
use crate::value::{Scalar, Word};

impl Lower<'_> {
    fn import(&mut self, signature: Signature) -> ir::SigRef {
        *self
            .signatures
            .entry(signature)
            .or_insert_with_key(|signature| self.b.import_signature(signature.clone()))
    }

    /// Calls the `extern "C"` function at `address`.
    pub fn call_c(&mut self, address: usize, args: &[Value], results: &[Type]) -> Values {
        let params: SmallVec<[Type; 4]> = args.iter().map(|&arg| self.b.func.dfg.value_type(arg)).collect();
        let signature = self.import(self.unit.c_signature(&params, results));
        let callee = self.address(address);
        self.loaded.clear();
        let call = self.b.ins().call_indirect(signature, callee, args);
        self.b.inst_results(call).into()
    }

    /// The address of at least `words` words of the frame.
    pub(super) fn row(&mut self, words: usize) -> Value {
        let slot = *self.row.get_or_insert_with(|| self.b.create_sized_stack_slot(word_slot()));
        let size = &mut self.b.func.sized_stack_slots[slot].size;
        *size = (*size).max((words * size_of::<Word>()) as u32);
        self.b.ins().stack_addr(I64, slot, 0)
    }

    pub(super) fn routine(
        &mut self,
        routine: &Routine,
        operands: &[NodeId],
        args: &[Value],
        fault: FaultId,
    ) -> Values {
        let row = self.row(routine.row_length());
        for (index, (&operand, &arg)) in operands.iter().zip(args).enumerate() {
            self.store_word(self.unit.program[operand].ty, arg, row, index);
        }
        for index in args.len()..routine.row_length() {
            let zero = self.address(0);
            self.store_word(Scalar::U64, zero, row, index);
        }
        let this = self.address(std::ptr::from_ref(routine) as usize);
        let succeeded =
            self.call_c(Routine::call as *const () as usize, &[this, self.context, row], &[I8])[0];
        self.effect(Op::Require(fault), &[succeeded]);
        let row = self.row(0);
        routine.results.iter().enumerate().map(|(index, &ty)| self.load_word(ty, row, index)).collect()
    }

    /// The address of one of the program's functions. It is absolute, as the linker resolves no relative
    /// reference but a call.
    pub(super) fn function_address(&mut self, id: FunctionId) -> Value {
        let near = self.function(id);
        let far = ir::ExtFuncData { colocated: false, ..self.b.func.dfg.ext_funcs[near].clone() };
        let far = self.b.import_function(far);
        self.b.ins().func_addr(I64, far)
    }

    fn function(&mut self, id: FunctionId) -> ir::FuncRef {
        if let Some(&function) = self.functions.get(&id) {
            return function;
        }
        let program = self.unit.program;
        let function = &program.functions[id.index()];
        let signature = self
            .import(Unit::own_signature(&function.params, &program.types(&program[function.body].results)));
        let name = ir::ExternalName::user(
            self.b.func.declare_imported_user_function(ir::UserExternalName::new(0, id.0)),
        );
        let function =
            self.b.import_function(ir::ExtFuncData { name, signature, colocated: true, patchable: false });
        self.functions.insert(id, function);
        function
    }

    pub(super) fn call(&mut self, node: NodeId, callee: Callee, mut args: Values) -> Values {
        let program = self.unit.program;
        let is_tail = program[node].op == Op::TailCall(callee);
        let depth = match self.depth {
            Some(depth) if is_tail => depth,
            Some(depth) => self.b.ins().iadd_imm_s(depth, -1),
            None => self.b.ins().load(I64, VALID, self.context, Context::DEPTH),
        };
        let results: Vec<_> = program.values(node).map(|value| program[value].ty).collect();
        // A tail call's results are the caller's own.
        let memory = in_memory(&results)
            .then(|| self.results.filter(|_| is_tail).unwrap_or_else(|| self.row(results.len())));
        args.insert_many(0, [self.context, depth].into_iter().chain(memory));
        let call = match callee {
            Callee::Direct(function) => {
                let function = self.function(function);
                if is_tail {
                    self.b.ins().return_call(function, &args)
                } else {
                    self.b.ins().call(function, &args)
                }
            }
            Callee::Indirect => {
                let (address, args) = (args[args.len() - 1], &args[..args.len() - 1]);
                let signature = self.import(Unit::own_signature(
                    &program.types(&program[node].args[..program[node].args.len() - 1]),
                    &results,
                ));
                if is_tail {
                    self.b.ins().return_call_indirect(signature, address, args)
                } else {
                    self.b.ins().call_indirect(signature, address, args)
                }
            }
        };
        let next = self.b.create_block();
        if is_tail {
            // Nothing reaches what follows, but the enclosing blocks still have to be closed.
            self.enter(next);
            return self.zeros(results.into_iter().map(machine_type).collect());
        }
        let fault = self.b.ins().load(I64, VALID, self.context, Status::FAULT);
        let exit = self.exit();
        self.b.ins().brif(fault, exit, &[], next, &[]);
        self.enter(next);
        match memory {
            Some(address) => {
                results.iter().enumerate().map(|(index, &ty)| self.load_word(ty, address, index)).collect()
            }
            None => self.b.inst_results(call).into(),
        }
    }
}
