//! Calls of functions, by name and through pointers.
//!
//! A pointer to a function is an index in a table of the global words, where its type stands beside
//! its code.

use super::operator::Operand;
use super::{Checker, Value};
use crate::diagnostic::{Code, Span};
use crate::dialect::food::declared::{Callable, Referent, function_pointer, globals};
use crate::dialect::food::types::{Kind, Ty};
use crate::dialect::shared::{Checked, Id, wrong_count};
use crate::runtime::Problem;
use crate::tree::{Binary, Callee, FunctionId, NodeId, Op};
use crate::value::{Scalar, Word};

impl Checker<'_> {
    /// The type of the result, unless that waits for the body in which it is asked for.
    fn result_of(&mut self, index: usize) -> Checked<Ty> {
        let Callable { result_span, result, .. } = self.functions[index];
        match self.types[result] {
            Kind::Open(_) => Err(self.mistyped(
                result_span,
                "an array that a recursive function returns needs its length",
                result,
            )),
            _ => Ok(result),
        }
    }

    pub(super) fn call(&mut self, index: usize, args: &[Id], whole: Span) -> Checked<Value> {
        self.referent(Referent::Pointee(function_pointer(index)));
        let Callable { ref name, code, ref params, .. } = self.functions[index];
        let params = params.clone();
        let required = params.partition_point(|param| param.default.is_none());
        if let Some(problem) = wrong_count(name, required..=params.len(), args.len(), whole) {
            return Err(self.problems.report(problem));
        }
        let mut parts = self.arguments(args, params.iter().map(|param| param.ty.ty))?;
        self.b.at(whole);
        for (ty, default) in
            params[args.len()..].iter().filter_map(|param| Some((param.ty.ty, param.default?)))
        {
            parts.push(self.call_code(index, default, Vec::new(), ty)?.node);
        }
        self.result_of(index).and_then(|result| self.call_code(index, code, parts, result))
    }

    /// The word by which to call `code`, if the function at `index` that it belongs to is an earlier run's.
    fn earlier_code(&mut self, index: usize, code: FunctionId) -> Option<NodeId> {
        self.functions[index].home.as_ref().map(|home| self.b.constant(home.codes[code.index()]))
    }

    /// Calls the body or a default argument of the function at `index`.
    fn call_code(
        &mut self,
        index: usize,
        code: FunctionId,
        parts: Vec<NodeId>,
        result: Ty,
    ) -> Checked<Value> {
        match self.earlier_code(index, code) {
            None => self.invoke(Callee::Direct(code), parts, None, result),
            earlier => self.invoke(Callee::Indirect, parts, earlier, result),
        }
    }

    fn arguments(&mut self, args: &[Id], types: impl Iterator<Item = Ty>) -> Checked<Vec<NodeId>> {
        let values: Vec<_> =
            args.iter().zip(types).map(|(&arg, ty)| self.unit(0, |this| this.expect(arg, ty))).collect();
        let values = values.into_iter().collect::<Checked<Vec<_>>>()?;
        Ok(values.into_iter().flat_map(|value| [value.node].into_iter().chain(value.length)).collect())
    }

    fn invoke(
        &mut self,
        callee: Callee,
        mut parts: Vec<NodeId>,
        code: Option<NodeId>,
        result: Ty,
    ) -> Checked<Value> {
        let scalar = self.types.scalar(result);
        let room = scalar.is_none().then(|| self.temporary(result)).transpose()?;
        parts.extend(room.into_iter().chain(code));
        let values = self.b.push_many(Op::Call(callee), &parts, scalar.as_slice());
        Ok(Value::new(result, room.unwrap_or_else(|| values[0])))
    }

    /// Enters the function in the table, so that only those which have been pointed at can be called.
    pub(super) fn function_pointer(&mut self, index: usize) -> Checked<Value> {
        let (code, params) = (self.functions[index].code, self.functions[index].params.clone());
        let result = self.result_of(index)?;
        self.charge(params.len())?;
        let ty = self.types.intern(Kind::Function(params.iter().map(|param| param.ty.ty).collect(), result));
        self.referent(Referent::Pointee(function_pointer(index)));
        self.functions[index].referents.insert(Referent::Type(ty));
        let (entry, tag) = (self.global(globals::entry(index)), self.b.constant(tag(ty)));
        let code = self
            .earlier_code(index, code)
            .unwrap_or_else(|| self.b.push(Op::Address(code), &[], Scalar::U64));
        self.b.store(entry, 0, tag);
        self.b.store(entry, size_of::<Word>(), code);
        Ok(Value::new(ty, self.b.constant(function_pointer(index))))
    }

    /// The length of the table. In an environment, it changes after this code is made.
    fn entries(&mut self) -> NodeId {
        if self.keeping.is_none() {
            return self.b.constant(self.table_length as Word);
        }
        let length = self.global(globals::TABLE_LENGTH);
        self.b.mutable_load(Scalar::U64, length, 0)
    }

    pub(super) fn call_pointer(
        &mut self,
        (pointer, span): Operand,
        args: &[Id],
        whole: Span,
    ) -> Checked<Value> {
        let Kind::Function(params, result) = self.types[pointer.ty].clone() else {
            return Err(self.mistyped(
                span,
                "only a function or a function pointer can be called",
                pointer.ty,
            ));
        };
        if let Some(problem) = wrong_count(self.text(span), params.len()..=params.len(), args.len(), whole) {
            return Err(self.problems.report(problem));
        }
        let parts = self.arguments(args, params.into_iter())?;

        self.referent(Referent::Type(pointer.ty));
        let (table, length, b) = (self.global(globals::entry(0)), self.entries(), self.b.at(whole));
        let is_set = b.with(Binary::Ne, pointer.node, 0);
        b.require(is_set, Problem::Fixed(Code::InvalidPointer, "this function pointer is null", None), &[]);
        let index = b.with(Binary::Sub, pointer.node, function_pointer(0) as i64);
        let is_function = b.binary(Binary::Lt, index, length);
        b.require(
            is_function,
            Problem::Fixed(Code::InvalidPointer, "this pointer leads to no function", None),
            &[],
        );
        let offset = b.with(Binary::Mul, index, (globals::ENTRY * size_of::<Word>()) as i64);
        let entry = b.binary(Binary::Add, table, offset);
        let found = b.mutable_load(Scalar::U64, entry, 0);
        let matches = b.with(Binary::Eq, found, tag(pointer.ty) as i64);
        b.require(
            matches,
            Problem::Fixed(
                Code::InvalidPointer,
                "this pointer does not lead to a function of its signature",
                None,
            ),
            &[],
        );
        let code = b.mutable_load(Scalar::U64, entry, size_of::<Word>());
        self.invoke(Callee::Indirect, parts, Some(code), result)
    }
}

/// How the table tells a function's type. An empty entry has zero.
fn tag(ty: Ty) -> Word {
    ty.number() + 1
}
