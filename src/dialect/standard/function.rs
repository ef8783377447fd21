//! Finds the function that a name means.

use std::ops::RangeInclusive;

use super::builtin::{self, Builtin, Style};
use super::check::Checker;
use super::lambda::Lambda;
use super::syntax::Expr;
use super::val::Val;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::{Import, Vocabulary};
use crate::tree::math;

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
    pub fn takes(self) -> RangeInclusive<usize> {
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
}
