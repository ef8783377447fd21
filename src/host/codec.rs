//! Parts blocks of times and exact numbers into the words that loops use, and makes outputs of such words.

use std::any::TypeId;

use super::column::{HostKind, Kind};
use crate::layout::{Access, Encoding, HostParts, Planes, Shape, Slot, Split, View, Viewers};
use crate::runtime::Stop;
use crate::runtime::math::CpuLevel;
use crate::value::{Exact, Word};

/// A time or an exact number, or an `Option` of one, that a column can hold.
pub(crate) trait Source {
    const IS_OPTIONAL: bool;
    /// The number of its parts.
    const WIDTH: usize;

    /// # Safety
    /// A live value must lie at `address`.
    unsafe fn parts(address: *const u8) -> HostParts;
}

/// The code for a block of `T`s, at each level of processor.
pub(crate) const fn splits<T: Source>() -> [Split; 3] {
    [split::<T, 0>, split::<T, 1>, split::<T, 2>]
}

unsafe fn split<T: Source, const LEVEL: usize>(from: *const u8, stride: usize, to: Planes) {
    #[inline(always)]
    unsafe fn each<T: Source>(from: *const u8, stride: usize, to: Planes) {
        let first = usize::from(T::IS_OPTIONAL);
        for row in 0..to.rows {
            // SAFETY: promised by the caller of a `Split`.
            unsafe {
                let parts = T::parts(from.add(row * stride));
                if T::IS_OPTIONAL {
                    to.flags.add(row).write(parts[0] != 0);
                }
                for (words, &part) in to.words.into_iter().zip(&parts[first..T::WIDTH]) {
                    words.add(row).write(part);
                }
            }
        }
    }
    let level = [CpuLevel::Baseline, CpuLevel::Avx2, CpuLevel::Avx512][LEVEL];
    // SAFETY: passed on to the caller.
    unsafe {
        if stride != size_of::<T>() {
            return each::<T>(from, stride, to);
        }
        level.enable(
            #[inline(always)]
            move || each::<T>(from, size_of::<T>(), to),
        )
    }
}

/// The units of a [`Encoding::Decimal128`].
impl Source for i128 {
    const IS_OPTIONAL: bool = false;
    const WIDTH: usize = 2;

    #[inline(always)]
    unsafe fn parts(address: *const u8) -> HostParts {
        // SAFETY: promised by the caller.
        let units = unsafe { address.cast::<Self>().read() };
        [units as Word, (units >> 64) as Word, 0]
    }
}

/// How the elements of a [`Kind::Encoded`] lie.
pub(crate) fn slot(encoding: Encoding) -> Slot {
    unsafe extern "C" fn parts(address: *const u8, parts: *mut HostParts) {
        // SAFETY: promised by the caller of a view, which has room for the two parts.
        unsafe { parts.cast::<Word>().copy_from_nonoverlapping(i128::parts(address).as_ptr(), 2) };
    }
    static UNITS: Viewers =
        Viewers { splits: Some(splits::<i128>()), ..Viewers::new(TypeId::of::<i128>(), parts) };
    let access =
        if let Encoding::Count { .. } = encoding { Access::Direct } else { Access::View(View(&UNITS)) };
    Slot { shape: Shape::Encoded(encoding), size: Kind::Encoded(encoding).size(), access }
}

/// A time or an exact number, or an `Option` of one, that an output can hold.
pub(crate) trait Sink: Sized + 'static {
    const IS_OPTIONAL: bool = false;
    const IS_EXACT: bool;

    /// # Safety
    /// `parts` must start with those of a live value of the shape that it stands for.
    unsafe fn of(parts: &[Word]) -> Result<Self, Stop>;
}

impl<T: Sink> Sink for Option<T> {
    const IS_OPTIONAL: bool = true;
    const IS_EXACT: bool = T::IS_EXACT;

    #[inline(always)]
    unsafe fn of(parts: &[Word]) -> Result<Self, Stop> {
        // SAFETY: passed on to the caller.
        if parts[0] == 0 { Ok(None) } else { unsafe { T::of(&parts[1..]) }.map(Some) }
    }
}

impl Sink for Exact {
    const IS_EXACT: bool = true;

    #[inline]
    unsafe fn of(parts: &[Word]) -> Result<Self, Stop> {
        // SAFETY: passed on to the caller.
        Ok(unsafe { Self::from_parts(parts) })
    }
}

/// The code that fills an output with one [`Sink`].
#[derive(Debug)]
pub(crate) struct Writer {
    pub is_optional: bool,
    pub is_exact: bool,
    /// Replaces one element.
    pub store: unsafe fn(&[Word], *mut u8) -> Result<(), Stop>,
    /// Replaces a block of elements that lie a stride apart. It gives up at a number that is not small, and at a
    /// value that the element cannot hold.
    pub join: unsafe fn(Planes, *mut u8, usize) -> bool,
}

impl Writer {
    pub const fn new<T: Sink>() -> Self {
        Self { is_optional: T::IS_OPTIONAL, is_exact: T::IS_EXACT, store: store::<T>, join: join::<T> }
    }

    /// The number of parts that it takes.
    pub(crate) fn width(&self) -> usize {
        usize::from(self.is_optional) + 1 + usize::from(self.is_exact)
    }

    /// One more owner of the number that `parts` point to, if they do.
    ///
    /// # Safety
    /// As for [`Sink::of`].
    pub(crate) unsafe fn large(&self, parts: &[Word]) -> Option<Exact> {
        let (flag, own) = parts.split_at(self.is_optional.into());
        // SAFETY: passed on to the caller.
        (self.is_exact && flag != [0] && own[1] == 0).then(|| unsafe { Exact::from_parts(own) })
    }
}

/// # Safety
/// As for [`Sink::of`], and a live `T` that nothing refers to must lie at `to`.
#[inline(always)]
unsafe fn store<T: Sink>(parts: &[Word], to: *mut u8) -> Result<(), Stop> {
    // SAFETY: promised by the caller.
    unsafe { T::of(parts).map(|element| *to.cast::<T>() = element) }
}

/// # Safety
/// `from` must have the parts of a value in each row, and `to` a live `T` for each.
unsafe fn join<T: Sink>(from: Planes, to: *mut u8, stride: usize) -> bool {
    // SAFETY: promised by the caller. No address is followed.
    (0..from.rows).all(|row| unsafe {
        let is_present = !T::IS_OPTIONAL || *from.flags.add(row);
        let second = if T::IS_EXACT { *from.words[1].add(row) } else { 1 };
        let parts = [is_present.into(), *from.words[0].add(row), second];
        (second != 0 || !is_present)
            && store::<T>(&parts[usize::from(!T::IS_OPTIONAL)..], to.add(row * stride)).is_ok()
    })
}

/// An exact result that has not been reduced, since that would cost more than all else that is done with it.
#[derive(Clone)]
pub(crate) enum Amount {
    /// A numerator, and a denominator above zero.
    Small(i64, i64),
    Large(Exact),
}

impl Amount {
    /// That of an output of `Option<Amount>`s.
    pub const KIND: Kind = Kind::Host(&HostKind {
        id: TypeId::of::<Option<Self>>(),
        size: size_of::<Option<Self>>(),
        slot: || Slot::direct(Shape::optional(Shape::Exact)),
        writer: Some(Writer::new::<Option<Self>>()),
    });

    pub fn reduced(&self) -> Exact {
        match *self {
            Self::Small(numerator, denominator) => Exact::small(numerator, denominator),
            Self::Large(ref number) => number.clone(),
        }
    }
}

impl Sink for Amount {
    const IS_EXACT: bool = true;

    #[inline(always)]
    unsafe fn of(parts: &[Word]) -> Result<Self, Stop> {
        Ok(match parts[1] {
            // SAFETY: passed on to the caller.
            0 => Self::Large(unsafe { Exact::from_parts(parts) }),
            denominator => Self::Small(parts[0] as i64, denominator as i64),
        })
    }
}
