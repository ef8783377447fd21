//! Makes well-typed programs, and awkward rows to run them on.

pub mod calculator;
#[cfg(feature = "serde")]
pub mod documents;
pub mod food;
pub mod lanes;
pub mod standard;
pub mod stone;
pub mod zilly;

use formulift::{Dialect, Exact, Record, Type, Value};

use super::oracle::Program;

/// A well-typed program in `dialect`.
pub fn program(dialect: Dialect, choices: &mut Choices<'_>) -> Program {
    match dialect {
        Dialect::Standard => standard::program(choices),
        Dialect::Solid => calculator::solid(choices),
        Dialect::Generator => calculator::generator(choices),
        Dialect::Stone => stone::program(choices),
        Dialect::Zilly => zilly::program(choices),
        Dialect::Food => food::sound::program(choices),
        other => panic!("{other:?} has no generator"),
    }
}

/// Where a generator's decisions come from: a seeded generator of bytes, or a fuzzer's input.
///
/// The first choice is always the simplest, so that a program is soon finished on zeros.
pub struct Choices<'a>(Box<dyn FnMut() -> u8 + 'a>);

impl<'a> Choices<'a> {
    pub fn new(next_byte: impl FnMut() -> u8 + 'a) -> Self {
        Self(Box::new(next_byte))
    }

    /// Reads `bytes`, and then zeros.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        let mut bytes = bytes.iter().copied();
        Self::new(move || bytes.next().unwrap_or(0))
    }

    /// A number under `bound`, which is from 1 to 256.
    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0()) % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn bits(&mut self) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|_| self.0()))
    }

    pub fn integer(&mut self) -> i64 {
        match self.below(8) {
            0..=5 => i64::from((self.below(256) as i8) % 10),
            6 => self.pick(AWKWARD_INTEGERS),
            _ => self.bits() as i64 >> self.below(64),
        }
    }

    pub fn float(&mut self) -> f64 {
        let magnitude = match self.below(8) {
            0..=2 => self.below(40) as f64 / 4.0,
            3 | 4 => self.bits() as f64 / 2_f64.powi(62),
            5 | 6 => self.pick(AWKWARD_FLOATS),
            _ => f64::from_bits(self.bits()),
        };
        if self.one_in(3) { -magnitude } else { magnitude }
    }

    pub fn exact(&mut self) -> Exact {
        let numerator = i128::from(self.integer()) * self.pick(&[1, 1, 1, -1, 3, 1 << 63]);
        Exact::ratio(numerator, self.integer()).filter(|_| !self.one_in(3)).unwrap_or(numerator.into())
    }

    /// Days since 1970: near then, at an end of the range, a leap day, one on which clocks change, or any.
    fn day(&mut self) -> i64 {
        match self.below(4) {
            0 => self.below(256) as i64 - 128,
            1 => self.pick(&[19_782, 20_177, 20_387, 17_839, -25_509, -719_162, 2_932_896]),
            _ => (self.bits() % 3_652_059) as i64 - 719_162,
        }
    }

    fn time_of_day(&mut self) -> i64 {
        if self.one_in(2) { (self.bits() % DAY as u64) as i64 } else { self.pick(&[0, DAY / 16, DAY - 1]) }
    }

    pub fn text(&mut self) -> String {
        (0..self.below(4))
            .map(|_| self.pick(&["a", "b", " ", "ab", ",", "É", "ß", "😀", "\n", "eleven long"]))
            .collect()
    }

    /// One of so few keys that look-ups often find them.
    pub fn key(&mut self) -> &'static str {
        self.pick(&["a", "b", "ab", "", "É"])
    }

    pub fn value(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Bool => self.one_in(2).into(),
            Type::I8 => (self.integer() as i8).into(),
            Type::I16 => (self.integer() as i16).into(),
            Type::I32 => (self.integer() as i32).into(),
            Type::I64 => self.integer().into(),
            Type::U8 => (self.integer() as u8).into(),
            Type::U16 => (self.integer() as u16).into(),
            Type::U32 => (self.integer() as u32).into(),
            Type::U64 => self.integer().unsigned_abs().into(),
            Type::F32 => (self.float() as f32).into(),
            Type::F64 => self.float().into(),
            Type::Exact => self.exact().into(),
            Type::Date => Value::Date(self.day() as i32),
            Type::Timestamp => Value::Timestamp(self.day() * DAY + self.time_of_day()),
            Type::Duration => Value::Duration(
                self.integer()
                    .saturating_mul(self.pick(&[DAY, 1, DAY / 24]))
                    .clamp(1 - i64::MAX, i64::MAX - 1),
            ),
            Type::Null => Value::Null,
            Type::Text => self.text().into(),
            Type::List(element) => {
                let length = self.pick(&[1, 2, 3, 4, 2, 3, 0, 11]);
                Value::List((0..length).map(|_| self.value(element)).collect())
            }
            Type::Tuple(elements) => Value::Tuple(elements.iter().map(|ty| self.value(ty)).collect()),
            Type::Optional(_) if self.one_in(3) => Value::Null,
            Type::Optional(inner) => self.value(inner),
            Type::Record(record) => record
                .fields()
                .fold(Record::new(), |all, (name, ty)| all.with_field(name, self.value(ty)))
                .into(),
            Type::Map(value) => (0..self.below(5))
                .fold(Record::new(), |all, _| all.with_field(self.key(), self.value(value)))
                .into(),
            other => panic!("no value of {other} can be made"),
        }
    }

    /// Up to 24 rows. Some inputs are the same in all, so that they can be one-value columns.
    pub fn rows(&mut self, inputs: &[(String, Type)]) -> Vec<Vec<Value>> {
        let fixed: Vec<_> = inputs.iter().map(|(_, ty)| self.one_in(4).then(|| self.value(ty))).collect();
        let count = 1 + self.below(24);
        let mut cell = |((_, ty), fixed): (&(String, Type), &Option<Value>)| {
            fixed.clone().unwrap_or_else(|| self.value(ty))
        };
        (0..count).map(|_| inputs.iter().zip(&fixed).map(&mut cell).collect()).collect()
    }
}

/// In microseconds.
const DAY: i64 = 86_400_000_000;

#[rustfmt::skip]
pub const SCALARS: &[Type] = &[
    Type::F64, Type::I64, Type::Bool, Type::F32, Type::I32, Type::I16, Type::I8, Type::U64, Type::U32, Type::U16,
    Type::U8,
];

#[rustfmt::skip]
const AWKWARD_INTEGERS: &[i64] = &[
    i64::MIN, i64::MIN + 1, i64::MAX, i64::MAX - 1, -1, 63, 64, 127, -128, 255, 32_767, -32_768, (1 << 31) - 1,
    -(1 << 31), 1 << 32, 3_037_000_500, (1 << 53) + 1, -(1 << 53) - 1, 1 << 62,
];

#[rustfmt::skip]
const AWKWARD_FLOATS: &[f64] = &[
    0.0, f64::NAN, f64::from_bits(0x7ff4 << 48 | 1), f64::INFINITY, f64::MAX,
    f64::MIN_POSITIVE, 5e-324, f64::EPSILON, 0.1, 0.5_f64.next_down(),
    std::f64::consts::PI, 709.9, 1e22, (1_u64 << 52) as f64 - 0.5, (1_u64 << 53) as f64, (1_u64 << 63) as f64,
];
