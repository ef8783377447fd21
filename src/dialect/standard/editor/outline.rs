//! What a formula uses, from its syntax alone.

use crate::dialect::editor::Use;
use crate::dialect::standard::check::{find, is_constant};
use crate::dialect::standard::library::LIBRARY;
use crate::dialect::standard::resolve::{Mention, Resolved, Role};
use crate::dialect::{Outline, Vocabulary};

pub(crate) fn outline(parsed: &Resolved, vocabulary: &Vocabulary) -> Outline {
    let used = |&Mention { span, role, ref fields, .. }| {
        let name = parsed.name(span);
        let function = if role == Role::Value { None } else { find(LIBRARY, vocabulary, name) };
        match function {
            Some((own, _)) => Use::Function(own),
            None if role == Role::Function => Use::Function(name),
            None if is_constant(name) || vocabulary.constants.contains_key(name) => Use::Constant(name),
            None => Use::Path([&span].into_iter().chain(fields).map(|&step| parsed.name(step)).collect()),
        }
    };
    Outline::new(parsed.free_mentions().map(used))
}
