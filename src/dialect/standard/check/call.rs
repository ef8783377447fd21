//! Checks calls.

use smallvec::SmallVec;

use super::checker::Checker;
use super::signature::Style;
use super::value::{Function, Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::Import;
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Id, Reported, host};
use crate::dialect::standard::habits::calls::Call;
use crate::dialect::standard::parse::Expr;
use crate::value::Scalar;

impl<'a> Checker<'a> {
    pub fn arguments(&mut self, ids: &[Id]) -> Checked<Vec<Operand<'a>>> {
        let operands: Vec<_> = ids.iter().map(|&id| self.argument(id)).collect();
        operands.into_iter().collect()
    }

    pub fn call_by_name(&mut self, span: Span, args: &[Id], whole: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(span);
        let function = match (self.lookup(name, span), self.function(name)) {
            (Some(Ok(Val::Function(function, _))), _) | (_, Some(function)) => function,
            (variable, None) => {
                let val = variable.unwrap_or_else(|| Err(self.report(self.unknown_function(span))));
                let args = self.arguments(args);
                return self.call_value(&Operand { val: val?, span }, &args?, whole);
            }
        };
        if let Some(problem) = self.misuse(span, function, args, whole) {
            let reported = self.report(problem);
            return self.arguments(args).and(Err(reported));
        }
        let style = match function {
            Function::Lambda(_) => {
                return self.arguments(args).and_then(|args| self.apply(function, &args, whole));
            }
            Function::Builtin(signature) => signature.style,
            Function::Host(_) => Style::Plain,
        };
        if let (Style::Choosing, &[condition, then, otherwise]) = (style, args) {
            return self.choice([condition, then, otherwise], whole);
        }
        let check = |(index, &id)| match (style, index) {
            (Style::Reducing, 0) if args.len() == 1 => self.lazy(id),
            (Style::Calling, 0) => self.lazy(id),
            (Style::Calling, _) if index == args.len() - 1 => self.callback(id),
            _ => self.expr(id),
        };
        let args: Vec<_> = args.iter().enumerate().map(check).collect();
        self.apply(function, &args.into_iter().collect::<Checked<Vec<_>>>()?, whole)
    }

    /// What is wrong with a call, whatever the types of its arguments.
    fn misuse(&self, name: Span, function: Function<'a>, args: &[Id], whole: Span) -> Option<Diagnostic> {
        let parsed = self.parsed;
        let call = Call {
            source: &parsed.source,
            name: parsed.name(name),
            name_span: name,
            builtin: if let Function::Builtin(signature) = function { Some(signature.name) } else { None },
            most: function.most(),
            args: &args.iter().map(|&arg| parsed.syntax.span(arg)).collect::<SmallVec<[_; 4]>>(),
            doubtful: &parsed.doubtful,
        };
        call.mistake().or_else(|| function.wrong_count(call.name, args.len(), whole))
    }

    /// The argument that a built-in will call.
    fn callback(&mut self, id: Id) -> Checked<Operand<'a>> {
        let span = self.parsed.syntax.span(id);
        let name = self.parsed.name(span);
        if matches!(self.parsed.syntax[id], Expr::Name)
            && self.function(name).is_none()
            && self.lookup(name, span).is_none()
        {
            return Err(self.report(self.unknown_function(span)));
        }
        self.argument(id)
    }

    /// Calls a built-in's function argument.
    pub fn call_on(&mut self, function: &Operand<'a>, args: &[Operand<'a>]) -> Checked<Operand<'a>> {
        if !matches!(function.val, Val::Function(..)) {
            return Err(self.report(
                self.mismatch(function, "a function").with_help("write a lambda, such as `x => x > 0`"),
            ));
        }
        let outer = (self.b.span, self.expansions.site);
        // The arguments are written nowhere, so complaints about them must point at the function.
        if !matches!(function.val, Val::Function(Function::Lambda(_), _)) {
            self.expansions.site.get_or_insert(function.span);
        }
        let val = self.call_value(function, args, function.span);
        (self.b.span, self.expansions.site) = outer;
        self.force(Operand { val: val?, span: self.result_span(function) })
    }

    /// Where the result of `function` is written.
    pub fn result_span(&self, function: &Operand<'a>) -> Span {
        match function.val {
            Val::Function(Function::Lambda(lambda), _) if std::ptr::eq(lambda.parsed, self.parsed) => {
                self.parsed.syntax.span(lambda.parts().1)
            }
            _ => function.span,
        }
    }

    /// `(x => x + 1)(2)`, which under implicit multiplication was read as a product.
    pub fn call_beside(&mut self, callee: &Operand<'a>, args: Operand<'a>, whole: Span) -> Checked<Val<'a>> {
        let args = match (&callee.val, &args.val) {
            (Val::Function(function, _), Val::Term(tuple))
                if function.wrong_count("", 1, whole).is_some() =>
            {
                tuple
                    .elements()
                    .into_iter()
                    .map(|element| Operand { val: Val::Term(element), span: args.span })
                    .collect()
            }
            _ => vec![args],
        };
        self.call_value(callee, &args, whole)
    }

    /// Calls what an expression gives.
    pub fn call_value(
        &mut self,
        callee: &Operand<'a>,
        args: &[Operand<'a>],
        whole: Span,
    ) -> Checked<Val<'a>> {
        if let Val::Function(function, _) = callee.val {
            return match function.wrong_count(callee.span.text(&self.parsed.source), args.len(), whole) {
                Some(problem) => Err(self.report(problem)),
                None => self.apply(function, args, whole),
            };
        }
        let name = quote(callee.span.text(&self.parsed.source));
        let no_function =
            Diagnostic::new(Code::TypeMismatch, callee.span, format!("{name} is not a function"));
        let problem = match args {
            _ if !callee.val.is_numeric() => self.mismatch(callee, "a function"),
            [] => {
                no_function.with_help("leave out the brackets").with_fix(callee.span.gap(whole.after()), "")
            }
            [_] => {
                let message = format!("an operator is missing between {name} and `(`");
                Diagnostic::new(Code::MissingOperator, callee.span, message)
                    .with_help("to multiply, write `*` between them")
                    .with_fix(callee.span.after(), " * ")
            }
            _ => no_function,
        };
        Err(self.report(problem))
    }

    fn apply(&mut self, function: Function<'a>, args: &[Operand<'a>], whole: Span) -> Checked<Val<'a>> {
        self.at(whole);
        match function {
            Function::Lambda(lambda) => self.expand(lambda, args, whole),
            Function::Host(overloads) => self.call_host(overloads.taking(args.len()).ok_or(Reported)?, args),
            Function::Builtin(signature) => self.library.check(signature)(self, args),
        }
    }

    fn call_host(&mut self, import: &Import, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let site = self.expansions.site;
        let args = args
            .iter()
            .map(|arg| {
                let term = self.term(arg)?;
                Ok((self.release(term, arg.span)?, site.unwrap_or(arg.span)))
            })
            .collect::<Checked<Vec<_>>>()?;
        let result = host::call(&mut self.b, &mut self.problems, import, &args, |problem, found, wanted| {
            let needs_cast = found.as_scalar().is_some_and(Scalar::is_float)
                && wanted.as_scalar().is_some_and(Scalar::is_integer);
            if needs_cast { problem.with_help("`int(…)` drops the fraction") } else { problem }
        })?;
        self.receive(&result, Given::ResultOf(&import.routine.name), self.b.span)
    }
}
