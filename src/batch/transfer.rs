//! Gathers, scatters and unpacks blocks of the columns that a SIMD loop cannot use in place.

use crate::host::column::{Array, Bits};
use crate::runtime::math::CpuLevel;
use crate::value::Scalar;

/// Calls a function that is generic over the unsigned integer of `$size` bytes.
macro_rules! by_size {
    ($size:expr, $function:ident $args:tt) => {
        match $size {
            1 => $function::<u8> $args,
            2 => $function::<u16> $args,
            4 => $function::<u32> $args,
            _ => $function::<u64> $args,
        }
    };
}

/// Copies numbers that lie `stride` bytes apart.
///
/// # Safety
/// `from` must start `rows` aligned numbers of `ty`, and `to` must have room for them elsewhere.
pub(super) unsafe fn gather(
    level: CpuLevel,
    ty: Scalar,
    from: *const u8,
    stride: usize,
    to: *mut u8,
    rows: usize,
) {
    unsafe fn typed<T: Copy>(level: CpuLevel, from: *const u8, stride: usize, to: *mut u8, rows: usize) {
        // With a small constant stride, LLVM loads whole vectors and shuffles them.
        unsafe fn every<T: Copy, const N: usize>(level: CpuLevel, from: *const u8, to: *mut u8, rows: usize) {
            // SAFETY: promised by the caller.
            level.enable(
                #[inline(always)]
                move || unsafe { copy::<T>(from, N * size_of::<T>(), to, size_of::<T>(), rows) },
            )
        }
        // SAFETY: passed on to the caller.
        unsafe {
            match stride.is_multiple_of(size_of::<T>()).then(|| stride / size_of::<T>()) {
                Some(2) => every::<T, 2>(level, from, to, rows),
                Some(3) => every::<T, 3>(level, from, to, rows),
                Some(4) => every::<T, 4>(level, from, to, rows),
                _ => copy::<T>(from, stride, to, size_of::<T>(), rows),
            }
        }
    }
    // SAFETY: passed on to the caller.
    unsafe { by_size!(ty.size(), typed(level, from, stride, to, rows)) }
}

/// Copies a buffer of numbers to `rows` rows of `output`, from `first` on.
///
/// # Safety
/// `output` must be valid for writing these rows, and `from` must have them elsewhere.
pub(super) unsafe fn scatter(from: *const u8, output: Array, first: usize, rows: usize) {
    let (size, to) = (output.element_type.size(), output.element(first));
    // SAFETY: promised by the caller.
    unsafe {
        match output.step {
            1 => to.copy_from_nonoverlapping(from, size * rows),
            _ => by_size!(size, copy(from, size, to, output.stride(), rows)),
        }
    }
}

#[inline(always)]
unsafe fn copy<T: Copy>(from: *const u8, from_stride: usize, to: *mut u8, to_stride: usize, rows: usize) {
    for row in 0..rows {
        // SAFETY: promised by the caller.
        unsafe {
            to.add(row * to_stride)
                .cast::<T>()
                .write(from.add(row * from_stride).cast::<T>().read_unaligned())
        };
    }
}

/// Writes a byte for each of `rows` bits, from `first` on.
///
/// # Safety
/// `to` must have room for `rows` bytes.
pub(super) unsafe fn unpack(bits: Bits<'_>, first: usize, to: *mut u8, rows: usize) {
    /// For each byte of a bitmap, its eight bits as bytes.
    static SPREAD: [[u8; 8]; 256] = {
        let (mut table, mut bit) = ([[0; 8]; 256], 0);
        while bit < 8 * 256 {
            table[bit / 8][bit % 8] = ((bit / 8) >> (bit % 8)) as u8 & 1;
            bit += 1;
        }
        table
    };
    // SAFETY: promised by the caller. A buffer's bytes are always initialised.
    let flags = unsafe { std::slice::from_raw_parts_mut(to, rows) };
    let start = bits.offset + first;
    let (head, rest) = flags.split_at_mut((start.wrapping_neg() % 8).min(rows));
    let (whole, tail) = rest.as_chunks_mut::<8>();
    whole
        .iter_mut()
        .zip(&bits.bytes[start.div_ceil(8)..])
        .for_each(|(eight, &byte)| *eight = SPREAD[usize::from(byte)]);
    for (first, flags) in [(first, head), (first + rows - tail.len(), tail)] {
        flags.iter_mut().zip(first..).for_each(|(flag, row)| *flag = bits.get(row).into());
    }
}
