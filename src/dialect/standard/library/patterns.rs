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
    use crate::layout::Shape;
    use crate::limits::Limit;
    use crate::runtime::text::regex;
    use crate::runtime::text::regex::{Compiled, Flaw, Pattern, Purpose, UnknownGroup};
    use crate::tree::{Args, Term};

    /// How many steps of compiling a pattern, and how many of its bytes, count as one node of the tree.
    const STEPS_A_NODE: usize = 1000;
    const BYTES_A_NODE: usize = 512;

    /// The pattern of a search.
    enum Search {
        Written(Compiled),
        /// The parts of a text that is compiled when the formula runs.
        Computed(Purpose, Args),
    }

    impl<'a> Checker<'a> {
        pub(super) fn matches(&mut self, text: &Operand<'a>, pattern: &Operand<'a>) -> Checked<Val<'a>> {
            let text = self.text(text);
            let search = self.search_for(pattern, Purpose::Test)?;
            Ok(self.run_search(search, [text?.parts, Args::new()], Shape::BOOL))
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
            let text = self.text(text);
            let search = self.search_for(pattern, Purpose::Extract)?;
            let args = [text?.parts, Args::from_slice(&[group?])];
            Ok(self.run_search(search, args, Shape::optional(Shape::Text)))
        }

        pub(super) fn replace_regex(
            &mut self,
            text: &Operand<'a>,
            pattern: &Operand<'a>,
            with: &Operand<'a>,
        ) -> Checked<Val<'a>> {
            let (replacement, text) = (self.text(with), self.text(text));
            let (search, replacement) = (self.search_for(pattern, Purpose::Replace)?, replacement?);
            if let Search::Written((pattern, _)) = &search {
                self.check_replacement(pattern, &replacement, with.span)?;
            }
            Ok(self.run_search(search, [text?.parts, replacement.parts], Shape::Text))
        }

        /// Refuses a reference to a group that `pattern` lacks: now if the replacement is constant, or else at run time.
        fn check_replacement(
            &mut self,
            pattern: &Arc<Pattern>,
            replacement: &Term,
            span: Span,
        ) -> Checked<()> {
            let Some(written) = self.constant_text(replacement) else {
                self.b.routine(&regex::replacement_check(pattern.clone()), &replacement.parts);
                return Ok(());
            };
            self.charge(written.len() / BYTES_A_NODE, span)?;
            let Err(unknown) = UnknownGroup::check(pattern, &written) else { return Ok(()) };
            let UnknownGroup { bytes, message, help, fix } = *unknown;
            let place = place_in_literal(span, &self.parsed.source, &written, bytes.clone());
            let problem = Diagnostic::new(Code::InvalidLiteral, place, message).with_help(help);
            Err(self.report(match fix {
                Some(fix) if place.text(&self.parsed.source) == &written[bytes] => {
                    problem.with_fix(place, fix)
                }
                _ => problem,
            }))
        }

        fn search_for(&mut self, pattern: &Operand<'a>, purpose: Purpose) -> Checked<Search> {
            let source = self.text(pattern)?;
            match self.constant_text(&source) {
                Some(source) => self.compile_pattern(source, purpose, pattern.span).map(Search::Written),
                None => Ok(Search::Computed(purpose, source.parts)),
            }
        }

        fn run_search(&mut self, search: Search, [text, more]: [Args; 2], result: Shape) -> Val<'a> {
            let (routine, source) = match search {
                Search::Written((_, routine)) => (routine, Args::new()),
                Search::Computed(purpose, source) => (regex::routine(purpose, None), source),
            };
            Val::Term(Term { shape: result, parts: self.b.routine(&routine, &[text, more, source].concat()) })
        }

        fn compile_pattern(&mut self, source: String, purpose: Purpose, span: Span) -> Checked<Compiled> {
            self.charge(source.len() / BYTES_A_NODE, span)?;
            let key = (purpose, source);
            if let Some(compiled) = self.constants.patterns.get(&key) {
                return Ok(compiled.clone());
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
            let pattern = Arc::new(pattern);
            let compiled = (pattern.clone(), regex::routine(purpose, Some(pattern)));
            self.constants.patterns.insert(key, compiled.clone());
            Ok(compiled)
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
