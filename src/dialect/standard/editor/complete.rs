//! The names that can stand at a cursor.

use std::sync::Arc;

use super::locals::locals;
use super::skeleton::Skeleton;
use super::word::Word;
use crate::dialect::editor::Offers;
use crate::dialect::shared::{Problems, is_name_part};
use crate::dialect::standard::check::{CONSTANTS, Checker, Driver};
use crate::dialect::standard::habits::tokens::normalize;
use crate::dialect::standard::library::{LIBRARY, read};

use crate::dialect::standard::syntax::{self, NULL, lex, unquote};
use crate::dialect::{Completion, CompletionKind, Request};
use crate::layout::Shape;

pub(crate) fn complete(request: Request<'_>, cursor: usize) -> Vec<Completion> {
    let source = &**request.source;
    let before = Arc::from(&source[..cursor]);
    let mut problems = Problems::unheard(Request { source: &before, ..request });
    let tokens = lex(&mut problems);
    let Some(word) = Word::at(source, cursor, &tokens).filter(|_| !problems.is_halted()) else {
        return Vec::new();
    };
    let (tokens, _) = normalize(&tokens, &mut problems);
    let locals: Vec<_> = locals(&tokens).map(|name| unquote(name.text(source))).collect();
    let mut offers = Offers::new(word.typed, word.span.clone());
    if !word.is_field {
        add_names(&mut offers, &locals, request);
    } else if let Some(owner) = owner(request, &word, &locals) {
        add_fields(&mut offers, &owner);
        // There are so many functions that they would bury the fields.
        if !word.typed.is_empty() {
            add_functions(&mut offers, request);
        }
    } else {
        add_dotted(&mut offers, &source[..word.span.start], request);
    }
    offers.ranked()
}

fn add_names(offers: &mut Offers, locals: &[&str], request: Request<'_>) {
    offers.add(CompletionKind::Local, locals.iter().copied(), spell);
    offers.add_hosts(request, spell);
    offers.add(CompletionKind::Constant, CONSTANTS.iter().map(|&(name, _)| name).chain([NULL]), spell);
    add_functions(offers, request);
}

/// No formula can write a name that has a backquote in it.
fn spell(name: &str) -> Option<String> {
    (!name.contains('`')).then(|| syntax::spell(name))
}

fn spell_field(name: &str) -> Option<String> {
    (!name.contains('`')).then(|| syntax::spell_field(name))
}

/// Adds what can follow the last dot of `before`, in the host's names that have dots.
fn add_dotted(offers: &mut Offers, before: &str, request: Request<'_>) {
    let start = &before[before.trim_end_matches(|next| next == '.' || is_name_part(next)).len()..];
    let mut constants: Vec<_> = request.vocabulary.constants.keys().collect();
    constants.sort_unstable();
    let names = request.inputs.iter().map(|input| &input.name).chain(constants);
    let next = names.filter_map(|name| name.strip_prefix(start)?.split('.').next());
    offers.add(CompletionKind::Field, next.filter(|_| !start.is_empty()), spell_field);
}

fn add_functions(offers: &mut Offers, request: Request<'_>) {
    let mut hosts: Vec<_> = request.vocabulary.functions.keys().map(String::as_str).collect();
    hosts.sort_unstable();
    offers.add(
        CompletionKind::Function,
        hosts.into_iter().chain(LIBRARY.names().map(|(name, _)| name)),
        spell,
    );
}

fn add_fields(offers: &mut Offers, owner: &Shape) {
    match owner {
        Shape::Record(_) | Shape::Named(_) => {
            let names = owner.fields().map(|(name, _)| name);
            offers.add(CompletionKind::Field, names, spell_field);
        }
        Shape::Tuple(parts) => {
            let numbers: Vec<_> = (0..parts.len()).map(|index| index.to_string()).collect();
            offers
                .add(CompletionKind::Field, numbers.iter().map(String::as_str), |name| Some(name.to_owned()));
        }
        _ => {}
    }
}

/// The shape of what stands before the dot of `word`.
///
/// The whole text knows the most, since a lambda gets its types from a later call. Where a mistake hides the
/// word from the checker, less is tried: the skeleton of the text up to the word, then just its last operand.
fn owner(request: Request<'_>, word: &Word<'_>, locals: &[&str]) -> Option<Shape> {
    let (before, after) = (&request.source[..word.span.start], &request.source[word.span.end..]);
    let probe = |before: &str, after: &str| {
        let source = Arc::from(format!("{before}_{after}"));
        let mut problems = Problems::unheard(Request { source: &source, ..request });
        let parsed = read(&mut problems).ok()?;
        Checker::new(&Driver { parsed: &parsed, library: LIBRARY, problems, saved: None })
            .owner_at(before.len())
    };
    probe(before, after).or_else(|| {
        let tokens = lex(&mut Problems::unheard(Request { source: &Arc::from(before), ..request }));
        let Skeleton { text, root } = Skeleton::of(before, &tokens);
        let root = root.filter(|root| !locals.contains(&unquote(root.text(before))));
        probe(&text, "").or_else(|| probe(&before[root?.range().start..], ""))
    })
}
