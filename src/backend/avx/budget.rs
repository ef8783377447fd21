//! Shares the registers out between a loop's copies and its invariants.

use std::cmp::Reverse;

use super::body::{Body, Item};

/// `k1` to `k6`. No instruction can be masked by `k0`.
pub(super) const MASKS: usize = 6;

pub(super) fn vector_registers(body: &Body) -> usize {
    if body.has_masks() { 32 } else { 16 }
}

pub(super) struct Budget {
    /// The vectors in a round. Several keep the processor busy while each waits on its own results.
    pub copies: usize,
    /// The invariant items that are worth a register for the whole loop.
    pub residents: Vec<usize>,
}

impl Budget {
    pub fn of(body: &Body, schedule: &[usize]) -> Self {
        /// A longer round would not stay decoded.
        const LONGEST: usize = 512;
        /// What one instruction may need at once.
        const WORKING: usize = 5;

        let mut uses = vec![0; body.items.len()];
        schedule.iter().flat_map(|&item| body.items[item].operands()).for_each(|value| uses[value.item] += 1);
        let mut residents: Vec<_> =
            (0..body.items.len()).filter(|&item| uses[item] > 0 && body.items[item].is_invariant()).collect();
        // A constant that is left out can be read by the instruction that uses it, but a uniform cannot.
        residents.sort_by_key(|&item| Reverse((matches!(body.items[item], Item::Uniform(..)), uses[item])));

        let [vectors, masks] = pressure(body, schedule, uses);
        let spare =
            |copies: usize| vector_registers(body).saturating_sub((copies * vectors + 2).max(WORKING));
        let fits = |&copies: &usize| {
            copies * schedule.len() <= LONGEST
                && copies * masks <= MASKS
                && spare(copies) >= residents.len().clamp(1, 4)
        };
        let copies = [4, 2].into_iter().find(fits).unwrap_or(1);
        residents.truncate(spare(copies));
        Self { copies, residents }
    }
}

/// The most vectors and the most masks that wait between two instructions, leaving out invariants.
fn pressure(body: &Body, schedule: &[usize], mut uses: Vec<usize>) -> [usize; 2] {
    let mut is_live = vec![false; body.items.len()];
    let (mut live, mut most) = ([0; 2], [0; 2]);
    for &item in schedule {
        let operands = body.items[item].operands();
        operands.iter().for_each(|value| uses[value.item] -= 1);
        for item in operands.iter().map(|value| value.item).chain([item]) {
            let waits = uses[item] > 0 && !body.items[item].is_invariant();
            let count = &mut live[usize::from(body.items[item].is_mask())];
            *count = *count + usize::from(waits) - usize::from(std::mem::replace(&mut is_live[item], waits));
        }
        most = [0, 1].map(|class| most[class].max(live[class]));
    }
    most
}
