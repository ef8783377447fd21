//! Checks calls.

use smallvec::SmallVec;

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Id, Reported, host};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::signature::{Nulls, Style};
use crate::dialect::standard::check::state::value::{Function, Operand, Val};
use crate::dialect::standard::habits::calls::Call;
use crate::dialect::standard::habits::dates::{Meant, with_quotes};
use crate::dialect::standard::resolve::Mention;
use crate::dialect::standard::syntax::{Expr, Link};
use crate::dialect::{FLOAT_FOR_EXACT, Import};
use crate::layout::Shape;
use crate::value::Scalar;

const A_LAMBDA: &str = "write a lambda, such as `x => x > 0`";

impl<'a> Checker<'a> {
    pub fn arguments(&mut self, ids: &[Id]) -> Checked<Vec<Operand<'a>>> {
        let operands: Vec<_> = ids.iter().map(|&id| self.argument(id)).collect();
        operands.into_iter().collect()
    }

    /// `receiver.name(…)`, where `receiver` is the value of the first of `args`.
    pub fn call_method(
        &mut self,
        receiver: Checked<Operand<'a>>,
        mention: &Mention,
        args: &[Id],
        whole: Span,
    ) -> Checked<Val<'a>> {
        let (name, text) = (mention.span, self.parsed.name(mention.span));
        let is_field =
            |owner: &Shape| matches!(owner, Shape::Tuple(_)) || owner.fields().any(|(own, _)| own == text);
        match receiver {
            // A field is no function, but saying so is the most help.
            Ok(owner) if self.callable(mention).is_none() && owner.val.shape().is_some_and(is_field) => {
                let field = self.field(&owner, name).map(|val| Operand { val, span: owner.span.to(name) });
                let args = self.arguments(&args[1..]);
                self.call_value(&field?, &args?, whole)
            }
            _ if name.range().is_empty() => Err(Reported),
            receiver => self.call_by_name(mention, Some(receiver), args, whole),
        }
    }

    /// The function that a call of `name` means. Values have their own names, so only a function hides another.
    fn callable(&mut self, mention: &Mention) -> Option<Function<'a>> {
        let name = self.name(mention);
        match self.definition(name, mention.span) {
            Some(Ok(Val::Function(function, _))) => Some(function),
            _ => self.function(name.text),
        }
    }

    /// The `first` argument is given if it has been checked already, as a stream if it is one.
    pub fn call_by_name(
        &mut self,
        mention: &Mention,
        mut first: Option<Checked<Operand<'a>>>,
        args: &[Id],
        whole: Span,
    ) -> Checked<Val<'a>> {
        let (name, span) = (self.name(mention), mention.span);
        let function = self.callable(mention);
        let mistake = function.and_then(|function| self.misuse(span, function, args, whole));
        let mistake = mistake.map(|problem| self.report(problem));
        let style = match function.filter(|_| mistake.is_none()) {
            Some(Function::Builtin(signature)) => Some(signature.style),
            Some(Function::Host(_)) => Some(Style::Plain),
            Some(Function::Lambda(_)) | None => None,
        };
        let mut check = |this: &mut Self, index: usize| {
            let operand = first.take().unwrap_or_else(|| match style {
                None => this.argument(args[index]),
                Some(Style::Calling) if index > 0 && index == args.len() - 1 => this.callback(args[index]),
                Some(_) => this.lazy(args[index]),
            });
            match style {
                Some(Style::Reducing) if args.len() == 1 => operand,
                Some(Style::Calling) if index == 0 => operand,
                _ => this.force(operand?),
            }
        };
        match (style, args) {
            (Some(Style::Choosing), &[condition, then, otherwise]) => {
                let verdict = check(self, 0);
                return self.choice(verdict, [condition, then, otherwise], whole);
            }
            (Some(Style::Coalescing), _) => {
                let start = check(self, 0);
                let or_else = |so_far, index: usize| {
                    self.coalesce(so_far, |this| this.expr(args[index]), whole)
                        .map(|val| Operand { val, span: whole })
                };
                return (1..args.len()).fold(start, or_else).map(|operand| operand.val);
            }
            _ => {}
        }
        let callee = function.ok_or_else(|| {
            self.lookup(name, span).unwrap_or_else(|| Err(self.report(self.unknown_function(mention))))
        });
        let args: Vec<_> = (0..args.len()).map(|index| check(self, index)).collect();
        let args = args.into_iter().collect::<Checked<Vec<_>>>();
        match (callee, mistake) {
            (_, Some(reported)) => Err(reported),
            (Ok(function), _) => self.apply(function, &args?, whole),
            (Err(val), _) => self.call_value(&Operand { val: val?, span }, &args?, whole),
        }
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
        call.mistake().or_else(|| {
            let problem = function.wrong_count(call.name, args.len(), whole)?;
            Some(call.advice().into_iter().fold(problem, Diagnostic::with_help))
        })
    }

    /// The argument that a built-in will call.
    fn callback(&mut self, id: Id) -> Checked<Operand<'a>> {
        let span = self.parsed.syntax.span(id);
        match self.parsed.bare_mention(id).map(|mention| (mention, self.callable(mention))) {
            Some((mention, Some(function))) => {
                Ok(Operand { val: Val::Function(function, self.name(mention).text), span })
            }
            Some((mention, None)) if !self.is_defined(self.name(mention)) => {
                Err(self.report(self.unknown_function(mention)))
            }
            // In `filter(xs, x > 1)`, "unknown name" alone would not say what is missing.
            _ if matches!(self.parsed.syntax[id], Expr::Link(_, Link::Infix(..))) => {
                self.argument(id).map_err(|_| {
                    let message = "expected a function, but this is a value";
                    self.report(Diagnostic::new(Code::TypeMismatch, span, message).with_help(A_LAMBDA))
                })
            }
            _ => self.argument(id),
        }
    }

    /// Calls a built-in's function argument.
    pub fn call_on(&mut self, function: &Operand<'a>, args: &[Operand<'a>]) -> Checked<Operand<'a>> {
        if !matches!(function.val, Val::Function(..)) {
            return Err(self.report(self.mismatch(function, "a function").with_help(A_LAMBDA)));
        }
        if let Some(never) = args.iter().find(|arg| arg.val.is_never()) {
            return Ok(Operand { val: never.val.clone(), span: self.result_span(function) });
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
            Function::Builtin(signature) => {
                let spreads = |_| signature.nulls == Nulls::Spread;
                let val = self.lift_some(args, spreads, self.library.check(signature))?;
                Ok(self.typed_if_null(val, signature.gives))
            }
        }
    }

    /// A null where the function takes no `Option` is the result, and the function is not called.
    fn call_host(&mut self, import: &Import, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let is_list =
            matches!(args, [only] if matches!(only.val.shape().map(Shape::plain), Some(Shape::List(_))));
        let param =
            |index: usize| import.variadic().filter(|_| !is_list).unwrap_or_else(|| &import.params[index]);
        self.lift_some(
            args,
            |index| !param(index).is_nullable(),
            |this, args| this.run_host(import, args, &param),
        )
    }

    fn run_host<'i>(
        &mut self,
        import: &Import,
        args: &[Operand<'a>],
        param: &dyn Fn(usize) -> &'i Shape,
    ) -> Checked<Val<'a>> {
        let (site, own) = (self.expansions.site, self.own);
        let args = (args.iter().enumerate())
            .map(|(index, arg)| {
                let term = match param(index) {
                    Shape::List(slot) if !slot.shape.is_nullable() => {
                        self.without_nulls(arg).and_then(|list| self.term(&list))?
                    }
                    wanted if *wanted.plain() == Shape::Exact => {
                        let mut arg = arg.clone();
                        self.exact_if_from_literals(&mut arg).and_then(|()| self.term(&arg))?
                    }
                    wanted => self.time_for_host(arg, wanted).and_then(|arg| self.term(&arg))?,
                };
                self.note_if_wanted_exact(&term, param(index));
                Ok((self.release(term, arg.span)?, site.unwrap_or(arg.span)))
            })
            .collect::<Checked<Vec<_>>>()?;
        let result =
            host::call(
                &mut self.b,
                &mut self.problems,
                import,
                &args,
                |problem, found, wanted| match wanted {
                    _ if *found == Shape::I64
                        && matches!(wanted.plain().decoded(), Shape::Text | Shape::Time(_)) =>
                    {
                        let span = Span::new(problem.span().start, problem.span().end);
                        with_quotes(problem, span, &own.source, Meant::Text)
                    }
                    _ if !found.as_scalar().is_some_and(Scalar::is_float) => problem,
                    Shape::Scalar(ty) if ty.is_integer() => problem.with_help("`int(…)` drops the fraction"),
                    Shape::Exact => problem.with_help(FLOAT_FOR_EXACT),
                    _ => problem,
                },
            )?;
        self.receive(&result, Given::ResultOf(&import.routine.name), self.b.span)
    }
}
