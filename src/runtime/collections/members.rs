//! Indexes of constant lists, by which `in` takes the same time whatever their length.

use std::sync::{Arc, Mutex, PoisonError};

use crate::runtime::marshal::text_parts;
use crate::runtime::{Bulk, Context, Effect, NumberSet, Routine, Stop, TextProbe, TextSet, marshal};
use crate::support::hash::{HashMap, HashSet};
use crate::value::{Primitive, Scalar, Word};

/// The distinct elements of a list that a value of one type can equal.
#[derive(Clone)]
pub(crate) enum Members {
    /// So few members that comparing with each is quickest. Holds their parts, in the type of the
    /// value that is looked for.
    Few(Arc<[Word]>),
    /// A routine that says whether its operand is a member.
    Many(Arc<Routine>),
}

/// What a list holds, and what is looked for in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Search {
    Text,
    /// Each `element` counts as the `I64` or float that it is `read_as`, and is compared exactly with a
    /// `wanted`, which is one of those too.
    Number {
        element: Scalar,
        read_as: Scalar,
        wanted: Scalar,
    },
}

/// The indexes that have been made of some lists. None of those lists may change or be freed before
/// the indexes are.
#[derive(Default)]
pub(crate) struct Indexes(Mutex<HashMap<Question, Option<Members>>>);

/// The parts of a list, and a search of it.
type Question = ([Word; 2], Search);

impl Indexes {
    /// The index of `list`, which is made on first use. `None` if an integer in it is no `I64`.
    ///
    /// # Safety
    /// `list` must be the parts of one of those lists, with the direct elements that `search` says.
    pub unsafe fn members(&self, list: [Word; 2], search: Search) -> Option<Members> {
        // SAFETY: promised by the caller.
        let index = || unsafe {
            match search {
                Search::Text => Some(of_texts(
                    marshal::slice::<[Word; 2]>(&list).iter().map(|parts| marshal::text(parts)),
                )),
                Search::Number { element, read_as, wanted } => {
                    let load = |index| element.load((list[0] as *const u8).add(index * element.size()));
                    let numbers = (0..list[1] as usize).map(|index| read(element, load(index), read_as));
                    Some(of_numbers(&numbers.collect::<Option<Vec<_>>>()?, read_as, wanted))
                }
            }
        };
        let mut indexes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        indexes.entry((list, search)).or_insert_with(index).clone()
    }
}

fn read(ty: Scalar, word: Word, read_as: Scalar) -> Option<Word> {
    if ty.is_integer() { ty.cast_exactly(word, read_as) } else { Some(ty.cast(word, read_as)) }
}

fn of_numbers(numbers: &[Word], ty: Scalar, wanted: Scalar) -> Members {
    const MOST_COMPARED: usize = 8;
    let comparable = numbers.iter().filter(|&&number| !(ty.is_float() && ty.float(number).is_nan()));
    let mut members: Vec<_> = comparable.filter_map(|&number| ty.cast_exactly(number, wanted)).collect();
    members.sort_unstable();
    members.dedup();
    if members.len() <= MOST_COMPARED {
        return Members::Few(members.into());
    }
    let set = Arc::new(NumberSet::new(wanted, &members));
    let has = match wanted {
        Scalar::F32 => has::<f32>,
        Scalar::F64 => has::<f64>,
        _ => has::<i64>,
    };
    routine(1, Bulk::Number(set.clone()), move |_, row| Ok(has(&set, row[0])))
}

fn has<T: Primitive>(set: &NumberSet, word: Word) -> bool {
    let mut found = [false];
    set.test(&[T::from_word(word)], &mut found);
    found[0]
}

fn of_texts<'a>(texts: impl Iterator<Item = &'a str>) -> Members {
    const MOST_COMPARED: usize = 3;
    let mut seen = HashSet::default();
    let members: Vec<_> = texts.filter(|&text| seen.insert(text)).collect();
    if members.len() <= MOST_COMPARED {
        return Members::Few(members.iter().flat_map(|text| text_parts(text)).collect());
    }
    let set = Arc::new(TextSet::new(&members));
    routine(2, Bulk::Text(TextProbe::Member(set.clone())), move |context, row| {
        // SAFETY: `Routine::call` demands a text.
        let text = unsafe { marshal::text(row) };
        context.spend(set.steps(text.len())).map(|()| set.contains(text))
    })
}

fn routine(
    arity: usize,
    bulk: Bulk,
    test: impl Fn(&mut Context<'_>, &[Word]) -> Result<bool, Stop> + Send + Sync + 'static,
) -> Members {
    Members::Many(Arc::new(Routine {
        name: "in_set".to_owned(),
        effect: Effect::Disposable,
        arity,
        results: vec![Scalar::Bool],
        body: Box::new(move |context, row| test(context, row).map(|found| row[0] = found.into())),
        bulk: Some(bulk),
    }))
}
