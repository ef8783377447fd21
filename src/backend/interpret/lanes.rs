//! A loop over rows for each operation and type, which rustc auto-vectorises to SIMD for each level
//! of processor.

use std::mem::MaybeUninit;
use std::slice;

use crate::runtime::math::{CpuLevel, at_level};
use crate::tree::{Binary, Unary, multiply_add};
use crate::value::{Primitive, Scalar, Word, with_primitive};
use crate::vectorize::{Loop, Step, Work};

/// The code of one step of a vector loop, which runs over many rows.
pub(super) struct StepCode {
    code: Code,
    constant: Word,
}

type Code = unsafe fn(*mut u8, &[*mut u8; 3], usize, Word) -> bool;

impl StepCode {
    /// Returns false if a requirement fails.
    ///
    /// # Safety
    /// `to`, and each of `args` that the step has, must be aligned and have `rows` values of its type. Unless the
    /// step is a store, `to` must overlap none of those.
    #[inline]
    pub unsafe fn run(&self, to: *mut u8, args: [*mut u8; 3], rows: usize) -> bool {
        // SAFETY: promised by the caller. The code is for a level that the machine has.
        unsafe { (self.code)(to, &args, rows, self.constant) }
    }
}

/// Makes the [`Code`] that gives an `$out` for each row, from the word of each `$arg`.
macro_rules! each {
    ($level:expr, |$($arg:ident: $ty:ty),*| -> $out:ty $result:block) => {{
        struct Own;

        impl Rows for Own {
            #[inline(always)]
            unsafe fn run(to: *mut u8, &[$($arg,)* ..]: &[*mut u8; 3], rows: usize, _: Word) -> bool {
                // Slices as parameters tell the compiler that they do not overlap.
                #[inline(always)]
                fn fill(out: &mut [MaybeUninit<$out>], $($arg: &[$ty]),*) {
                    let mut row = 0;
                    while row < out.len() {
                        $(let $arg = $arg[row].to_word();)*
                        out[row] = MaybeUninit::new(<$out>::from_word($result));
                        row += 1;
                    }
                }
                // SAFETY: promised by the caller of `StepCode::run`.
                unsafe { fill(slice::from_raw_parts_mut(to.cast(), rows), $(slice::from_raw_parts($arg.cast(), rows)),*) };
                true
            }
        }

        at::<Own>($level)
    }};
}

/// Evaluates `$body` with an operation as a constant, or with a scalar as a Rust type.
macro_rules! choose {
    ($op:ident in $kind:ident[$($variant:ident)*] as $name:ident => $body:expr) => {
        match $op {
            $($kind::$variant => {
                const $name: $kind = $kind::$variant;
                $body
            })*
            _ => unreachable!("a plan has no {:?} of this type", $op),
        }
    };
    ($ty:expr, $rust:ident in [$($primitive:ident)*] => $body:expr) => {
        $(if $ty == $primitive::SCALAR {
            type $rust = $primitive;
            $body
        } else)* {
            unreachable!("a plan has no such step of {}", $ty)
        }
    };
}

/// The code of `step`. `None` for a load, whose values are read where they lie.
pub(super) fn step_code(body: &Loop, step: &Step, level: CpuLevel) -> Option<StepCode> {
    let (ty, operand) = (step.ty, step.args.first().map_or(step.ty, |&first| body[first].ty));
    let code = match step.work {
        Work::Load(_) => return None,
        Work::Const(_) => choose!(bits(ty), T in [u8 u16 u32 u64] => at::<Constant<T>>(level)),
        Work::Uniform(_) => choose!(bits(ty), T in [u8 u16 u32 u64] => at::<Uniform<T>>(level)),
        Work::Store(_) => choose!(bits(ty), T in [u8 u16 u32 u64] => store::<T> as Code),
        Work::Require => at::<Require>(level),
        Work::Unary(op) => unary(op, ty, level),
        Work::Binary(op) => binary(op, operand, level),
        Work::Fits(op) => choose!(operand, T in [i32 i64] => choose!(op in Binary[Add Sub Mul] as OP => {
            each!(level, |a: T, b: T| -> bool { OP.checked(T::SCALAR, a, b).is_some().into() })
        })),
        Work::Cast => {
            choose!(operand, T in [i8 i16 i32 i64 u8 u16 u32 u64 f32 f64] => with_primitive!(ty, U => {
                each!(level, |a: T| -> U { T::SCALAR.cast(a, U::SCALAR) })
            }))
        }
        Work::Select => choose!(bits(ty), T in [u8 u16 u32 u64] => {
            each!(level, |condition: bool, a: T, b: T| -> T { if condition == 1 { a } else { b } })
        }),
        Work::Fma => choose!(ty, T in [f32 f64] => {
            each!(level, |a: T, b: T, c: T| -> T { multiply_add(T::SCALAR, [a, b, c]) })
        }),
    };
    Some(StepCode { code, constant: step.constant().unwrap_or(0) })
}

/// The unsigned type of the same size.
fn bits(ty: Scalar) -> Scalar {
    [Scalar::U8, Scalar::U16, Scalar::U32, Scalar::U64][ty.size().ilog2() as usize]
}

fn unary(op: Unary, ty: Scalar, level: CpuLevel) -> Code {
    if ty == Scalar::Bool {
        return each!(level, |a: bool| -> bool { Unary::Not.apply(Scalar::Bool, a) });
    }
    choose!(ty, T in [f32 f64] => choose!(op in Unary[Neg Abs Sqrt Floor Ceil Trunc Canonical] as OP => {
        each!(level, |a: T| -> T { OP.apply(T::SCALAR, a) })
    }))
}

fn binary(op: Binary, ty: Scalar, level: CpuLevel) -> Code {
    macro_rules! among {
        ($ty:expr, $types:tt, $ops:tt -> $out:ident) => {
            choose!($ty, T in $types => choose!(op in Binary $ops as OP => {
                each!(level, |a: T, b: T| -> $out { OP.apply(T::SCALAR, a, b) })
            }))
        };
    }
    use Binary::*;
    match op {
        Eq | Ne | Lt | Le if ty.is_float() => among!(ty, [f32 f64], [Eq Ne Lt Le] -> bool),
        _ if ty.is_float() => among!(ty, [f32 f64], [Add Sub Mul Div Min Max CopySign] -> T),
        Lt | Le => among!(ty, [i8 i16 i32 i64 u8 u16 u32 u64], [Lt Le] -> bool),
        Min | Max => among!(ty, [i8 i16 i32 i64 u8 u16 u32 u64], [Min Max] -> T),
        Div | Rem | Shr => among!(ty, [i16 i32 i64 u16 u32 u64], [Div Rem Shr] -> T),
        // The sign makes no difference to the rest.
        Eq | Ne => among!(bits(ty), [u8 u16 u32 u64], [Eq Ne] -> bool),
        _ => among!(bits(ty), [u8 u16 u32 u64], [Add Sub Mul And Or Xor Shl] -> T),
    }
}

/// The one source of a [`Code`], which must be `#[inline(always)]` to get the instructions of each level.
trait Rows {
    unsafe fn run(to: *mut u8, args: &[*mut u8; 3], rows: usize, constant: Word) -> bool;
}

fn at<R: Rows>(level: CpuLevel) -> Code {
    macro_rules! compiled {
        ($level:ident) => {{
            at_level! { $level:
                unsafe fn run<R: Rows>(to: *mut u8, args: &[*mut u8; 3], rows: usize, constant: Word) -> bool {
                    // SAFETY: promised by the caller.
                    unsafe { R::run(to, args, rows, constant) }
                }
            }
            run::<R>
        }};
    }
    match level.min(CpuLevel::detect()) {
        #[cfg(target_arch = "x86_64")]
        CpuLevel::Avx512 => compiled!(Avx512),
        #[cfg(target_arch = "x86_64")]
        CpuLevel::Avx2 => compiled!(Avx2),
        _ => compiled!(Baseline),
    }
}

struct Constant<T>(T);

impl<T: Primitive> Rows for Constant<T> {
    #[inline(always)]
    unsafe fn run(to: *mut u8, _: &[*mut u8; 3], rows: usize, constant: Word) -> bool {
        // SAFETY: promised by the caller of `StepCode::run`.
        unsafe { slice::from_raw_parts_mut(to.cast(), rows) }.fill(MaybeUninit::new(T::from_word(constant)));
        true
    }
}

struct Uniform<T>(T);

impl<T: Primitive> Rows for Uniform<T> {
    #[inline(always)]
    unsafe fn run(to: *mut u8, args: &[*mut u8; 3], rows: usize, _: Word) -> bool {
        // SAFETY: a uniform's argument is one word.
        unsafe { Constant::<T>::run(to, args, rows, args[0].cast::<Word>().read()) }
    }
}

struct Require;

impl Rows for Require {
    #[inline(always)]
    unsafe fn run(_: *mut u8, args: &[*mut u8; 3], rows: usize, _: Word) -> bool {
        // SAFETY: promised by the caller of `StepCode::run`. Unlike `all`, a fold does not stop early, and so vectorises.
        unsafe { slice::from_raw_parts(args[0], rows) }.iter().fold(1, |all, &holds| all & holds) == 1
    }
}

unsafe fn store<T>(to: *mut u8, args: &[*mut u8; 3], rows: usize, _: Word) -> bool {
    // SAFETY: promised by the caller of `StepCode::run`.
    unsafe { to.copy_from(args[0], rows * size_of::<T>()) };
    true
}
