//! Finds the function that a name means.

use super::variable::Name;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::Vocabulary;
use crate::dialect::standard::check::state::checker::{Checker, Library};
use crate::dialect::standard::check::state::value::{Function, Val};
use crate::dialect::standard::habits::calls::{advice_for, own_name};
use crate::dialect::standard::resolve::Mention;

/// The host or built-in function `name`, and its own spelling. A name in another case is found if none
/// matches exactly.
pub(crate) fn find<'a>(
    library: Library,
    vocabulary: &'a Vocabulary,
    name: &str,
) -> Option<(&'a str, Function<'a>)> {
    let host = |(own, overloads): (&'a String, _)| (own.as_str(), Function::Host(overloads));
    if let Some(exact) = vocabulary.functions.get_key_value(name) {
        return Some(host(exact));
    }
    let builtin = library.find(name).map(|(own, signature)| (own, Function::Builtin(signature)));
    let hosts = vocabulary.functions.iter().filter(|(own, _)| own.eq_ignore_ascii_case(name));
    match hosts.min_by_key(|&(own, _)| own) {
        Some(near) if !library.outranks_hosts(name) => Some(host(near)),
        _ => builtin,
    }
}

impl<'a> Checker<'a> {
    pub fn function(&self, name: &str) -> Option<Function<'a>> {
        find(self.library, self.problems.request.vocabulary, name).map(|(_, function)| function)
    }

    pub fn unknown_function(&self, mention: &Mention) -> Diagnostic {
        let (name, span) = (self.parsed.name(mention.span), mention.span);
        if self.is_being_defined(name, span) {
            return Diagnostic::new(
                Code::Circular,
                span,
                format!("{} is recursive: a lambda cannot call itself", quote(name)),
            )
            .with_help("`reduce`, `map` and `range` can repeat a computation");
        }
        let imports = self.problems.request.vocabulary.functions.keys().map(String::as_str);
        let is_function = |name: &Name<'_>| matches!(self.bound(*name), Some(Ok(Val::Function(..))) | None);
        let known = (self.visible_names(mention).into_iter().filter(is_function).map(|name| name.text))
            .chain(imports)
            .chain(self.library.names().map(|(name, _)| name));
        let problem =
            Diagnostic::new(Code::UnknownFunction, span, format!("unknown function {}", quote(name)));
        match advice_for(name) {
            Some(advice) => problem.with_help(advice),
            None => problem.suggesting(own_name(name).or_else(|| closest(name, known))),
        }
    }

    /// Whether `span` is within a definition of `name`.
    fn is_being_defined(&self, name: &str, span: Span) -> bool {
        let locals = self.parsed.locals().iter().filter(|local| self.parsed.name(local.span) == name);
        locals
            .filter_map(|local| local.value)
            .any(|value| self.parsed.syntax.span(value).range().contains(&span.range().start))
    }
}
