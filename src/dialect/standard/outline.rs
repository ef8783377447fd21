//! What a formula uses, from its syntax alone.

use super::check::{constant, find};
use super::library::LIBRARY;
use super::parse::{Parsed, Role, free_names};
use crate::dialect::Vocabulary;
use crate::hash::HashSet;

/// The names that the host must supply.
pub(crate) fn variables(parsed: &Parsed, vocabulary: &Vocabulary) -> Vec<String> {
    let mut seen = HashSet::default();
    let is_needed = |&(name, role): &(&str, Role)| match role {
        Role::Function => false,
        Role::Callback if find(LIBRARY, vocabulary, name).is_some() => false,
        _ => constant(name).is_none() && !vocabulary.constants.contains_key(name),
    };
    let names = free_names(parsed, parsed.root, &|name| LIBRARY.calls_last(name))
        .into_iter()
        .map(|(span, role)| (parsed.name(span), role));
    names.filter(is_needed).filter(|&(name, _)| seen.insert(name)).map(|(name, _)| name.to_owned()).collect()
}
