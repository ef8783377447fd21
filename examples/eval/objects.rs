//! Finds the objects of a JSON or JSON Lines file, and keeps none of them in memory.

use std::io::{self, Read};

use formulift::{Error, Rule, Value};

use crate::text_file::{Place, Text};

/// Any number of objects and arrays of objects, one after another.
pub struct Objects<R> {
    text: Text<R>,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Outside,
    AfterBracket,
    AfterElement,
    AfterComma,
}

impl<R: Read> Objects<R> {
    pub fn new(source: R) -> io::Result<Self> {
        Ok(Self { text: Text::new(source)?, state: State::Outside })
    }

    /// The line on which the next object starts, and what `rule` makes of it.
    pub fn eval_next(&mut self, rule: &Rule) -> io::Result<Option<(u64, Result<Value, Error>)>> {
        /// The parser holds each text whole, so an endless one would fill the memory.
        const LARGEST: u64 = 1 << 30;
        let Some(Place { line, .. }) = self.find_next()? else { return Ok(None) };
        let mut object = (&mut self.text).take(LARGEST);
        match rule.eval(&mut serde_json::Deserializer::from_reader(&mut object)) {
            Err(_) if object.limit() == 0 => Err(io::Error::other(format!(
                "the object on line {line} has more than {} GiB",
                LARGEST >> 30
            ))),
            // There is no telling where the next object starts.
            Err(error) if error.span().is_none() && error.to_string().starts_with("the document ") => {
                Err(self.unreadable(&error, line))
            }
            outcome => Ok(Some((line, outcome))),
        }
    }

    fn find_next(&mut self) -> io::Result<Option<Place>> {
        use State::*;
        while let Some((next, place)) = self.text.peek_past_blanks()? {
            self.state = match (self.state, next) {
                (Outside, '{') => return Ok(Some(place)),
                (AfterBracket | AfterComma, '{') => {
                    self.state = AfterElement;
                    return Ok(Some(place));
                }
                (Outside, '[') => AfterBracket,
                (AfterElement, ',') => AfterComma,
                (AfterBracket | AfterElement, ']') => Outside,
                (AfterComma, ']') => {
                    return Err(mistake(place, "JSON allows no comma before a closing bracket"));
                }
                (AfterElement, _) => return Err(unexpected(place, "`,` or `]`", next)),
                _ => return Err(unexpected(place, "a JSON object, which starts with `{`", next)),
            };
            self.text.read_exact(&mut [0])?;
        }
        match self.state {
            Outside => Ok(None),
            _ => Err(mistake(self.text.place(), "the file ends, but its array has no `]`")),
        }
    }

    fn unreadable(&self, error: &Error, first_line: u64) -> io::Error {
        let (place, message) = (self.text.place(), error.to_string());
        // The parser counts its lines from the start of the object.
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        let cause = match cause.trim_start_matches("the document cannot be read: ") {
            encoding if encoding.ends_with("save it as UTF-8") => {
                return io::Error::other(encoding.to_owned());
            }
            "expected value" | "expected ident" | "invalid number" => {
                "expected a value: a number in digits, text in double quotes, true, false, null, `[` or `{`"
                    .to_owned()
            }
            "key must be a string" => "expected a key in double quotes".to_owned(),
            "trailing comma" => "JSON allows no comma before a closing bracket".to_owned(),
            other => other.replace("EOF while parsing", "the file ends inside"),
        };
        match first_line == place.line {
            true => mistake(place, &cause),
            false => mistake(place, &format!("{cause}, in the object that starts on line {first_line}")),
        }
    }
}

fn unexpected(place: Place, wanted: &str, found: char) -> io::Error {
    let found = if found.is_ascii_graphic() { found.to_string() } else { found.escape_debug().to_string() };
    mistake(place, &format!("expected {wanted}, but found `{found}`"))
}

fn mistake(place: Place, cause: &str) -> io::Error {
    io::Error::other(format!("line {}, column {}: {cause}", place.line, place.column))
}
