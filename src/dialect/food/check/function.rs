//! Declares and defines functions.
//!
//! An array or struct is passed as the address of a copy, and returned through an address that comes
//! after the other arguments.

use super::frame::Frame;
use super::{Checker, Value};
use crate::diagnostic::Code;
use crate::dialect::food::declared::{Callable, Param};
use crate::dialect::food::scopes::{Module, Symbol};
use crate::dialect::food::syntax::Function;
use crate::dialect::food::types::{Kind, Ty};
use crate::dialect::shared::{Checked, Id, Reported};
use crate::support::hash::HashSet;
use crate::tree::{Args, Build, FunctionId, NodeId};
use crate::value::Scalar;

/// A function that is declared, and can be defined.
pub(super) struct Body<'a> {
    index: usize,
    syntax: &'a Function,
    module: Module,
}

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
        let index = self.signature(syntax).map(|callable| self.functions.insert(callable));
        self.declare(syntax.name, index.map(Symbol::Function));
        let Ok(index) = index else { return };
        self.keeping.iter_mut().for_each(|keeping| keeping.additions.functions.push(index));
        let body = Body { index, syntax, module: self.module };
        // Other bodies wait until every name is declared, but an array's gives the length of its result.
        if !matches!(self.types[self.functions[index].result], Kind::Open(_)) {
            self.bodies.push(body);
        } else if self.define_function(body).is_err() {
            self.scopes.insert(self.module, syntax.name.text(self.source), Err(Reported));
        }
    }

    fn signature(&mut self, syntax: &Function) -> Checked<Callable> {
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
                default: param.value.map(|_| self.declare_code(std::iter::empty(), ty.ty)),
            });
        }
        let result = self.ty(syntax.result)?.ty;
        let code = self.declare_code(params.iter().map(|param| param.ty.ty), result);
        Ok(Callable {
            name: self.text(syntax.name).into(),
            code,
            params: params.into(),
            result,
            result_span: self.span(syntax.result),
            home: None,
            referents: HashSet::default(),
        })
    }

    pub(super) fn define_functions(&mut self) {
        for body in std::mem::take(&mut self.bodies) {
            // A mistake has been reported, and will fail the program.
            let _ = self.define_function(body);
        }
    }

    fn define_function(&mut self, body: Body<'a>) -> Checked<()> {
        self.function = Some(body.index);
        let outcome = self.define_codes(body);
        self.function = None;
        outcome
    }

    /// Defines a function's default arguments, and then its body.
    fn define_codes(&mut self, Body { index, syntax, module }: Body<'a>) -> Checked<()> {
        let Callable { code, ref params, result, .. } = self.functions[index];
        let params = params.clone();
        for (param, declarator) in params.iter().zip(&syntax.params) {
            if let Some((value, code)) = declarator.value.zip(param.default) {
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
}
