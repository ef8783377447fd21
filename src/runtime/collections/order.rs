//! Routines that choose positions in a list of any shape, by comparing its elements.

use std::sync::Arc;

use super::atoms::{Atom, Keys};
use super::list::{Run, log_length};
use crate::layout::Slot;
use crate::runtime::{Context, Effect, Operand, Routine, Stop};
use crate::support::hash::HashSet;
use crate::value::{Scalar, Word};

/// The positions in the order that sorts the elements, equal ones as they came.
pub(crate) fn sorted(slot: Slot, float: Scalar) -> Arc<Routine> {
    choosing("sort", slot, float, |context, keys, positions| {
        context.spend(keys.weight().saturating_mul(log_length(positions.len())))?;
        positions.sort_unstable_by_key(|&position| (keys.get(position as usize), position));
        Ok(positions.len())
    })
}

/// The positions of the elements that equal no earlier one.
pub(crate) fn distinct(slot: Slot, float: Scalar) -> Arc<Routine> {
    choosing("unique", slot, float, |context, keys, positions| {
        // A hash table keeps some of its slots free, hence the factor.
        let table = positions.len().saturating_mul(3 * size_of::<&[Atom<'_>]>());
        context.spend(keys.weight().saturating_mul(4))?;
        context.heap().charge(table)?;
        let (mut seen, mut kept) =
            (HashSet::with_capacity_and_hasher(positions.len(), Default::default()), 0);
        for position in 0..positions.len() {
            let key = keys.get(position);
            if key.contains(&Atom::Nan) || seen.insert(key) {
                positions[kept] = position as i64;
                kept += 1;
            }
        }
        context.heap().refund(table);
        Ok(kept)
    })
}

/// Is given every position, moves those that it chooses to the front, and says how many they are.
type Choose = fn(&mut Context<'_>, &Keys<'_>, &mut [i64]) -> Result<usize, Stop>;

/// A routine of a list whose elements lie as `slot` says, and whose floats are read as `float`s.
///
/// The routine gives the number of positions, and then their address. With its results in that
/// order, autodiff takes it for what it is: no smooth function of the list.
fn choosing(name: &str, slot: Slot, float: Scalar, choose: Choose) -> Arc<Routine> {
    let body = move |context: &mut Context<'_>, row: &mut [Word]| {
        // SAFETY: `Routine::call` demands a live list of this shape.
        let (list, keys) = unsafe { (Run::read(row), Keys::new(context, Run::read(row), &slot, float)?) };
        let start = context.heap().allocate(list.length.saturating_mul(size_of::<i64>()))?;
        // SAFETY: the allocation is new, zeroed, aligned and this long.
        let positions = unsafe { std::slice::from_raw_parts_mut(start.cast::<i64>(), list.length) };
        positions.iter_mut().zip(0..).for_each(|(place, position)| *place = position);
        let count = choose(context, &keys, positions)?;
        keys.release(context);
        row[..2].copy_from_slice(&[count as Word, start as Word]);
        Ok(())
    };
    Arc::new(Routine {
        name: name.to_owned(),
        effect: Effect::Disposable,
        arity: Run::WIDTH,
        results: vec![Scalar::I64, Scalar::U64],
        body: Box::new(body),
        bulk: None,
    })
}
