//! Draws errors with ariadne.

use std::fmt;
use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, ReportKind, Source};

use super::wording::visible;
use super::{Diagnostic, Error, Span};

/// A drawing of an [`Error`] over its source, made by [`Error::report`]. Print it.
///
/// Long lines are cut to the part that matters, and control characters in the source are drawn,
/// not sent to the terminal.
///
/// ```
/// let error = formulift::eval("2 * tua").unwrap_err();
/// let report = error.report().with_name("area.txt").to_string();
/// assert!(report.contains("area.txt:1:5") && report.contains("did you mean `tau`?"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    error: &'a Error,
    name: &'a str,
    color: bool,
}

impl<'a> Report<'a> {
    pub(super) fn new(error: &'a Error) -> Self {
        Self { error, name: "formula", color: false }
    }

    /// Draws with a terminal's colours, or without. The default is without. On Windows there are none unless
    /// the process has a console that can show them.
    #[must_use]
    pub fn with_color(self, color: bool) -> Self {
        Self { color, ..self }
    }

    /// Names the source, as by its file or field. The default is `formula`.
    #[must_use]
    pub fn with_name(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    fn draw(&self, diagnostic: &Diagnostic, source: &str) -> Result<String, fmt::Error> {
        let excerpt = Excerpt::new(source, diagnostic.span);
        let name: String = self.name.chars().map(visible).collect();
        // ariadne's own line offset reaches the heading but not the margin, so blank lines stand in.
        let skipped = excerpt.line - 1;
        let place = (name.as_str(), skipped + excerpt.marked.start..skipped + excerpt.marked.end);
        let label = self.error.row().map_or("here".to_owned(), |row| format!("in row {row}"));
        let mut report = ariadne::Report::build(ReportKind::Error, place.clone())
            .with_config(Config::new().with_color(self.color).with_index_type(IndexType::Byte))
            .with_code(diagnostic.code)
            .with_message(&diagnostic.message)
            .with_label(Label::new(place).with_message(label).with_color(Color::Red));
        report.with_helps(&diagnostic.help);

        let mut drawing = Vec::new();
        let lines = Source::from("\n".repeat(skipped) + &excerpt.text);
        report.finish().write((name.as_str(), lines), &mut drawing).map_err(|_| fmt::Error)?;

        // ariadne saw the excerpt alone, so the column in its heading may be wrong.
        let heading = |column: usize| format!("{name}:{}:{column}", excerpt.line);
        let drawn_column = excerpt.text[..excerpt.marked.start].chars().count() + 1;
        Ok(String::from_utf8_lossy(&drawing).replacen(&heading(drawn_column), &heading(excerpt.column), 1))
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(source) = self.error.formula() else {
            return writeln!(f, "[{}] Error: {}", self.error.code(), self.error);
        };
        for diagnostic in self.error.diagnostics() {
            self.draw(diagnostic, source)?.lines().try_for_each(|line| writeln!(f, "{}", line.trim_end()))?;
        }
        Ok(())
    }
}

/// The part of one line around a span, safe to print.
struct Excerpt {
    text: String,
    marked: Range<usize>,
    /// Where the span starts in the source, counted from 1.
    line: usize,
    column: usize,
}

impl Excerpt {
    /// How many characters are shown before the span, of it, and after it.
    const WIDTH: usize = 40;

    fn new(source: &str, span: Span) -> Self {
        let start = source.floor_char_boundary(span.start as usize);
        let line_start = source[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = source[start..].find(['\r', '\n']).map_or(source.len(), |at| start + at);
        let end = source.floor_char_boundary(span.end as usize).clamp(start, line_end);

        let before = source[line_start..start].trim_start_matches('\u{feff}');
        let column = before.chars().count() + 1;
        let mut text = match column.saturating_sub(Self::WIDTH + 1) {
            0 => before.chars().map(visible).collect(),
            hidden => "…".chars().chain(before.chars().skip(hidden).map(visible)).collect::<String>(),
        };
        let marked_start = text.len();
        Self::append(&mut text, &source[start..end]);
        let marked_end = text.len();
        Self::append(&mut text, &source[end..line_end]);

        // Where something is missing, the character in its place is marked.
        text.push(' ');
        let marked = marked_start..text.ceil_char_boundary(marked_end.max(marked_start + 1));
        Self { text, marked, line: source[..start].matches('\n').count() + 1, column }
    }

    fn append(text: &mut String, part: &str) {
        let mut characters = part.chars();
        text.extend(characters.by_ref().take(Self::WIDTH).map(visible));
        text.extend(characters.next().map(|_| '…'));
    }
}
