//! Flattens values of any shape into rows of atoms, which can be sorted and hashed.

use super::list::Run;
use super::map::{Entries, value_field};
use crate::layout::{Field, Shape, Slot};
use crate::limits::Limit;
use crate::runtime::{Context, Missing, Stop, marshal};
use crate::support::stack::descend;
use crate::value::{Exact, Scalar, Value, Word};

/// Two values of one shape are `==` if they have the same atoms and no [`Nan`](Self::Nan).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom<'a> {
    /// Ends a list or a map.
    End,
    /// An integer, or the rank of a float among floats.
    Number(i64),
    Exact(Exact),
    Text(&'a str),
    /// Comes before each element of a list, and before a value that could have been null.
    Some,
    Nan,
    Null,
}

/// The atoms of each element of a list. They count as the evaluation's memory until they are released.
pub(crate) struct Keys<'a> {
    atoms: Vec<Atom<'a>>,
    /// Where the atoms of each element start, and where the last end.
    bounds: Vec<usize>,
    float: Scalar,
    charged: usize,
}

impl<'a> Keys<'a> {
    /// # Safety
    /// The elements of `list` must lie as `slot` says, and live for `'a`.
    pub unsafe fn new(
        context: &mut Context<'_>,
        list: Run,
        slot: &Slot,
        float: Scalar,
    ) -> Result<Self, Stop> {
        let mut keys = Self { atoms: Vec::new(), bounds: Vec::new(), float, charged: 0 };
        context.spend(list.length)?;
        keys.charge(context, list.length.saturating_mul(size_of::<usize>()))?;
        keys.bounds.try_reserve_exact(list.length + 1).map_err(|_| Limit::Memory)?;
        keys.bounds.push(0);
        for index in 0..list.length {
            // SAFETY: promised by the caller.
            unsafe { keys.flatten_at(context, list.start.wrapping_add(index * slot.size), slot)? };
            keys.bounds.push(keys.atoms.len());
        }
        Ok(keys)
    }

    pub fn get(&self, position: usize) -> &[Atom<'a>] {
        &self.atoms[self.bounds[position]..self.bounds[position + 1]]
    }

    /// The steps that it takes to compare or hash each element once.
    pub fn weight(&self) -> usize {
        let weight = |atom: &Atom<'_>| match atom {
            Atom::Text(text) => 4 + text.len() / 8,
            Atom::Exact(number) => 4 + (number.bits() / 64).pow(2),
            _ => 2,
        };
        self.atoms.iter().map(weight).fold(self.bounds.len(), usize::saturating_add)
    }

    pub fn release(self, context: &mut Context<'_>) {
        context.heap().refund(self.charged);
    }

    fn charge(&mut self, context: &mut Context<'_>, bytes: usize) -> Result<(), Stop> {
        context.heap().charge(bytes).map(|()| self.charged += bytes)
    }

    fn push(&mut self, context: &mut Context<'_>, atom: Atom<'a>) -> Result<(), Stop> {
        if self.atoms.len() == self.atoms.capacity() {
            let more = self.atoms.len().max(self.bounds.capacity());
            self.charge(context, more.saturating_mul(size_of::<Atom<'_>>()))?;
            self.atoms.try_reserve_exact(more).map_err(|_| Limit::Memory)?;
        }
        self.atoms.push(atom);
        Ok(())
    }

    /// # Safety
    /// A value that lives for `'a` must lie at `address` as `slot` describes.
    unsafe fn flatten_at(
        &mut self,
        context: &mut Context<'_>,
        address: *const u8,
        slot: &Slot,
    ) -> Result<(), Stop> {
        // SAFETY: promised by the caller.
        unsafe { self.flatten(context, &marshal::parts_at(address, slot), &slot.shape) }
    }

    /// # Safety
    /// A record that has this field and lives for `'a` must lie at `record`.
    unsafe fn flatten_field(
        &mut self,
        context: &mut Context<'_>,
        record: *const u8,
        field: &Field,
    ) -> Result<(), Stop> {
        // SAFETY: promised by the caller.
        unsafe {
            match Missing::at(record, field) {
                Some(_) => self.push(context, Atom::Null),
                None => self.flatten_at(context, record.wrapping_add(field.offset), &field.slot),
            }
        }
    }

    /// # Safety
    /// `parts` must start with the parts of a value of `shape` that lives for `'a`.
    unsafe fn flatten(
        &mut self,
        context: &mut Context<'_>,
        mut parts: &[Word],
        shape: &Shape,
    ) -> Result<(), Stop> {
        context.spend(8)?;
        // SAFETY: each arm reads what `shape` says is there.
        descend(|| unsafe {
            match shape {
                &Shape::Scalar(ty) if ty.is_float() => {
                    self.push(context, rank(self.float.float(ty.cast(parts[0], self.float))))
                }
                // A narrow part of a tuple or an option may lie in its word without its sign.
                Shape::Scalar(ty) => self.push(context, Atom::Number(ty.wrap(parts[0]) as i64)),
                Shape::Time(_) => self.push(context, Atom::Number(parts[0] as i64)),
                Shape::Exact | Shape::Encoded(_) => match marshal::decode(context, parts, shape)? {
                    Value::Exact(number) => self.push(context, Atom::Exact(number)),
                    time => self.push(context, Atom::Number(time.as_time().map_or(0, |(_, count)| count))),
                },
                Shape::Text => self.push(context, Atom::Text(marshal::text(parts))),
                Shape::Optional(inner) if parts[0] != 0 => {
                    self.push(context, Atom::Some)?;
                    self.flatten(context, &parts[1..], inner)
                }
                Shape::Optional(_) | Shape::Null => self.push(context, Atom::Null),
                Shape::Tuple(_) | Shape::Named(_) => {
                    let mut outcome = Ok(());
                    shape.each_inner(|inner| {
                        if outcome.is_ok() {
                            outcome = self.flatten(context, parts, inner);
                            parts = &parts[inner.width()..];
                        }
                    });
                    outcome
                }
                Shape::Record(record) => (record.fields.iter().chain(&record.rest))
                    .try_for_each(|field| self.flatten_field(context, parts[0] as *const u8, field)),
                Shape::List(slot) => {
                    for index in 0..parts[1] as usize {
                        self.push(context, Atom::Some)?;
                        self.flatten_at(
                            context,
                            (parts[0] as *const u8).wrapping_add(index * slot.size),
                            slot,
                        )?;
                    }
                    self.push(context, Atom::End)
                }
                Shape::Map(map) => {
                    let field = value_field(map);
                    for (key, address) in Entries::new(parts, map).sorted(context)? {
                        self.push(context, Atom::Text(key))?;
                        self.flatten_field(context, address, &field)?;
                    }
                    self.push(context, Atom::End)
                }
                // `==` cannot read values of these shapes, so none equals another.
                Shape::Dynamic(_) | Shape::Mixed(_) | Shape::Never => self.push(context, Atom::Nan),
            }
        })
    }
}

/// An atom that sorts as `float` does. The two zeros have one rank.
fn rank(float: f64) -> Atom<'static> {
    let size = float.abs().to_bits() as i64;
    if float.is_nan() { Atom::Nan } else { Atom::Number(if float < 0.0 { -size } else { size }) }
}
