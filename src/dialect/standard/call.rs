//! Calls, and finding the function that a name means.

use std::ops::RangeInclusive;

use super::builtin::{self, Builtin, Style};
use super::check::Checker;
use super::lambda::Lambda;
use super::separator::{comma_in_number, is_grouped};
use super::syntax::Expr;
use super::val::{Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::{Checked, Id, host, wrong_count};
use crate::dialect::{Import, Vocabulary};
use crate::tree::math;
use crate::value::{Scalar, Shape};

/// Something that can be called.
#[derive(Clone, Copy)]
pub(super) enum Function<'a> {
    /// `if`, which evaluates only one of its branches.
    If,
    Builtin(&'static Builtin),
    Math(math::Builtin),
    Host(&'a Import),
    Lambda(Lambda<'a>),
}

impl Function<'_> {
    /// How many arguments it can be given.
    fn takes(self) -> RangeInclusive<usize> {
        match self {
            Self::If => 3..=3,
            Self::Builtin(builtin) => builtin.takes.clone(),
            Self::Math(math) => math.arity()..=math.arity(),
            Self::Host(import) => import.takes(),
            Self::Lambda(lambda) => lambda.parts().0.len()..=lambda.parts().0.len(),
        }
    }
}

/// The host or built-in function `name`. A name in another case is found if none matches exactly.
pub(super) fn find<'a>(vocabulary: &'a Vocabulary, name: &str) -> Option<Function<'a>> {
    if let Some(import) = vocabulary.functions.get(name) {
        return Some(Function::Host(import));
    }
    let builtin = builtins().find(|(builtin, _)| builtin.eq_ignore_ascii_case(name));
    let imports = vocabulary.functions.iter().filter(|(import, _)| import.eq_ignore_ascii_case(name));
    match (builtin, imports.min_by_key(|(import, _)| *import)) {
        (Some((exact, function)), _) if exact == name => Some(function),
        (_, Some((_, import))) => Some(Function::Host(import)),
        (builtin, None) => builtin.map(|(_, function)| function),
    }
}

/// Whether `name` is a built-in whose last argument is a function.
pub(super) fn takes_function(name: &str) -> bool {
    builtin::ALL
        .iter()
        .any(|builtin| builtin.style == Style::Calling && builtin.name.eq_ignore_ascii_case(name))
}

fn builtins() -> impl Iterator<Item = (&'static str, Function<'static>)> {
    let own = builtin::ALL.iter().map(|builtin| (builtin.name, Function::Builtin(builtin)));
    math::Builtin::all()
        .map(|(name, math)| (name, Function::Math(math)))
        .chain([("if", Function::If)])
        .chain(own)
}

pub(super) fn is_builtin(name: &str) -> bool {
    builtins().any(|(builtin, _)| builtin.eq_ignore_ascii_case(name))
}

/// What spreadsheets and other languages call some built-ins, too unlike them to pass as misspellings.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("average", "mean"),
    ("ceiling", "ceil"),
    ("fabs", "abs"),
    ("fact", "factorial"),
    ("iif", "if"),
    ("lg", "log10"),
    ("maximum", "max"),
    ("minimum", "min"),
    ("power", "pow"),
    ("rand", "random"),
    ("sgn", "sign"),
    ("tg", "tan"),
];

impl<'a> Checker<'a> {
    pub(super) fn function(&self, name: &str) -> Option<Function<'a>> {
        find(self.problems.request.vocabulary, name)
    }

    pub(super) fn arguments(&mut self, ids: &[Id]) -> Checked<Vec<Operand<'a>>> {
        let operands: Vec<_> = ids.iter().map(|&id| self.argument(id)).collect();
        operands.into_iter().collect()
    }

    pub(super) fn call_by_name(&mut self, span: Span, args: &[Id], whole: Span) -> Checked<Val<'a>> {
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
        let style = match (function, args) {
            (Function::If, &[condition, then, otherwise]) => {
                return self.choice([condition, then, otherwise], whole);
            }
            (Function::Lambda(_), _) => {
                return self.arguments(args).and_then(|args| self.apply(function, &args, whole));
            }
            (Function::Builtin(builtin), _) => builtin.style,
            _ => Style::Plain,
        };
        let check = |(index, &id)| match (style, index) {
            (Style::Reducing, 0) if args.len() == 1 => self.lazy(id),
            (Style::Calling, 0) => self.lazy(id),
            (Style::Calling, _) if index == args.len() - 1 => self.argument(id),
            _ => self.expr(id),
        };
        let args: Vec<_> = args.iter().enumerate().map(check).collect();
        self.apply(function, &args.into_iter().collect::<Checked<Vec<_>>>()?, whole)
    }

    /// Calls a built-in's function argument.
    pub(super) fn call_on(&mut self, function: &Operand<'a>, args: &[Operand<'a>]) -> Checked<Operand<'a>> {
        if !matches!(function.val, Val::Function(..)) {
            return Err(self.report(
                self.mismatch(function, "a function").with_help("write a lambda, such as `x => x > 0`"),
            ));
        }
        let outer = self.b.span;
        let val = self.call_value(function, args, function.span);
        self.b.at(outer);
        self.force(Operand { val: val?, span: self.result_span(function) })
    }

    /// Where the result of `function` is written.
    pub(super) fn result_span(&self, function: &Operand<'a>) -> Span {
        match function.val {
            Val::Function(Function::Lambda(lambda), _) if std::ptr::eq(lambda.parsed, self.parsed) => {
                self.parsed.syntax.span(lambda.parts().1)
            }
            _ => function.span,
        }
    }

    /// `(x => x + 1)(2)`, which under implicit multiplication was read as a product.
    pub(super) fn call_beside(
        &mut self,
        callee: &Operand<'a>,
        args: Operand<'a>,
        whole: Span,
    ) -> Checked<Val<'a>> {
        let args = match (&callee.val, &args.val) {
            (Val::Function(function, _), Val::Term(tuple)) if !function.takes().contains(&1) => tuple
                .elements()
                .into_iter()
                .map(|element| Operand { val: Val::Term(element), span: args.span })
                .collect(),
            _ => vec![args],
        };
        self.call_value(callee, &args, whole)
    }

    /// Calls what an expression gives.
    pub(super) fn call_value(
        &mut self,
        callee: &Operand<'a>,
        args: &[Operand<'a>],
        whole: Span,
    ) -> Checked<Val<'a>> {
        if let Val::Function(function, _) = callee.val {
            return match wrong_count(
                callee.span.text(&self.parsed.source),
                function.takes(),
                args.len(),
                whole,
            ) {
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
            Function::Host(import) => self.call_host(import, args),
            Function::If => {
                Err(self.report(Diagnostic::new(Code::TypeMismatch, whole, "`if` must be called by name")))
            }
            Function::Builtin(builtin) => (builtin.check)(self, args),
            Function::Math(math) => {
                let nodes: Vec<_> = args.iter().map(|arg| self.float(arg)).collect();
                let nodes = nodes.into_iter().collect::<Checked<Vec<_>>>()?;
                let node = self.b.with_reals(&nodes, |args| math.apply(args).node);
                Ok(self.scalar(node))
            }
        }
    }

    fn call_host(&mut self, import: &Import, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let site = self.expansions.site;
        let args = args
            .iter()
            .map(|arg| Ok((self.term(arg)?, site.unwrap_or(arg.span))))
            .collect::<Checked<Vec<_>>>()?;
        let result = host::call(&mut self.b, &mut self.problems, import, &args, |problem, found, wanted| {
            let needs_cast = *found == Shape::F64 && wanted.as_scalar().is_some_and(Scalar::is_integer);
            if needs_cast { problem.with_help("`int(…)` drops the fraction") } else { problem }
        })?;
        Ok(Val::Term(self.admit(&result, &import.routine.name)))
    }

    pub(super) fn unknown_function(&self, span: Span) -> Diagnostic {
        let name = self.parsed.name(span);
        if self.is_being_defined(name, span) {
            return Diagnostic::new(
                Code::Circular,
                span,
                format!("{} is recursive: a lambda cannot call itself", quote(name)),
            )
            .with_help("`reduce`, `map` and `range` can repeat a computation");
        }
        let imports = self.problems.request.vocabulary.functions.keys().map(String::as_str);
        let is_function =
            |name: &&str| matches!(self.frames.get(self.scope, name), Some(Ok(Val::Function(..))) | None);
        let known = self
            .frames
            .names(self.scope)
            .filter(is_function)
            .chain(imports)
            .chain(builtins().map(|(name, _)| name));
        let own = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|&(_, own)| own);
        Diagnostic::new(Code::UnknownFunction, span, format!("unknown function {}", quote(name)))
            .suggesting(own.or_else(|| closest(name, known)))
    }

    /// Whether `span` is within a definition of `name`.
    fn is_being_defined(&self, name: &str, span: Span) -> bool {
        let syntax = &self.parsed.syntax;
        let definitions = syntax
            .nodes()
            .flat_map(|node| if let Expr::Let(definitions, _) = node { &definitions[..] } else { &[] });
        definitions
            .filter(|(defined, _)| self.parsed.name(*defined) == name)
            .any(|&(_, value)| syntax.span(value).range().contains(&(span.start as usize)))
    }

    /// What is wrong with a call, whatever its arguments are.
    fn misuse(
        &self,
        name_span: Span,
        function: Function<'a>,
        args: &[Id],
        whole: Span,
    ) -> Option<Diagnostic> {
        let (name, source) = (self.parsed.name(name_span), &*self.parsed.source);
        let takes = function.takes();
        if args.len() == 1
            && matches!(function, Function::Builtin(_))
            && name != "log"
            && name.eq_ignore_ascii_case("log")
        {
            let message =
                format!("{} means base 10 in a spreadsheet, but base e in mathematics", quote(name));
            let problem = Diagnostic::new(Code::Notation, name_span, message);
            return Some(
                problem.with_help("write `log10` or `ln` to say which").with_fix(name_span, "log10"),
            );
        }
        if self.parsed.doubtful.is_empty() {
            return wrong_count(name, takes, args.len(), whole);
        }
        let commas = args
            .windows(2)
            .map(|pair| self.parsed.syntax.span(pair[0]).gap(self.parsed.syntax.span(pair[1])));
        let mut numbers = commas.clone().filter_map(|comma| self.number_around(comma));
        let has_spaced_comma = commas.clone().any(|comma| comma.range().len() > 1);
        let doubtful = match *takes.end() {
            most if args.len() > most => numbers.next(),
            // Nothing else would catch `min(x, 1,500)`, where the one comma without a blank stands out.
            usize::MAX if has_spaced_comma => numbers.find(|number| is_grouped(number.text(source))),
            _ => None,
        };
        doubtful
            .map(|number| comma_in_number(number, source))
            .or_else(|| wrong_count(name, takes, args.len(), whole))
    }

    fn number_around(&self, comma: Span) -> Option<Span> {
        self.doubtful_numbers(Span::default().gap(comma))
            .last()
            .copied()
            .filter(|number| number.end > comma.start)
    }
}
