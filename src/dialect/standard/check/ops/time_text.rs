//! Texts that stand for times, zones and patterns. A constant one is read once, while checking.

use std::any::Any;
use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::{Checked, place_in_literal};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::Operand;
use crate::runtime::Routine;
use crate::runtime::time::{self, Flaw, Prepare, Zone};
use crate::tree::NodeId;
use crate::value::Time;

/// A zone or a pattern.
#[derive(Clone)]
pub(crate) struct Prepared<T> {
    pub address: NodeId,
    /// What lies there, if that is known before the formula runs.
    pub known: Option<Arc<T>>,
}

impl<'a> Checker<'a> {
    /// Reads a text as a date or a timestamp in UTC.
    pub fn time_of_text(&mut self, text: &Operand<'a>, time: Time) -> Checked<NodeId> {
        let utc = self.zone(None)?;
        self.time_of_text_in(text, time, &utc)
    }

    /// Reads a text as a date or a timestamp in `zone`.
    pub fn time_of_text_in(
        &mut self,
        text: &Operand<'a>,
        time: Time,
        zone: &Prepared<Zone>,
    ) -> Checked<NodeId> {
        let is_date = time == Time::Date;
        let read = if is_date { time::read_date } else { time::read_timestamp };
        let known = zone.known.as_ref().map(|zone| |text: &str| read(text, zone));
        self.read_time(text, known, if is_date { &time::DATE } else { &time::TIMESTAMP }, &[zone.address])
    }

    /// What `routine` makes of `text` and `more`. If those are `known`, that makes the same of a constant text.
    pub fn read_time(
        &mut self,
        text: &Operand<'a>,
        known: Option<impl FnOnce(&str) -> Result<i64, Flaw>>,
        routine: &Arc<Routine>,
        more: &[NodeId],
    ) -> Checked<NodeId> {
        match known.map(|read| self.read_constant(text, read)).transpose()?.flatten() {
            Some(count) => Ok(self.b.constant(count)),
            None => self.read_later(text, routine, more),
        }
    }

    /// The zone that `name` gives, or else UTC.
    pub fn zone(&mut self, name: Option<&Operand<'a>>) -> Checked<Prepared<Zone>> {
        match name {
            Some(name) if !name.val.is_text() => {
                Err(self.refuse(name, "a time zone, such as 'Europe/Berlin'"))
            }
            Some(name) => self.prepare(name, Zone::named, &time::ZONE),
            None => Ok(self.hold(Zone::UTC)),
        }
    }

    /// What `read` makes of `text`, or else what `routine` will.
    pub fn prepare<T: Any + PartialEq + Send + Sync>(
        &mut self,
        text: &Operand<'a>,
        read: Prepare<T>,
        routine: &Arc<Routine>,
    ) -> Checked<Prepared<T>> {
        match self.read_constant(text, read)? {
            Some(value) => Ok(self.hold(value)),
            None => self.read_later(text, routine, &[]).map(|address| Prepared { address, known: None }),
        }
    }

    /// Has the program keep `value`. An equal one gets the same address, so that work on them can be shared.
    fn hold<T: Any + PartialEq + Send + Sync>(&mut self, value: T) -> Prepared<T> {
        const MOST_TRIED: usize = 32;
        let latest = self.b.program.assets.data.iter().rev().take(MOST_TRIED);
        let twin = latest.filter_map(|data| data.clone().downcast::<T>().ok()).find(|held| **held == value);
        let held = twin.unwrap_or_else(|| Arc::new(value));
        Prepared { address: self.b.data(held.clone(), size_of::<T>()), known: Some(held) }
    }

    /// What `read` makes of `operand`, if that is a constant text. The mistake of a literal is reported now. That
    /// of a name is left for when it is read, since a test may stand before it.
    fn read_constant<T>(
        &mut self,
        operand: &Operand<'a>,
        read: impl FnOnce(&str) -> Result<T, Flaw>,
    ) -> Checked<Option<T>> {
        let term = self.text(operand)?;
        let Some(text) = self.constant_text(&term) else { return Ok(None) };
        self.charge(text.len() / 8, operand.span)?;
        match read(&text) {
            Ok(value) => Ok(Some(value)),
            Err(Flaw { message, place, .. }) if self.is_quoted(operand) => {
                let within = |place| place_in_literal(operand.span, &self.parsed.source, &text, place);
                let span = place.map_or(operand.span, within);
                Err(self.report(Diagnostic::new(Code::InvalidLiteral, span, message)))
            }
            Err(_) => Ok(None),
        }
    }

    /// Calls a routine whose error is about `text`.
    fn read_later(&mut self, text: &Operand<'a>, routine: &Arc<Routine>, more: &[NodeId]) -> Checked<NodeId> {
        let (args, outer) = ([&self.text(text)?.parts[..], more].concat(), self.b.span);
        let node = self.at(text.span).b.routine(routine, &args)[0];
        self.b.span = outer;
        Ok(node)
    }
}
