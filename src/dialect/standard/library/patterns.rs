//! The built-ins that search text for a pattern.

use crate::dialect::standard::check::{Builtin, Section};

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    Builtin::new("matches", &["s", "pattern"], "Whether `pattern` matches anywhere in `s`",
        featured!("patterns", |c, x| c.matches(&x[0], &x[1]))),
    Builtin::new("extract", &["s", "pattern"], "The first match of `pattern` or that `group` of it, or null",
        featured!("patterns", |c, x| c.extract(&x[0], &x[1], x.get(2)))).optional("group"),
    Builtin::new("replace_regex", &["s", "pattern", "with"], "`s` with every match replaced. In `with`, `$1` is its first group",
        featured!("patterns", |c, x| c.replace_regex(&x[0], &x[1], &x[2]))),
];

#[cfg(feature = "patterns")]
mod checks {
    use std::sync::Arc;

    use crate::diagnostic::{Code, Diagnostic, Span};
    use crate::dialect::shared::{Checked, place_in_literal};
    use crate::dialect::standard::check::{Checker, Operand, Val};
    use crate::limits::Limit;
    use crate::runtime::Routine;
    use crate::runtime::regex::{self, Flaw, Pattern, Purpose};
    use crate::tree::{Args, Term};
    use crate::value::Shape;

    /// How many steps of compiling a pattern, and how many of its bytes, count as one node of the tree.
    const STEPS_A_NODE: usize = 1000;
    const BYTES_A_NODE: usize = 512;

    impl<'a> Checker<'a> {
        pub(super) fn matches(&mut self, text: &Operand<'a>, pattern: &Operand<'a>) -> Checked<Val<'a>> {
            self.search_for(pattern, Purpose::Test, text, Ok(Args::new()), Shape::BOOL)
        }

        pub(super) fn extract(
            &mut self,
            text: &Operand<'a>,
            pattern: &Operand<'a>,
            group: Option<&Operand<'a>>,
        ) -> Checked<Val<'a>> {
            let group = match group {
                Some(group) => self.integer(group),
                None => Ok(self.b.constant(0_i64)),
            };
            let group = group.map(|group| Args::from_slice(&[group]));
            self.search_for(pattern, Purpose::Extract, text, group, Shape::optional(Shape::Text))
        }

        pub(super) fn replace_regex(
            &mut self,
            text: &Operand<'a>,
            pattern: &Operand<'a>,
            with: &Operand<'a>,
        ) -> Checked<Val<'a>> {
            let with = self.text(with).map(|with| with.parts);
            self.search_for(pattern, Purpose::Replace, text, with, Shape::Text)
        }

        fn search_for(
            &mut self,
            pattern: &Operand<'a>,
            purpose: Purpose,
            text: &Operand<'a>,
            more: Checked<Args>,
            result: Shape,
        ) -> Checked<Val<'a>> {
            let text = self.text(text);
            let source = self.text(pattern)?;
            let (routine, last) = match self.constant_text(&source) {
                Some(source) => (self.compile_pattern(source, purpose, pattern.span)?, Args::new()),
                None => (regex::routine(purpose, None), source.parts),
            };
            let args = [text?.parts, more?, last].concat();
            Ok(Val::Term(Term { shape: result, parts: self.b.routine(&routine, &args) }))
        }

        fn compile_pattern(&mut self, source: String, purpose: Purpose, span: Span) -> Checked<Arc<Routine>> {
            self.charge(source.len() / BYTES_A_NODE, span)?;
            let key = (purpose, source);
            if let Some(routine) = self.constants.patterns.get(&key) {
                return Ok(routine.clone());
            }
            let (source, formula, memory) = (&key.1, &self.parsed.source, self.limits().memory);
            let place = |bytes| place_in_literal(span, formula, source, bytes);
            if let Some(problem) = source.find('\u{8}').and_then(|at| backspace(place(at..at + 1), formula)) {
                return Err(self.report(problem));
            }
            let mut paid = Ok(());
            let pattern = Pattern::new(source, purpose, memory, &mut |steps| {
                paid = self.charge(steps / STEPS_A_NODE, span);
                paid.map_err(|_| Limit::TreeSize)
            });
            let pattern = paid.map(|()| pattern)?.map_err(|flaw| match flaw {
                Flaw::Own(code, message, bytes) => self.report(Diagnostic::new(code, place(bytes), message)),
                Flaw::Limit(limit) => self.problems.refuse(limit, span),
            })?;
            self.charge(pattern.footprint / BYTES_A_NODE, span)?;
            let routine = regex::routine(purpose, Some(Arc::new(pattern)));
            self.constants.patterns.insert(key, routine.clone());
            Ok(routine)
        }
    }

    /// The complaint about the backspace at `span`, unless it is written out as one.
    fn backspace(span: Span, formula: &str) -> Option<Diagnostic> {
        let problem = Diagnostic::new(
            Code::InvalidLiteral,
            span,
            "in quotes `\\b` is a backspace, and not the edge of a word",
        )
        .with_help("write `\\\\b`, or put `r` before the quotes, as in `r'\\bword\\b'`");
        match span.text(formula) {
            "\\b" => Some(problem.with_fix(span.before(), "\\")),
            written => (!written.starts_with(['\\', '\u{8}'])).then_some(problem),
        }
    }
}
