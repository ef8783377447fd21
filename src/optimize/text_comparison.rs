//! Inlines comparisons of texts, where a few loads can do as well as a call of a routine.

use std::convert::Infallible;

use super::rewrite::{Pass, Rewriter, builds_through_rewriter};
use crate::runtime::{Bulk, Routine, TextProbe, marshal};
use crate::tree::{Binary, Build, Builder, NodeId, Op, Program};
use crate::value::Scalar;

/// Compares a text, its start or its end with a short constant by loads, and compares the lengths
/// of any other two texts before their bytes. This pass runs last, and not before vectorisation,
/// which needs to see the routines.
pub(crate) fn inline_text_comparisons(program: Program) -> Program {
    if program.assets.routines.iter().all(|routine| Anchor::of(routine).is_none()) {
        return program;
    }
    let mut pass = Inline { rewriter: Rewriter::new(program) };
    let result = pass.visit_program();
    pass.rewriter.builder.finish(result)
}

struct Inline {
    rewriter: Rewriter,
}

builds_through_rewriter!(Inline);

/// Where in its first text a routine looks for its second.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Anchor {
    Whole,
    Start,
    End,
}

impl Anchor {
    fn of(routine: &Routine) -> Option<Self> {
        match routine.bulk {
            Some(Bulk::Text(TextProbe::Equal)) => Some(Self::Whole),
            Some(Bulk::Text(TextProbe::StartsWith)) => Some(Self::Start),
            Some(Bulk::Text(TextProbe::EndsWith)) => Some(Self::End),
            _ => None,
        }
    }
}

impl Pass for Inline {
    fn rewriter(&mut self) -> &mut Rewriter {
        &mut self.rewriter
    }

    fn visit(&mut self, node: NodeId) {
        let b = &mut self.rewriter.builder;
        let Op::Routine(routine, _) = b.program[node].op else { return self.retain(node) };
        let Some(anchor) = Anchor::of(&b.program.assets.routines[routine.index()]) else {
            return self.retain(node);
        };
        let [first, second] = [0, 2].map(|at| [b.program[node].args[at], b.program[node].args[at + 1]]);
        let answer = match (anchor, short_constant(&b.program, first), short_constant(&b.program, second)) {
            (_, _, Some(bytes)) => has_at(b, first, anchor, &bytes),
            (Anchor::Whole, Some(bytes), None) => has_at(b, second, anchor, &bytes),
            (Anchor::Whole, None, None) => {
                let same_length = b.binary(Binary::Eq, first[1], second[1]);
                provided(b, same_length, |b| b.keep(node))
            }
            _ => return self.retain(node),
        };
        self.rewriter.replace(node, &[answer]);
    }
}

/// The bytes of a text, if it is a constant that a few loads can compare with.
fn short_constant(program: &Program, [start, length]: [NodeId; 2]) -> Option<Vec<u8>> {
    let parts = [program.constant(start)?, program.constant(length).filter(|&length| length <= 32)?];
    // SAFETY: the tree gives these routines texts, and a constant one lies in the program's assets.
    Some(unsafe { marshal::text(&parts) }.into())
}

fn provided(b: &mut Builder, condition: NodeId, test: impl FnOnce(&mut Builder) -> NodeId) -> NodeId {
    let Ok(both) = b.and_then(condition, |b| Ok::<_, Infallible>(test(b)));
    both
}

/// Whether a text has `bytes` at `anchor`.
fn has_at(b: &mut Builder, [start, length]: [NodeId; 2], anchor: Anchor, bytes: &[u8]) -> NodeId {
    let needed = b.constant(bytes.len() as i64);
    let fits = b.binary(if anchor == Anchor::Whole { Binary::Eq } else { Binary::Le }, needed, length);
    let sizes = [Scalar::U64, Scalar::U32, Scalar::U16, Scalar::U8];
    let Some(ty) = sizes.into_iter().find(|ty| ty.size() <= bytes.len()) else { return fits };
    provided(b, fits, |b| {
        let mut start = start;
        if anchor == Anchor::End {
            let skipped = b.binary(Binary::Sub, length, needed);
            let skipped = b.cast(skipped, Scalar::U64);
            start = b.binary(Binary::Add, start, skipped);
        }
        let same = |b: &mut Builder, offset: usize| {
            // SAFETY: each offset leaves room for a `ty` within the bytes.
            let wanted = b.word(ty, unsafe { ty.load(bytes.as_ptr().add(offset)) });
            let found = b.immutable_load(ty, start, offset);
            b.binary(Binary::Eq, found, wanted)
        };
        // The last load overlaps the one before it, rather than read past the end.
        let last = bytes.len() - ty.size();
        (0..last).step_by(ty.size()).fold(same(b, last), |so_far, offset| {
            let next = same(b, offset);
            b.binary(Binary::And, so_far, next)
        })
    })
}
