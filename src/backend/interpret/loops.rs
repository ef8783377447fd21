//! Interprets a plan's loop a step at a time, each step over a stretch of rows.

use super::lanes::{self, StepCode};
use crate::runtime::math::CpuLevel;
use crate::value::Word;
use crate::vectorize::{Id, Location, Loop, Work};

/// The code of a [`Loop`].
pub(crate) struct BlockCode {
    steps: Box<[Step]>,
    /// The most rows in a stretch.
    stretch: usize,
    /// The bytes that its buffers take.
    pub spill: usize,
}

struct Step {
    step_code: StepCode,
    to: Lanes,
    args: [Lanes; 3],
}

/// Where the values of a stretch of rows lie.
#[derive(Clone, Copy)]
enum Lanes {
    /// The index of a buffer, which has room for a word in each row.
    Buffer(usize),
    /// A column, and the size of each of its values.
    Column(Location, usize),
    /// One word for every row.
    Uniform(Location),
}

impl BlockCode {
    pub fn new(body: &Loop, level: CpuLevel) -> Self {
        /// What the buffers may take of the first-level cache.
        const BYTES: usize = 16 << 10;
        let mut last_uses = vec![0; body.steps.len()];
        for (index, step) in body.steps.iter().enumerate() {
            step.args.iter().for_each(|arg| last_uses[arg.index()] = index);
        }
        let (mut homes, mut steps) = (Vec::<Lanes>::new(), Vec::new());
        let (mut buffers, mut free) = (0, Vec::new());
        for (index, step) in body.steps.iter().enumerate() {
            let size = step.ty.size();
            // The result's buffer is taken before the operands' are freed, so that no step writes
            // to what it reads.
            let mut buffer = || Lanes::Buffer(free.pop().unwrap_or_else(|| (buffers, buffers += 1).0));
            let to = match step.work {
                Work::Load(place) | Work::Store(place) => Lanes::Column(place, size),
                _ => buffer(),
            };
            let arg = |position: usize| match step.work {
                Work::Uniform(place) => Lanes::Uniform(place),
                _ => step.args.get(position).map_or(to, |arg| homes[arg.index()]),
            };
            steps.extend(lanes::step_code(body, step, level).map(|step_code| Step {
                step_code,
                to,
                args: [0, 1, 2].map(arg),
            }));
            homes.push(to);
            let ended =
                step.args.iter().copied().chain((step.work == Work::Require).then_some(Id(index as u32)));
            for Id(ended) in ended {
                let last_use = &mut last_uses[ended as usize];
                if let (Lanes::Buffer(buffer), true) = (homes[ended as usize], *last_use <= index) {
                    free.push(buffer);
                    *last_use = usize::MAX;
                }
            }
        }
        let stretch = 1 << (BYTES / size_of::<Word>() / buffers.max(1)).clamp(16, 1024).ilog2();
        Self { steps: steps.into(), stretch, spill: buffers * stretch * size_of::<Word>() }
    }

    /// Returns whether every requirement held.
    ///
    /// # Safety
    /// As for a [`LoopFn`](crate::vectorize::LoopFn), with `spill` aligned for a word.
    pub unsafe fn run(&self, table: &[Word], rows: usize, spill: *mut u8) -> bool {
        (0..rows).step_by(self.stretch).all(|first| {
            let address = |lanes| match lanes {
                Lanes::Buffer(index) => spill.wrapping_add(index * self.stretch * size_of::<Word>()),
                Lanes::Column(Location(place), size) => {
                    (table[place as usize] as *mut u8).wrapping_add(first * size)
                }
                Lanes::Uniform(place) => std::ptr::from_ref(&table[place.index()]).cast_mut().cast(),
            };
            self.steps.iter().all(|&Step { ref step_code, to, args: [a, b, c] }| {
                // SAFETY: each address is of as many rows, of the types that the step was made for.
                unsafe {
                    step_code.run(
                        address(to),
                        [address(a), address(b), address(c)],
                        self.stretch.min(rows - first),
                    )
                }
            })
        })
    }
}
