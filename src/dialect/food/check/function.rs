//! Functions, and calls of them by name and through pointers.
//!
//! An array or struct is passed as the address of a copy, and returned through an address that comes
//! after the other arguments. A pointer to a function is an index in a table of the global words,
//! where its type stands beside its code.

use super::frame::Frame;
use super::operator::Operand;
use super::scope::{Module, Symbol};
use super::{Checker, Value};
use crate::diagnostic::{Code, Span};
use crate::dialect::food::syntax::Function;
use crate::dialect::food::types::{Kind, Qualified, Ty};
use crate::dialect::shared::{Checked, Id, Reported, wrong_count};
use crate::runtime::Problem;
use crate::runtime::store::FUNCTIONS;
use crate::tree::{Args, Binary, Build, Callee, FunctionId, NodeId, Op};
use crate::value::{Scalar, Word};

#[derive(Clone)]
pub(super) struct Callable<'a> {
    syntax: &'a Function,
    module: Module,
    code: FunctionId,
    params: std::rc::Rc<[Param]>,
    result: Ty,
    is_defined: bool,
}

#[derive(Clone, Copy)]
struct Param {
    ty: Qualified,
    /// A default argument is a function of its own, so that each call does not repeat it.
    default: Option<(Id, FunctionId)>,
}

const ENTRY: usize = 2 * size_of::<Word>();

impl<'a> Checker<'a> {
    fn declare_code(&mut self, params: impl Iterator<Item = Ty>, result: Ty) -> FunctionId {
        let parts = |ty: Ty| {
            [self.types.scalar(ty).unwrap_or(Scalar::U64)]
                .into_iter()
                .chain(matches!(self.types[ty], Kind::Open(_)).then_some(Scalar::I64))
        };
        let scalars = params
            .flat_map(parts)
            .chain(self.types.scalar(result).is_none().then_some(Scalar::U64))
            .collect();
        self.b.declare(scalars)
    }

    pub(super) fn declare_function(&mut self, syntax: &'a Function) {
        self.b.at(syntax.name.to(self.span(syntax.body)));
        let callable = self.signature(syntax);
        self.declare(
            syntax.name,
            callable.as_ref().map(|_| Symbol::Function(self.functions.len())).map_err(|&reported| reported),
        );
        let Ok(callable) = callable else { return };
        let needs_length = matches!(self.types[callable.result], Kind::Open(_));
        self.functions.push(callable);
        // Other bodies wait until every name is declared, but this one's gives the length of its result.
        if needs_length && self.define_function(self.functions.len() - 1).is_err() {
            self.scopes.insert(self.module, self.text(syntax.name), Err(Reported));
        }
    }

    fn signature(&mut self, syntax: &'a Function) -> Checked<Callable<'a>> {
        let mut params: Vec<Param> = Vec::new();
        for param in &syntax.params {
            let ty = self.variable_type(param.ty)?;
            if param.value.is_none() && params.last().is_some_and(|earlier| earlier.default.is_some()) {
                return Err(self.problems.error(
                    Code::Syntax,
                    param.name,
                    "a parameter after one with a default value needs one too",
                ));
            }
            if param.value.is_some() && matches!(self.types[ty.ty], Kind::Open(_)) {
                return Err(self.mistyped(
                    self.span(param.ty),
                    "an array parameter with a default value needs its length",
                    ty.ty,
                ));
            }
            params.push(Param {
                ty,
                default: param.value.map(|value| (value, self.declare_code(std::iter::empty(), ty.ty))),
            });
        }
        let result = self.ty(syntax.result)?.ty;
        let code = self.declare_code(params.iter().map(|param| param.ty.ty), result);
        Ok(Callable { syntax, module: self.module, code, params: params.into(), result, is_defined: false })
    }

    pub(super) fn define_functions(&mut self) {
        for index in 0..self.functions.len() {
            if !self.functions[index].is_defined {
                // A mistake has been reported, and will fail the program.
                let _ = self.define_function(index);
            }
        }
    }

    fn define_function(&mut self, index: usize) -> Checked<()> {
        self.functions[index].is_defined = true;
        let Callable { syntax, module, code, params, result, .. } = self.functions[index].clone();
        for param in params.iter() {
            if let Some((value, code)) = param.default {
                // The `=` before a default value is its one assignment.
                self.unit(1, |this| this.define_body(code, module, param.ty.ty, value, |_, _| Ok(())))?;
            }
        }
        self.b.at(syntax.name.to(self.span(syntax.body)));
        let declare_params = |this: &mut Self, mut parts: &[NodeId]| {
            for (param, declarator) in params.iter().zip(&syntax.params) {
                let mut next = || parts.split_off_first().copied().ok_or(Reported);
                let value = Value {
                    ty: param.ty.ty,
                    node: next()?,
                    length: matches!(this.types[param.ty.ty], Kind::Open(_)).then(next).transpose()?,
                };
                let variable = this.variable(
                    param.ty,
                    this.survey.usage(Some(syntax), this.text(declarator.name)),
                    Some(value),
                );
                this.declare(declarator.name, variable.map(Symbol::Variable));
            }
            Ok(())
        };
        self.functions[index].result =
            self.unit(0, |this| this.define_body(code, module, result, syntax.body, declare_params))?;
        Ok(())
    }

    /// Defines `code` as `body`, in a scope that `prepare` fills. Gives the type of its result.
    fn define_body(
        &mut self,
        code: FunctionId,
        module: Module,
        mut result: Ty,
        body: Id,
        prepare: impl FnOnce(&mut Self, &[NodeId]) -> Checked<()>,
    ) -> Checked<Ty> {
        let outer = std::mem::replace(&mut self.module, self.scopes.open(module));
        self.call = Some(Frame::default());
        let defined = self.define(code, |this, params| {
            let (draft, parts) = this.draft(|this| {
                prepare(this, params)?;
                let value = this.returned(body, &mut result)?;
                if this.types.scalar(result).is_some() {
                    return Ok(Args::from_slice(&[value.node]));
                }
                let size = this.b.constant(this.types.size(result) as u64);
                this.b.copy(params[params.len() - 1], value.node, size);
                Ok(Args::new())
            });
            let frame = this.call.take().unwrap_or_default();
            this.in_frame(frame, draft);
            parts
        });
        self.module = outer;
        defined.map(|()| result)
    }

    /// Checks a body against its function's `result`, which it gives a length if it has none.
    fn returned(&mut self, body: Id, result: &mut Ty) -> Checked<Value> {
        match self.types[*result] {
            Kind::Void => self.value(body).map(|value| if value.ty == *result { value } else { self.void() }),
            Kind::Open(element) => match self.value(body)? {
                value if matches!(self.types[value.ty], Kind::Array(own, _) if own == element) => {
                    *result = value.ty;
                    Ok(value)
                }
                value => Err(self.mistyped(
                    self.span(body),
                    &format!("expected an array of {} whose length is fixed", self.types.quote(element)),
                    value.ty,
                )),
            },
            _ => self.expect(body, *result),
        }
    }

    /// The type of the result, unless that waits for the body in which it is asked for.
    fn result_of(&mut self, index: usize) -> Checked<Ty> {
        let Callable { syntax, result, .. } = self.functions[index];
        match self.types[result] {
            Kind::Open(_) => Err(self.mistyped(
                self.span(syntax.result),
                "an array that a recursive function returns needs its length",
                result,
            )),
            _ => Ok(result),
        }
    }

    pub(super) fn call(&mut self, index: usize, args: &[Id], whole: Span) -> Checked<Value> {
        let Callable { syntax, code, params, .. } = self.functions[index].clone();
        let required = params.partition_point(|param| param.default.is_none());
        if let Some(problem) = wrong_count(self.text(syntax.name), required..=params.len(), args.len(), whole)
        {
            return Err(self.problems.report(problem));
        }
        let mut parts = self.arguments(args, params.iter().map(|param| param.ty.ty))?;
        self.b.at(whole);
        for (ty, (_, default)) in
            params[args.len()..].iter().filter_map(|param| Some((param.ty.ty, param.default?)))
        {
            parts.push(self.invoke(Callee::Direct(default), Vec::new(), None, ty)?.node);
        }
        self.result_of(index).and_then(|result| self.invoke(Callee::Direct(code), parts, None, result))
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
        let (result, Callable { code, params, .. }) = (self.result_of(index)?, self.functions[index].clone());
        self.charge(params.len())?;
        let ty = self.types.intern(Kind::Function(params.iter().map(|param| param.ty.ty).collect(), result));
        let (entry, tag, code) = (
            self.global(1 + 2 * index),
            self.b.constant(tag(ty)),
            self.b.push(Op::Address(code), &[], Scalar::U64),
        );
        self.b.write(entry, 0, tag);
        self.b.write(entry, size_of::<Word>(), code);
        Ok(Value::new(ty, self.b.constant(Word::from(FUNCTIONS) << 32 | index as Word)))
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

        let (table, b) = (self.global(1), self.b.at(whole));
        let is_set = b.with(Binary::Ne, pointer.node, 0);
        b.require(is_set, Problem::Fixed(Code::InvalidPointer, "this function pointer is null", None), &[]);
        let index = b.with(Binary::Sub, pointer.node, i64::from(FUNCTIONS) << 32);
        let is_function = b.with(Binary::Lt, index, self.survey.function_count() as i64);
        b.require(
            is_function,
            Problem::Fixed(Code::InvalidPointer, "this pointer leads to no function", None),
            &[],
        );
        let offset = b.with(Binary::Mul, index, ENTRY as i64);
        let entry = b.binary(Binary::Add, table, offset);
        let found = b.read(Scalar::U64, entry, 0);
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
        let code = b.read(Scalar::U64, entry, size_of::<Word>());
        self.invoke(Callee::Indirect, parts, Some(code), result)
    }
}

/// How the table tells a function's type. An empty entry has zero.
fn tag(ty: Ty) -> Word {
    ty.number() + 1
}
