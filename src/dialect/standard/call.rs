//! Calls, and finding the function that a name means.

use super::builtin::{self, Builtin};
use super::check::Checker;
use super::separator::{comma_in_number, is_grouped};
use super::val::{Operand, Val};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::shared::{Checked, Id, wrong_count};
use crate::tree::math;

/// Something that can be called.
#[derive(Clone, Copy)]
pub(super) enum Function {
    /// `if`, which evaluates only one of its branches.
    If,
    Builtin(&'static Builtin),
    Math(math::Builtin),
}

fn builtins() -> impl Iterator<Item = (&'static str, Function)> {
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
    pub(super) fn function(&self, name: &str) -> Option<Function> {
        builtins().find(|(builtin, _)| builtin.eq_ignore_ascii_case(name)).map(|(_, function)| function)
    }

    pub(super) fn call_by_name(&mut self, name_span: Span, args: &[Id], whole: Span) -> Checked<Val<'a>> {
        let name = self.parsed.name(name_span);
        let Some(function) = self.function(name) else {
            let val = self
                .lookup(name, name_span)
                .unwrap_or_else(|| Err(self.report(self.unknown_function(name_span))));
            let args = self.all(args);
            return self.call_value(&Operand { val: val?, span: name_span }, &args?, whole);
        };
        if let Some(problem) = self.misuse(name_span, function, args, whole) {
            let reported = self.report(problem);
            return self.all(args).and(Err(reported));
        }
        if let (Function::If, &[condition, then, otherwise]) = (function, args) {
            return self.choice([condition, then, otherwise], whole);
        }
        let args = self.all(args)?;
        self.at(whole).apply(function, &args, whole)
    }

    /// Calls what an expression gives.
    pub(super) fn call_value(
        &mut self,
        callee: &Operand<'a>,
        args: &[Operand<'a>],
        whole: Span,
    ) -> Checked<Val<'a>> {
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

    fn apply(&mut self, function: Function, args: &[Operand<'a>], whole: Span) -> Checked<Val<'a>> {
        match function {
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

    fn unknown_function(&self, span: Span) -> Diagnostic {
        let name = self.parsed.name(span);
        let own = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|&(_, own)| own);
        Diagnostic::new(Code::UnknownFunction, span, format!("unknown function {}", quote(name)))
            .suggesting(own.or_else(|| closest(name, builtins().map(|(name, _)| name))))
    }

    /// What is wrong with a call, whatever its arguments are.
    fn misuse(&self, name_span: Span, function: Function, args: &[Id], whole: Span) -> Option<Diagnostic> {
        let (name, source) = (self.parsed.name(name_span), &*self.parsed.source);
        let takes = match function {
            Function::If => 3..=3,
            Function::Builtin(builtin) => builtin.takes.clone(),
            Function::Math(math) => math.arity()..=math.arity(),
        };
        if args.len() == 1 && name != "log" && name.eq_ignore_ascii_case("log") {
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
