//! Collects the mistakes in one text, and keeps checking within its limits.

use std::ops::RangeInclusive;

use crate::diagnostic::{Code, Diagnostic, Error, Span, count, quote};
use crate::dialect::Request;
use crate::limits::{BYTES_A_NODE, Limit};
use crate::support::stack;
use crate::tree::{Builder, Program, Term};

/// Stands for a mistake that has been reported. Whatever depends on it is not complained of again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Checked<T> = Result<T, Reported>;

#[derive(Clone)]
pub(crate) struct Problems<'a> {
    pub request: Request<'a>,
    found: Vec<Diagnostic>,
    /// Whether anyone will be told what is found.
    is_heard: bool,
    /// How many more reports may be made, repeats included, before checking stops.
    reports_left: usize,
    /// What checking has cost beside the nodes that it made, in the same unit.
    work: usize,
}

impl<'a> Problems<'a> {
    const MOST: usize = Error::MOST_DIAGNOSTICS;

    pub fn new(request: Request<'a>) -> Self {
        Self { request, found: Vec::new(), is_heard: true, reports_left: 10 * Self::MOST, work: 0 }
    }

    /// For a text that is expected to be wrong, and is read for what is right in it. Nothing is kept, so
    /// checking goes on for longer, and it cannot be [concluded](Self::conclude).
    pub fn unheard(request: Request<'a>) -> Self {
        Self { is_heard: false, ..Self::new(request) }
    }

    /// A new collection for the same text, to [absorb](Self::absorb) later.
    pub fn fresh(&self) -> Self {
        Self { is_heard: self.is_heard, ..Self::new(self.request) }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        if self.is_heard && !self.is_halted() && !self.found.contains(&diagnostic) {
            self.found.push(diagnostic);
        }
        self.reports_left = self.reports_left.saturating_sub(1);
        Reported
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl AsRef<str>) -> Reported {
        self.report(Diagnostic::new(code, span, message))
    }

    /// Reports a mistake after which there is no use in going on.
    pub fn halt(&mut self, diagnostic: Diagnostic) -> Reported {
        self.report(diagnostic);
        self.reports_left = 0;
        Reported
    }

    /// Takes over what `other` has found.
    pub fn absorb(&mut self, other: Problems<'_>) {
        let reports_left = other.reports_left;
        other.found.into_iter().for_each(|diagnostic| _ = self.report(diagnostic));
        self.reports_left = self.reports_left.min(reports_left);
    }

    pub fn refuse(&mut self, limit: Limit, span: Span) -> Reported {
        self.halt(self.request.limits.refuse(limit, span))
    }

    pub fn is_halted(&self) -> bool {
        self.reports_left == 0 || self.found.len() == Self::MOST
    }

    /// Whether there is a mistake, other than one that ends all checking.
    pub fn has_failed(&self) -> bool {
        !self.found.is_empty() && self.reports_left > 0
    }

    /// What checking has cost so far, in nodes. One reading of the source is paid for by the limit on its size.
    pub fn size(&self, builder: &Builder) -> usize {
        let bytes = builder.bytes().saturating_sub(self.request.source.len());
        // Passing an operand to a routine takes about half as much code as a node does.
        self.work.max(builder.program.size() + builder.extra_operands / 2).max(bytes / BYTES_A_NODE)
    }

    /// Counts `work` towards the size of the tree, and fails if checking should stop.
    pub fn charge(&mut self, builder: &Builder, work: usize, span: Span) -> Checked<()> {
        self.work = self.work.saturating_add(work);
        if self.is_halted() {
            Err(Reported)
        } else if self.size(builder) > self.request.limits.tree_size {
            Err(self.refuse(Limit::TreeSize, span))
        } else if stack::is_exhausted() {
            Err(self.refuse(Limit::Nesting, span))
        } else {
            Ok(())
        }
    }

    /// Fails if a result is missing or anything was reported.
    pub fn conclude<T>(self, result: Checked<T>) -> Result<T, Error> {
        match result {
            Ok(result) if self.found.is_empty() => Ok(result),
            _ => Err(Error::new(self.request.source, self.found)),
        }
    }

    pub fn finish(mut self, builder: Builder, result: Checked<Term>) -> Result<Program, Error> {
        let within_limits = self.charge(&builder, 0, builder.span);
        builder.program.too_wide().into_iter().for_each(|problem| _ = self.report(problem));
        self.conclude(within_limits.and(result)).map(|result| builder.finish(result))
    }
}

/// The complaint about a call of `name` with `given` arguments, if that is not what it `takes`.
pub(crate) fn wrong_count(
    name: &str,
    takes: RangeInclusive<usize>,
    given: usize,
    span: Span,
) -> Option<Diagnostic> {
    let wanted = match (*takes.start(), *takes.end()) {
        _ if takes.contains(&given) => return None,
        (least, most) if least == most => count(least, "argument"),
        (least, usize::MAX) => format!("at least {}", count(least, "argument")),
        (least, most) => format!("{least} {} {most} arguments", if most == least + 1 { "or" } else { "to" }),
    };
    Some(miscounted(name, &wanted, given, span))
}

pub(super) fn miscounted(name: &str, wanted: &str, given: usize, span: Span) -> Diagnostic {
    Diagnostic::new(
        Code::ArgumentCount,
        span,
        format!("{} takes {wanted}, but is given {given}", quote(name)),
    )
}
