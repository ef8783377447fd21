//! Divides the registers between a loop's unrolled copies and its invariants.

use std::cmp::Reverse;

use super::body::{Body, Item};

/// The mask registers to allocate: `k1` to `k6`. No instruction can be masked by `k0`.
pub(super) const MASKS: usize = 6;

pub(super) fn vector_registers(body: &Body) -> usize {
    if body.has_masks() { 32 } else { 16 }
}

pub(super) struct Budget {
    /// The unroll factor: the vectors in an iteration. Several keep the processor busy while each
    /// waits on its own results.
    pub copies: usize,
    /// The invariant items that are worth a register for the whole loop.
    pub residents: Vec<usize>,
}

impl Budget {
    pub fn of(body: &Body, schedule: &[usize]) -> Self {
        /// An iteration of more instructions would not stay in the processor's cache of decoded
        /// ones.
        const LONGEST: usize = 512;
        /// The registers that one instruction may need at once.
        const WORKING: usize = 5;

        let mut uses = vec![0; body.items.len()];
        schedule.iter().flat_map(|&item| body.items[item].operands()).for_each(|value| uses[value.item] += 1);
        let mut residents: Vec<_> =
            (0..body.items.len()).filter(|&item| uses[item] > 0 && body.items[item].is_invariant()).collect();
        // A constant without a register can be a memory operand, but a uniform cannot.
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

/// Register pressure: the most vectors and the most masks that are live between two instructions,
/// leaving out invariants.
fn pressure(body: &Body, schedule: &[usize], mut uses: Vec<usize>) -> [usize; 2] {
    let mut is_live = vec![false; body.items.len()];
    let (mut live, mut most) = ([0; 2], [0; 2]);
    for &item in schedule {
        let operands = body.items[item].operands();
        operands.iter().for_each(|value| uses[value.item] -= 1);
        for item in operands.iter().map(|value| value.item).chain([item]) {
            let stays_live = uses[item] > 0 && !body.items[item].is_invariant();
            let count = &mut live[usize::from(body.items[item].is_mask())];
            *count = *count + usize::from(stays_live)
                - usize::from(std::mem::replace(&mut is_live[item], stays_live));
        }
        most = [0, 1].map(|class| most[class].max(live[class]));
    }
    most
}
