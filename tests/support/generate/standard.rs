//! Programs in Standard.

use formulift::Type;

use super::super::oracle::Program;
use super::{Choices, SCALARS};

pub fn program(choices: &mut Choices<'_>) -> Program {
    // Formulas of floats alone are those that run in vector loops.
    let floats_only = choices.one_in(3);
    let types = if floats_only { &SCALARS[..1] } else { SCALARS };
    let inputs: Vec<_> =
        (0..1 + choices.below(6)).map(|index| (format!("x{index}"), choices.pick(types))).collect();
    let names = inputs.iter().map(|(name, ty)| (name.clone(), Kind::of(ty))).collect();
    let (kind, depth) = (choices.pick(KINDS), 1 + choices.below(5));
    let mut writer = Writer { choices, floats_only, names, written: Vec::new() };
    let source = writer.expression(kind, depth);
    Program { source, rows: choices.rows(&inputs), inputs }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Float,
    Integer,
    Bool,
}

const KINDS: &[Kind] = &[Kind::Float, Kind::Integer, Kind::Bool, Kind::Float];

impl Kind {
    fn of(ty: &Type) -> Self {
        match ty {
            Type::F32 | Type::F64 => Self::Float,
            Type::Bool => Self::Bool,
            _ => Self::Integer,
        }
    }
}

// In a form, `F`, `I` and `B` stand for an expression of that kind, and `N` for one of any. `V` is an
// integer that is not made of literals alone: those could grow into a float. `K` is a small literal.

#[rustfmt::skip]
const FLOAT_ARITHMETIC: &[&str] = &[
    "F + N", "N + F", "F - N", "N - F", "F * N", "N * F", "N / N", "-F", "+F", "F²", "F³", "F ^ K", "N ^ -(1 + K)",
    "√N", "B ? F : F", "if(B, F, I)", "B ? I : F", "abs(F)", "sign(F)", "min(F, N)", "max(N, F, N)",
    "clamp(F, N, N)", "floor(F)", "ceil(F)", "trunc(F)", "round(F)", "frac(N)", "fma(N, N, N)", "float(N)",
    "sum(F, N, N)", "product(N, F)", "mean(N, N)", "degrees(N)", "radians(N)",
    // It would show the sign of a NaN.
    "let s = F; copysign(1.5, is_nan(s) ? 1 : s)", "copysign(N, -1)",
];

#[rustfmt::skip]
const FLOAT_FUNCTIONS: &[&str] = &[
    "F % N", "N % F", "N ^ F", "pow(N, V)", "F ^ 17", "div(F, N)", "mod(N, F)", "round(F, K - 2)", "cbrt(N)",
    "root(N, N)", "hypot(N, N)", "exp(N)", "exp2(N)", "expm1(N)", "ln(N)", "log(N)", "log(N, N)", "log2(N)",
    "log10(N)", "log1p(N)", "sin(N)", "cos(N)", "tan(N)", "sec(N)", "csc(N)", "cot(N)", "asin(N)", "acos(N)",
    "atan(N)", "atan2(N, N)", "sinh(N)", "cosh(N)", "tanh(N)", "asinh(N)", "acosh(N)", "atanh(N)", "sinc(N)",
    "erf(N)", "erfc(N)", "ncdf(N)", "gamma(N)", "lgamma(N)", "factorial(N)",
];

#[rustfmt::skip]
const INTEGER_FORMS: &[&str] = &[
    "V + I", "I + V", "V - I", "I - V", "V * I", "I * V", "B + B", "I * B", "I % I", "-V", "V²", "V ^ K",
    "B ? I : I", "if(B, I, I)", "abs(V)", "sign(I)", "min(I, I)", "max(I, I, I)", "clamp(I, I, I)", "floor(I)",
    "round(I, -K)", "div(V, I)", "mod(I, I)", "sum(V, I, B)", "int(N)", "bit_and(I, I)", "bit_or(I, I)",
    "bit_xor(I, I)", "bit_not(I)", "shl(I, I)", "shr(I, I)", "shl(I, K)", "shr(I, bit_and(I, 63))",
];

#[rustfmt::skip]
const BOOL_FORMS: &[&str] = &[
    "N < N", "N <= N", "N > N", "N >= N", "N == N", "N != N", "N < N <= N", "N >= N > N > N", "N == N == N",
    "B && B", "B || B", "!B", "not B", "B ? B : B", "is_nan(N)", "is_inf(N)", "is_finite(N)",
];

struct Writer<'a, 'c> {
    choices: &'a mut Choices<'c>,
    floats_only: bool,
    names: Vec<(String, Kind)>,
    /// Expressions that are in scope and may be repeated, to give the optimiser something to share.
    written: Vec<(String, Kind)>,
}

impl Writer<'_, '_> {
    fn expression(&mut self, kind: Kind, depth: usize) -> String {
        let form = match (self.choices.below(12), kind) {
            (0, _) => return self.leaf(kind),
            _ if depth == 0 => return self.leaf(kind),
            (1, _) => return self.definition(kind, depth - 1),
            (2, _) => return pick(self.choices, &self.written, kind).unwrap_or_else(|| self.leaf(kind)),
            (3..=5, Kind::Float) => self.choices.pick(FLOAT_FUNCTIONS),
            (_, Kind::Float) => self.choices.pick(FLOAT_ARITHMETIC),
            (_, Kind::Integer) => self.choices.pick(INTEGER_FORMS),
            (_, Kind::Bool) => self.choices.pick(BOOL_FORMS),
        };
        let text: String = form.chars().map(|symbol| self.fill(symbol, depth - 1)).collect();
        let text = format!("({text})");
        if text.len() < 200 {
            self.written.push((text.clone(), kind));
        }
        text
    }

    fn fill(&mut self, symbol: char, depth: usize) -> String {
        let kind = match symbol {
            'K' => return self.choices.below(6).to_string(),
            'V' => return format!("int({})", self.expression(Kind::Integer, depth)),
            'N' if !self.floats_only => self.choices.pick(KINDS),
            'F' | 'N' => Kind::Float,
            'I' => Kind::Integer,
            'B' => Kind::Bool,
            _ => return symbol.to_string(),
        };
        self.expression(kind, depth)
    }

    fn definition(&mut self, kind: Kind, depth: usize) -> String {
        let (name, own_kind) = (format!("v{}", self.names.len()), self.choices.pick(KINDS));
        let value = self.expression(own_kind, depth);
        let written = self.written.len();
        self.names.push((name.clone(), own_kind));
        let body = self.expression(kind, depth);
        self.names.pop();
        self.written.truncate(written);
        format!("(let {name} = {value}; {body})")
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let name = if self.choices.one_in(4) { None } else { pick(self.choices, &self.names, kind) };
        name.unwrap_or_else(|| match kind {
            Kind::Float => format!("({:?})", self.choices.float()).to_lowercase(),
            Kind::Integer => format!("({})", self.choices.integer()),
            Kind::Bool => self.choices.one_in(2).to_string(),
        })
    }
}

fn pick(choices: &mut Choices<'_>, texts: &[(String, Kind)], kind: Kind) -> Option<String> {
    let fitting: Vec<_> = texts.iter().filter(|(_, own)| *own == kind).take(256).collect();
    (!fitting.is_empty()).then(|| choices.pick(&fitting).0.clone())
}
