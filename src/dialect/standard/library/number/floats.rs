//! The built-ins that give floats, and two that keep exact numbers exact.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::runtime::number::random::{RANDOM, RANDOM_F32};
use crate::tree::Math::{self, *};
use crate::tree::{Binary, Real, Unary};
use crate::value::{Rounding, Scalar};

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("frac", &["x"], "What `x` has after its point, with its sign", |c, x| c.frac(x)),
    Builtin::new("copysign", &["x", "sign"], "`x` with the sign of `sign`. A NaN counts as positive",
        |c, x| c.on_floats(x, |x| x[0].binary(Binary::CopySign, x[1].unary(Unary::Canonical)))),
    Builtin::new("fma", &["a", "b", "c"], "`a * b + c`, rounded once",
        |c, x| c.on_floats(x, |x| x[0].fma(x[1], x[2]))),
    Builtin::new("lerp", &["a", "b", "t"], "The number that is `t` of the way from `a` to `b`", |c, x| c.lerp(x)),
    Builtin::new("interp", &["x", "xs", "ys"], "The height at `x` of straight lines through the points of `xs` and `ys`",
        |c, x| c.interp(&x[0], &x[1], &x[2])),
    Builtin::new("sqrt", &["x"], "The square root", |c, x| c.on_floats(x, |x| x[0].sqrt())),
    Builtin::new("cbrt", &["x"], "The cube root", |c, x| c.kernel(Cbrt, x)),
    Builtin::new("root", &["x", "n"], "The `n`th root: `root(-8, 3)` is -2", |c, x| c.kernel(Root, x)),
    Builtin::new("hypot", &["a", "b"], "The square root of `a² + b²`", |c, x| c.kernel(Hypot, x)),
    Builtin::new("exp", &["x"], "e to the power of `x`", |c, x| c.kernel(Exp, x)),
    Builtin::new("exp2", &["x"], "2 to the power of `x`", |c, x| c.kernel(Exp2, x)),
    Builtin::new("expm1", &["x"], "`exp(x) - 1`, accurate near 0", |c, x| c.kernel(Expm1, x)),
    Builtin::new("ln", &["x"], "The natural logarithm", |c, x| c.kernel(Ln, x)),
    Builtin::new("log", &["x"], "The logarithm to `base`, or else the natural one",
        |c, x| c.log(&x[0], x.get(1))).optional("base"),
    Builtin::new("log2", &["x"], "The logarithm to base 2", |c, x| c.kernel(Log2, x)),
    Builtin::new("log10", &["x"], "The logarithm to base 10", |c, x| c.kernel(Log10, x)),
    Builtin::new("log1p", &["x"], "`ln(1 + x)`, accurate near 0", |c, x| c.kernel(Log1p, x)),
    Builtin::new("erf", &["x"], "The error function", |c, x| c.kernel(Erf, x)),
    Builtin::new("erfc", &["x"], "`1 - erf(x)`, accurate for large `x`", |c, x| c.kernel(Erfc, x)),
    Builtin::new("ncdf", &["x"], "The standard normal distribution function", |c, x| c.kernel(Ncdf, x)),
    Builtin::new("gamma", &["x"], "The gamma function", |c, x| c.kernel(Gamma, x)),
    Builtin::new("lgamma", &["x"], "The logarithm of `abs(gamma(x))`", |c, x| c.kernel(Lgamma, x)),
    Builtin::new("factorial", &["n"], "The product of 1 to `n`, as a float",
        |c, x| c.on_floats(x, |x| (x[0] + 1.0).apply(Gamma))),
    Builtin::new("random", &[], "A random number, at least 0 and below 1", |c, _| c.random()),
    Builtin::new("is_nan", &["x"], "Whether `x` is NaN",
        |c, x| c.on_floats(x, |x| x[0].binary(Binary::Ne, x[0]))),
    Builtin::new("is_inf", &["x"], "Whether `x` is infinite",
        |c, x| c.on_floats(x, |x| x[0].unary(Unary::Abs).is(f64::INFINITY))),
    Builtin::new("is_finite", &["x"], "Whether `x` is neither infinite nor NaN",
        |c, x| c.on_floats(x, |x| x[0].unary(Unary::Abs).is_below(f64::INFINITY))),
];

impl<'a> Checker<'a> {
    /// A formula over other functions, which so has its derivative and its SIMD loop already.
    pub fn on_floats(
        &mut self,
        args: &[Operand<'a>],
        formula: impl for<'r> FnOnce(&[Real<'r>]) -> Real<'r>,
    ) -> Checked<Val<'a>> {
        let nodes: Vec<_> = args.iter().map(|arg| self.float(arg)).collect();
        let nodes = nodes.into_iter().collect::<Checked<Vec<_>>>()?;
        let node = self.b.with_reals(&nodes, |args| formula(args).node);
        Ok(self.scalar(node))
    }

    /// A function that the runtime computes.
    pub fn kernel(&mut self, math: Math, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        self.on_floats(args, |args| match *args {
            [x, y] => x.apply_with(math, y),
            _ => args[0].apply(math),
        })
    }

    fn frac(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        if !args[0].val.is_exact() {
            return self.on_floats(args, |x| x[0] - x[0].unary(Unary::Trunc));
        }
        let (x, digits) = (self.term(&args[0])?, self.b.constant(0_i64));
        let whole = self.b.round_exact(Rounding::Inward, &x, digits);
        Ok(Val::Term(self.b.exact_arithmetic(Binary::Sub, &x, &whole)))
    }

    fn log(&mut self, x: &Operand<'a>, base: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        let (x, base) = (self.float(x), base.map(|base| self.float(base)).transpose());
        let (x, base) = (x?, base?);
        let node = match base {
            None => self.b.math(Ln, &[x]),
            Some(base) => match self.b.program.constant(base).map(|word| self.float_type().float(word)) {
                Some(2.0) => self.b.math(Log2, &[x]),
                Some(10.0) => self.b.math(Log10, &[x]),
                _ => self.b.math(Log, &[x, base]),
            },
        };
        Ok(self.scalar(node))
    }

    fn random(&mut self) -> Checked<Val<'a>> {
        let routine = if self.float_type() == Scalar::F32 { &RANDOM_F32 } else { &RANDOM };
        let node = self.b.routine(routine, &[])[0];
        Ok(self.scalar(node))
    }
}
