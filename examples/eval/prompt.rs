//! Reads lines at a terminal, with editing, history and completion.

use std::borrow::Cow;
use std::io::{self, Write};

use formulift::FunctionHelp;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::MemHistory;
use rustyline::line_buffer::LineBuffer;
use rustyline::validate::Validator;
use rustyline::{Behavior, Changeset, ColorMode, CompletionType, Config, Context, Editor, Helper};

use crate::command;
use crate::names::Names;

/// Answers commands, and hands every other line to `run`, until Ctrl-D. `run` says whether the line's
/// definitions were kept.
pub fn converse(
    names: Names,
    functions: &[FunctionHelp],
    mut run: impl FnMut(&str) -> io::Result<bool>,
) -> io::Result<()> {
    let mut editor = editor(names).map_err(io::Error::other)?;
    loop {
        let line = match editor.readline("> ") {
            Ok(line) if line.trim().is_empty() => continue,
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(io::Error::other(error)),
        };
        if let Some(answer) = command::answer(&line, functions) {
            write!(io::stdout(), "{}", printable(&answer))?;
        } else if run(&line)?
            && let Some(names) = editor.helper_mut()
        {
            names.learn(&line);
        }
    }
}

fn editor(names: Names) -> rustyline::Result<Editor<Names, MemHistory>> {
    let config = Config::builder()
        .auto_add_history(true)
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        // Keeps the editing out of a redirected standard output.
        .behavior(Behavior::PreferTerm)
        // There are no colours, but otherwise the highlighter may be skipped.
        .color_mode(ColorMode::Forced)
        .build();
    let history = MemHistory::with_config(&config);
    let mut editor = Editor::with_history(config, history)?;
    editor.set_helper(Some(names));
    Ok(editor)
}

/// `text` with a mark in place of each character that a terminal would obey.
fn printable(text: &str) -> String {
    text.replace(is_unprintable, "\u{fffd}")
}

fn is_unprintable(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\t')
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let offers = self.offers(line, cursor);
        Ok((offers.span.start, offers.texts))
    }

    /// Replaces the word on both sides of the cursor, unless it already starts with `text`.
    fn update(&self, line: &mut LineBuffer, start: usize, text: &str, changes: &mut Changeset) {
        let word = self.offers(line, line.pos()).span;
        if line[word.clone()].starts_with(text) {
            line.set_pos(start + text.len());
        } else {
            line.replace(word, text, changes);
        }
    }
}

impl Highlighter for Names {
    fn highlight<'l>(&self, line: &'l str, _cursor: usize) -> Cow<'l, str> {
        printable(line).into()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, _: CmdKind) -> bool {
        line.contains(is_unprintable)
    }
}

impl Hinter for Names {
    type Hint = String;
}

impl Validator for Names {}

impl Helper for Names {}
