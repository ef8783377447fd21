//! Straight-line programs, which run in vector loops, over values that fill their types.
//!
//! In a form, `F`, `I` and `B` stand for an expression of that kind, `N` for one of any, and `S` for a text
//! column. `C` is an integer constant, `D` one that is not zero, `K` a count of bits, `R` a float constant and
//! `T` a literal text. `Y` is one of Food's integer types, and `Z` one of its float types.

use formulift::{Dialect, Type, Value};

use super::super::oracle::Program;
use super::{Choices, SCALARS};

/// The forms of floats, integers and conditions.
type Forms = [&'static [&'static str]; 3];

#[rustfmt::skip]
const STANDARD: Forms = [
    &[
        "F + N", "N - F", "F * N", "N / N", "I * R", "I / D", "-F", "abs(F)", "√N", "min(F, N)", "max(N, F)",
        "min(F, R)", "max(R, F)", "max(F, 0)", "max(F - N, 0)", "min(0, F)", "clamp(F, R, R)", "floor(F)", "ceil(F)", "trunc(F)",
        "round(F)", "sign(F)", "fma(N, N, N)", "copysign(N, R)", "copysign(R, F)", "float(I)", "B ? F : F", "B ? R : F", "B * R",
        "exp(N) * F", "hypot(N, R)",
    ],
    &[
        "I + I", "I - I", "I * I", "I + C", "C - I", "I - C", "I * C", "-I", "abs(I)", "abs(I - I)", "sign(I)", "I²", "I % D",
        "I % I", "div(I, D)", "div(I, I)", "mod(I, D)", "mod(I, I)", "div(C, I)", "min(I, I)", "max(I, C)",
        "clamp(I, C, C)", "bit_and(I, I)", "bit_and(I, C)", "bit_or(I, I)", "bit_xor(I, I)", "bit_not(I)",
        "shl(I, K)", "shr(I, K)", "shl(I, bit_and(I, K))", "shr(I, bit_and(I, K))", "shr(I, I)", "int(F)",
        "int(clamp(F, C, C))", "int(I * R)", "B ? I : I", "I * B", "I + (B ? C : C)", "round(I, -2)", "I + len(S)",
    ],
    &[
        "N < N", "N <= N", "N == N", "N != N", "I < C", "I >= C", "C < I <= C", "F > R", "I % D == 0", "I % D == K",
        "I % D != -K", "mod(I, D) == K", "B && B", "B || B", "!B", "B ? B : B", "B == B", "B < B", "is_finite(N)",
        "I in [C, C, K]", "N in [C, C, C, K, K, K, K, K, K, -K]", "S == T", "S != S", "S < T", "T in S", "S in S",
        "starts_with(S, T)", "ends_with(S, T)", "S in [T, T, T, T, T]",
    ],
];

#[rustfmt::skip]
const FOOD: Forms = [
    &["(Z)N", "F + F", "F - R", "F * F", "F / F", "-F", "B ? F : F"],
    &[
        "(Y)N", "(Y)F", "(Y)I + (Y)I", "I - I", "I * I", "I * (Y)C", "I + (Y)C", "I / I", "I % I", "I / (Y)D", "I % (Y)D",
        "I & I", "I | I", "I ^ I", "I & (Y)C", "~I", "-I", "I << (K + 1)", "I >> (K + 1)", "I << ((I & 63) + 1)",
        "I >> ((I & 63) + 1)", "B ? I : I", "(Y)B",
    ],
    &["N < N", "N <= N", "N == N", "N != N", "I > (Y)C", "I % (Y)D == (Y)K", "B && B", "B || B", "!B", "(bool)N"],
];

const GENERATOR: Forms = [
    &[],
    &["I + I", "I - I", "I * I", "I / I", "I % I", "I + C", "C - I", "I * C", "I / D", "I % D", "I ^ 3"],
    &[],
];

const FOOD_INTEGERS: &[&str] = &["int", "uint", "long", "ulong", "byte", "sbyte", "short", "ushort"];

/// A program in Standard, Food or Generator.
pub fn program(dialect: Dialect, choices: &mut Choices<'_>) -> Program {
    let (forms, types) = match dialect {
        Dialect::Standard => (STANDARD, SCALARS),
        Dialect::Food => (FOOD, SCALARS),
        _ => (GENERATOR, &[Type::I32, Type::I16, Type::I8, Type::U16, Type::U8][..]),
    };
    let kind = if dialect == Dialect::Generator { 'I' } else { choices.pick(&['I', 'F', 'B', 'I']) };
    let depth = 1 + choices.pick(&[0, 0, 1, 1, 2, 3]);
    let mut writer = Writer { choices, dialect, forms, types, inputs: Vec::new() };
    let source = writer.expression(kind, depth);
    let inputs = writer.inputs;
    let fixed: Vec<_> = inputs.iter().map(|(_, ty)| choices.one_in(5).then(|| value(choices, ty))).collect();
    let mut cell = |((_, ty), fixed): (&(String, Type), &Option<Value>)| {
        fixed.clone().unwrap_or_else(|| value(choices, ty))
    };
    let rows = (0..40).map(|_| inputs.iter().zip(&fixed).map(&mut cell).collect()).collect();
    Program { source, inputs, rows }
}

/// An integer of any size: small, near a power of two, next to halfway between two `f32`s, or with random bits.
fn integer(choices: &mut Choices<'_>) -> i64 {
    let size = match choices.below(5) {
        0 => choices.below(12) as i64,
        2 => ((choices.bits() >> 40 | 1 << 24 | 1) << choices.below(39)) as i64 + choices.pick(&[1, -1]),
        1 => (1_i64 << choices.pick(&[7, 8, 15, 16, 24, 31, 32, 52, 53, 62, 63]))
            .wrapping_add(choices.below(5) as i64 - 2),
        _ => (choices.bits() >> choices.below(64)) as i64,
    };
    if choices.one_in(3) { size.wrapping_neg() } else { size }
}

fn float(choices: &mut Choices<'_>) -> f64 {
    if choices.one_in(2) {
        choices.float()
    } else {
        integer(choices) as f64 + choices.pick(&[0.0, 0.5, -0.75])
    }
}

/// A value that is likely to find the edge of an operation.
pub fn value(choices: &mut Choices<'_>, ty: &Type) -> Value {
    let bits = integer(choices);
    match ty {
        Type::I8 => (bits as i8).into(),
        Type::I16 => (bits as i16).into(),
        Type::I32 => (bits as i32).into(),
        Type::I64 => bits.into(),
        Type::U8 => (bits as u8).into(),
        Type::U16 => (bits as u16).into(),
        Type::U32 => (bits as u32).into(),
        Type::U64 => (bits as u64).into(),
        Type::F32 => (float(choices) as f32).into(),
        Type::F64 => float(choices).into(),
        other => choices.value(other),
    }
}

fn kind_of(ty: &Type) -> char {
    match ty {
        Type::F32 | Type::F64 => 'F',
        Type::Bool => 'B',
        Type::Text => 'S',
        _ => 'I',
    }
}

struct Writer<'w, 'c> {
    choices: &'w mut Choices<'c>,
    dialect: Dialect,
    forms: Forms,
    types: &'w [Type],
    inputs: Vec<(String, Type)>,
}

impl Writer<'_, '_> {
    fn expression(&mut self, kind: char, depth: usize) -> String {
        match "FIB".find(kind) {
            Some(index) if depth > 0 => {
                let form = self.choices.pick(self.forms[index]);
                format!("({})", form.chars().map(|symbol| self.fill(symbol, depth - 1)).collect::<String>())
            }
            _ => self.input(kind),
        }
    }

    /// An input of `kind`, which is usually a new one.
    fn input(&mut self, kind: char) -> String {
        let known: Vec<_> = self.inputs.iter().filter(|(_, ty)| kind_of(ty) == kind).take(256).collect();
        if !known.is_empty() && self.choices.one_in(3) {
            return self.choices.pick(&known).0.clone();
        }
        let types: Vec<_> = self.types.iter().chain([&Type::Text]).filter(|ty| kind_of(ty) == kind).collect();
        let name = format!("x{}", self.inputs.len());
        self.inputs.push((name.clone(), self.choices.pick(&types).clone()));
        name
    }

    /// An integer, as the dialect writes it. `or` stands in for zero.
    fn constant(&mut self, or: i64) -> String {
        let value = match (integer(self.choices), self.dialect) {
            (value, Dialect::Generator) => (value as i32).max(-i32::MAX).into(),
            (value, _) => value.max(-i64::MAX),
        };
        match value {
            ..0 => format!("(0 - {})", -value),
            0 => or.to_string(),
            _ => value.to_string(),
        }
    }

    fn fill(&mut self, symbol: char, depth: usize) -> String {
        match symbol {
            'F' | 'I' | 'B' | 'S' => {
                let depth = if self.choices.one_in(4) { 0 } else { depth };
                self.expression(symbol, depth)
            }
            'N' => {
                let kind = self.choices.pick(&['F', 'I', 'I', 'B']);
                self.fill(kind, depth)
            }
            'C' => self.constant(0),
            'D' => self.constant(7),
            'K' => self.choices.pick(&[1, 0, 2, 3, 5, 7, 8, 15, 16, 31, 32, 63]).to_string(),
            'R' => {
                format!("({:?})", Some(float(self.choices)).filter(|value| value.is_finite()).unwrap_or(-0.0))
            }
            'T' => format!("{:?}", self.choices.text()),
            'Y' => self.choices.pick(FOOD_INTEGERS).to_owned(),
            'Z' => self.choices.pick(&["float", "double"]).to_owned(),
            other => other.to_string(),
        }
    }
}
