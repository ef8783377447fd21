//! Routines that search text for a pattern.
//!
//! Strangers write the patterns, so compiling and searching spend the steps of their worst case before they start.

mod cache;
mod cost;
mod groups;
mod lookahead;
mod pattern;
mod replacement;

use std::sync::Arc;

pub(crate) use self::cache::{EngineCache, EvaluationCache};
pub(crate) use self::pattern::{Flaw, Pattern, Purpose};
use self::replacement::Piece;
pub(crate) use self::replacement::UnknownGroup;
use super::part;
use crate::diagnostic::{Code, count};
use crate::limits::Limit;
use crate::runtime::collections::list::Run;
use crate::runtime::routine::Body;
use crate::runtime::{Bulk, Context, Effect, Outcome, Routine, Stop, TextProbe, marshal};
use crate::value::{Scalar, Word};

/// A pattern that is written out in a formula, and its [`routine`].
pub(crate) type Compiled = (Arc<Pattern>, Arc<Routine>);

/// A routine that takes a text, then a group to extract or a text to put in, and then a pattern unless that is `known`.
/// With a known pattern, the caller must [check the text](replacement_check) that is put in.
pub(crate) fn routine(purpose: Purpose, known: Option<Arc<Pattern>>) -> Arc<Routine> {
    let (name, width, results) = match purpose {
        Purpose::Test => ("matches", 2, vec![Scalar::Bool]),
        Purpose::Extract => ("extract", 3, [&[Scalar::Bool], Run::PARTS].concat()),
        Purpose::Replace => ("replace_regex", 4, Run::PARTS.to_vec()),
    };
    let probe = known.clone().filter(|_| purpose == Purpose::Test).map(TextProbe::Matches);
    let effect =
        if known.is_some() && purpose != Purpose::Extract { Effect::Disposable } else { Effect::Pure };
    let arity = if known.is_some() { width } else { width + 2 };
    // SAFETY: `Routine::call` demands the arguments that are described above.
    let body: Body = unsafe {
        match (known, purpose) {
            (Some(pattern), Purpose::Test) => {
                Box::new(move |context, row| apply(context, &pattern, Purpose::Test, row))
            }
            (Some(pattern), _) => Box::new(move |context, row| apply(context, &pattern, purpose, row)),
            (None, _) => Box::new(move |context, row| {
                cache::with_pattern(context, marshal::text(&row[width..]), purpose, |context, pattern| {
                    if purpose == Purpose::Replace {
                        check_replacement(context, pattern, marshal::text(&row[2..]))?;
                    }
                    apply(context, pattern, purpose, row)
                })
            }),
        }
    };
    Arc::new(Routine { name: name.to_owned(), effect, arity, results, bulk: probe.map(Bulk::Text), body })
}

/// A routine that takes a replacement, and fails if that refers to a group which `pattern` lacks.
pub(crate) fn replacement_check(pattern: Arc<Pattern>) -> Arc<Routine> {
    // SAFETY: `Routine::call` demands a text.
    let body: Body =
        Box::new(move |context, row| check_replacement(context, &pattern, unsafe { marshal::text(row) }));
    let name = "check_replacement".to_owned();
    Arc::new(Routine { name, effect: Effect::Pure, arity: 2, results: Vec::new(), bulk: None, body })
}

fn check_replacement(context: &mut Context<'_>, pattern: &Pattern, replacement: &str) -> Result<(), Stop> {
    context.spend(replacement.len())?;
    Ok(UnknownGroup::check(pattern, replacement)?)
}

/// # Safety
/// `row` must start with the arguments that [`routine`] describes.
#[inline(always)]
unsafe fn apply(
    context: &mut Context<'_>,
    pattern: &Pattern,
    purpose: Purpose,
    row: &mut [Word],
) -> Result<(), Stop> {
    // SAFETY: promised by the caller.
    let text = unsafe { marshal::text(row) };
    context.spend(pattern.steps(text.len()))?;
    match purpose {
        Purpose::Test => pattern.searcher().is_in(text).write(row),
        Purpose::Extract => {
            let found = extract(pattern, text, row[2] as i64)?;
            found.is_some().write(row);
            part(found.unwrap_or_default()).write(&mut row[1..]);
        }
        // SAFETY: promised by the caller.
        Purpose::Replace => replace(context, pattern, text, unsafe { marshal::text(&row[2..]) })?.write(row),
    }
    Ok(())
}

fn extract<'t>(pattern: &Pattern, text: &'t str, group: i64) -> Result<Option<&'t str>, Stop> {
    let Some(group) = usize::try_from(group).ok().filter(|&group| group <= pattern.groups()) else {
        let message =
            format!("there is no group {group}: the pattern has {}", count(pattern.groups(), "group"));
        return Err(Stop::new(Code::OutOfRange, message));
    };
    let mut searcher = pattern.searcher();
    let found = match group {
        0 => searcher.find(text, 0),
        _ => searcher.capture(text, 0).get_group(group).map(|span| span.range()),
    };
    Ok(found.map(|range| &text[range]))
}

fn replace(context: &mut Context<'_>, pattern: &Pattern, text: &str, with: &str) -> Result<Run, Stop> {
    /// What starting a search takes.
    const STEPS: usize = 50;
    let (mut searcher, mut result, room) = (pattern.searcher(), String::new(), context.heap().available());
    let (mut from, mut copied, mut last_end) = (0, 0, None);
    while from <= text.len() {
        let groups = searcher.capture(text, from);
        let Some(found) = groups.get_match() else { break };
        // An empty match that touches the one before it does not count.
        if !(found.is_empty() && last_end == Some(found.end())) {
            result.push_str(&text[copied..found.start()]);
            for piece in replacement::pieces(with) {
                match piece {
                    Piece::Literal(literal) => result.push_str(literal),
                    Piece::Group(name, _) if result.len() <= room => {
                        let span = pattern.group(name).and_then(|group| groups.get_group(group));
                        result.extend(span.map(|span| &text[span]));
                    }
                    Piece::Group(..) => break,
                }
            }
            (copied, last_end) = (found.end(), Some(found.end()));
        }
        if result.len() > room {
            return Err(Limit::Memory.into());
        }
        let overshoot = searcher.overshoot(text, from, found.end());
        context.spend(pattern.steps(overshoot).saturating_add(STEPS + with.len()))?;
        from = found.end() + usize::from(found.is_empty());
    }
    match last_end {
        None => Ok(part(text)),
        Some(_) => Run::copy(context, (result + &text[copied..]).as_bytes()),
    }
}
