//! Fast math: rewrites that are true of real numbers but change the rounding of floats.

use super::rewrite::{Pass, Rewriter, builds_through_rewriter};
use super::schedule::schedule;
use crate::runtime::math::CpuLevel;
use crate::runtime::math::basic::is_whole;
use crate::support::hash::HashMap;
use crate::tree::{Binary, Builder, Math, Node, NodeId, Op, Program, Unary};
use crate::value::Scalar;

/// Applies reciprocals, Horner's form, reassociation and fused multiply-add (FMA) to a simplified
/// program. The result has dead code and common subexpressions, so it should be simplified again.
pub(crate) fn fast_math(program: Program, level: CpuLevel) -> Program {
    let uses = program.uses();
    let (mut is_inner, mut divisions) = (vec![false; uses.len()], vec![0_u32; uses.len()]);
    program.visit_blocks(program.bodies(), |block| {
        for node in block.nodes.iter().map(|&node| &program[node]) {
            match node.op {
                Op::Binary(Binary::Add | Binary::Sub) => {
                    node.args.iter().for_each(|arg| is_inner[arg.index()] = uses[arg.index()] == 1)
                }
                Op::Binary(Binary::Div) => divisions[node.args[1].index()] += 1,
                _ => {}
            }
        }
    });
    let mut pass = FastMath {
        rewriter: Rewriter::new(program),
        uses,
        is_inner,
        divisions,
        powers: HashMap::default(),
        fuses: level.has_fma(),
    };
    let result = pass.visit_program();
    schedule(pass.rewriter.builder.finish(result))
}

struct FastMath {
    rewriter: Rewriter,
    uses: Vec<u32>,
    /// Which nodes are used only as a term of a larger sum.
    is_inner: Vec<bool>,
    /// How often each node is a divisor.
    divisions: Vec<u32>,
    /// The base and degree of each product of a value with itself.
    powers: HashMap<NodeId, (NodeId, usize)>,
    fuses: bool,
}

builds_through_rewriter!(FastMath);

/// A constant times a value.
#[derive(Clone, Copy)]
struct Addend {
    factor: f64,
    value: NodeId,
}

impl Pass for FastMath {
    fn rewriter(&mut self) -> &mut Rewriter {
        &mut self.rewriter
    }

    fn visit(&mut self, node: NodeId) {
        let Node { op, ty, args, .. } = self.rewriter.builder.program[node].clone();
        let rewritten = match op {
            Op::Math(Math::Pow) => self.power(args[0], args[1]),
            _ if ty != self.rewriter.builder.program.float => None,
            Op::Binary(Binary::Add | Binary::Sub) if !self.is_inner[node.index()] => Some(self.sum(node)),
            Op::Binary(Binary::Mul) => self.product(node, args[0], args[1]),
            Op::Binary(Binary::Div) => self.quotient(args[0], args[1]),
            _ => None,
        };
        match rewritten {
            Some(value) => self.rewriter.replace(node, &[value]),
            None => self.retain(node),
        }
    }
}

impl FastMath {
    const HIGHEST_DEGREE: usize = 64;

    fn constant(&self, node: NodeId) -> Option<f64> {
        let program = &self.rewriter.builder.program;
        program.constant(node).map(|word| program[node].ty.float(word))
    }

    /// Whether `value` keeps all its digits as one of the program's floats.
    fn is_normal(&self, value: f64) -> bool {
        match self.rewriter.builder.program.float {
            Scalar::F32 => (value as f32).is_normal(),
            _ => value.is_normal(),
        }
    }

    /// The operation and operands of `node`, if nothing else needs its value.
    fn opened(&self, node: NodeId) -> Option<(Op, &[NodeId])> {
        let Node { op, args, .. } = &self.rewriter.builder.program[node];
        self.uses.get(node.index()).is_none_or(|&uses| uses == 1).then_some((*op, args))
    }

    fn power_of(&self, node: NodeId) -> (NodeId, usize) {
        self.powers.get(&node).copied().unwrap_or((node, 1))
    }

    /// `node` with any constant factor taken out.
    fn scaled(&self, node: NodeId) -> Addend {
        let split = |constant, value| Some(Addend { factor: self.constant(constant)?, value });
        match self.opened(node) {
            Some((Op::Binary(Binary::Mul), &[a, b])) => split(a, b).or_else(|| split(b, a)),
            Some((Op::Unary(Unary::Neg), &[value])) => Some(Addend { factor: -1.0, value }),
            _ => None,
        }
        .unwrap_or(Addend { factor: 1.0, value: node })
    }

    /// Notes powers, and moves constant factors outwards, where they meet and multiply.
    fn product(&mut self, node: NodeId, a: NodeId, b: NodeId) -> Option<NodeId> {
        let (left, right) = (self.scaled(a), self.scaled(b));
        let (factor, value) = match (self.constant(a), self.constant(b)) {
            (Some(constant), _) => (constant * right.factor, (right.value != b).then_some(right.value)?),
            (_, Some(constant)) => (constant * left.factor, (left.value != a).then_some(left.value)?),
            _ => {
                let ((base, m), (other, n)) = (self.power_of(left.value), self.power_of(right.value));
                let is_plain = (left.value, right.value) == (a, b);
                if base != other || m + n > Self::HIGHEST_DEGREE {
                    return None;
                }
                let power = if is_plain {
                    node
                } else {
                    self.rewriter.builder.binary(Binary::Mul, left.value, right.value)
                };
                self.powers.insert(power, (base, m + n));
                (left.factor * right.factor, (!is_plain).then_some(power)?)
            }
        };
        self.is_normal(factor).then(|| self.rewriter.builder.with_reals(&[value], |x| (x[0] * factor).node))
    }

    fn quotient(&mut self, dividend: NodeId, divisor: NodeId) -> Option<NodeId> {
        let is_worthwhile = match self.constant(divisor) {
            Some(constant) => self.is_normal(constant.recip()),
            None => self.divisions.get(divisor.index()).is_some_and(|&count| count > 1),
        };
        is_worthwhile
            .then(|| self.rewriter.builder.with_reals(&[dividend, divisor], |x| (x[0] * (1.0 / x[1])).node))
    }

    /// Strength reduction: a constant whole or half power needs only products and a square root.
    fn power(&mut self, base: NodeId, exponent: NodeId) -> Option<NodeId> {
        let exponent = self
            .constant(exponent)
            .filter(|y| is_whole(2.0 * y) && y.abs() <= Self::HIGHEST_DEGREE as f64)?;
        let b = &mut self.rewriter.builder;
        let whole = b.power(base, exponent.abs() as u32, |b, x, y| b.binary(Binary::Mul, x, y));
        Some(b.with_reals(&[base, whole], |x| {
            let power = if is_whole(exponent) { x[1] } else { x[1] * x[0].sqrt() };
            if exponent < 0.0 { (1.0 / power).node } else { power.node }
        }))
    }

    fn sum(&mut self, root: NodeId) -> NodeId {
        let (mut addends, mut constant) = (Vec::new(), 0.0);
        let mut pending = vec![(1.0, root)];
        while let Some((sign, node)) = pending.pop() {
            let Node { op, ref args, .. } = self.rewriter.builder.program[node];
            let is_open = node == root || self.is_inner.get(node.index()) == Some(&true);
            match (op, self.constant(node)) {
                (Op::Binary(Binary::Add), _) if is_open => pending.extend([(sign, args[1]), (sign, args[0])]),
                (Op::Binary(Binary::Sub), _) if is_open => {
                    pending.extend([(-sign, args[1]), (sign, args[0])])
                }
                (_, Some(value)) => constant += sign * value,
                _ => {
                    let Addend { factor, value } = self.scaled(node);
                    addends.push(Addend { factor: sign * factor, value });
                }
            }
        }
        let mut sums = self.polynomials(&mut addends, &mut constant);
        if constant != 0.0 || (sums.is_empty() && addends.is_empty()) {
            sums.push(self.rewriter.builder.float(constant));
        }
        // A few running sums let the processor work on several additions at once.
        let chains = (addends.len() / 4).clamp(1, 4);
        for (index, addend) in addends.into_iter().enumerate() {
            let so_far = sums.get(index % chains).copied();
            let sum = self.accumulate(so_far, addend);
            match so_far {
                Some(_) => sums[index % chains] = sum,
                None => sums.push(sum),
            }
        }
        let b = &mut self.rewriter.builder;
        sums.into_iter().reduce(|sum, next| b.binary(Binary::Add, sum, next)).unwrap_or(root)
    }

    /// Takes out the addends that make dense polynomials, and evaluates each by Horner's rule. The
    /// first polynomial takes `constant` too.
    fn polynomials(&mut self, addends: &mut Vec<Addend>, constant: &mut f64) -> Vec<NodeId> {
        let mut by_base = std::collections::BTreeMap::<NodeId, Vec<f64>>::new();
        for addend in addends.iter() {
            let (base, degree) = self.power_of(addend.value);
            let coefficients = by_base.entry(base).or_default();
            coefficients.resize(coefficients.len().max(degree + 1), 0.0);
            coefficients[degree] += addend.factor;
        }
        by_base.retain(|_, coefficients| {
            let terms = coefficients.iter().filter(|&&coefficient| coefficient != 0.0).count();
            terms >= 2 && coefficients.len() <= 2 * terms + 1
        });
        addends.retain(|addend| !by_base.contains_key(&self.power_of(addend.value).0));
        let (b, fuses) = (&mut self.rewriter.builder, self.fuses);
        let horner = |(base, mut coefficients): (NodeId, Vec<f64>)| {
            coefficients[0] = std::mem::take(constant);
            let highest = b.float(coefficients.pop().unwrap_or_default());
            coefficients.into_iter().rfold(highest, |sum, coefficient| {
                let coefficient = (coefficient != 0.0).then(|| b.float(coefficient));
                multiply_add(b, fuses, [sum, base], coefficient)
            })
        };
        by_base.into_iter().map(horner).collect()
    }

    fn accumulate(&mut self, sum: Option<NodeId>, Addend { factor, value }: Addend) -> NodeId {
        let product = match self.opened(value) {
            Some((Op::Binary(Binary::Mul), &[x, y])) if factor.abs() == 1.0 => Some([x, y]),
            _ => None,
        };
        let b = &mut self.rewriter.builder;
        let factors = match (product, sum) {
            (Some([x, y]), _) => [if factor < 0.0 { b.unary(Unary::Neg, x) } else { x }, y],
            (None, Some(sum)) if factor.abs() == 1.0 => {
                return b.binary(if factor < 0.0 { Binary::Sub } else { Binary::Add }, sum, value);
            }
            (None, _) => [value, b.float(factor)],
        };
        multiply_add(b, self.fuses, factors, sum)
    }
}

fn multiply_add(b: &mut Builder, fuses: bool, [x, y]: [NodeId; 2], addend: Option<NodeId>) -> NodeId {
    match addend {
        Some(addend) if fuses => b.push(Op::Fma, &[x, y, addend], b.ty(x)),
        Some(addend) => b.with_reals(&[x, y, addend], |v| (v[0] * v[1] + v[2]).node),
        None => b.binary(Binary::Mul, x, y),
    }
}
