//! Reads text as editors save it.

use std::fs::File;
use std::io::{self, Read};

/// Reads a whole file, and makes every line end in `\n`.
pub fn read(path: &str) -> io::Result<String> {
    /// Far beyond the longest formula. It keeps an endless file from filling the memory.
    const LARGEST: u64 = 64 << 20;
    let mut bytes = Vec::new();
    if Text::new(File::open(path)?)?.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(io::Error::other(format!("it has more than {} MiB", LARGEST >> 20)));
    }
    let text = String::from_utf8(bytes).map_err(io::Error::other)?;
    Ok(text.trim_start_matches(MARK).replace("\r\n", "\n").replace('\r', "\n"))
}

/// The byte-order mark, which [`Text`] passes on.
pub const MARK: char = '\u{feff}';

/// UTF-8 or UTF-16, with or without a byte-order mark, which is read as UTF-8 a piece at a time.
pub struct Text<R> {
    source: R,
    encoding: Encoding,
    /// What has come from the source, and is not in `piece` yet.
    raw: Vec<u8>,
    piece: String,
    /// How many bytes of `piece` have been read.
    used: usize,
    place: Place,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

/// Where the latest character is. A line's end belongs to that line.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: u64,
    pub column: u64,
    byte: u8,
}

impl Place {
    /// Where `byte` is, if it comes next.
    fn then(self, byte: u8) -> Self {
        match (self.byte, byte) {
            (b'\r', b'\n') | (_, 0x80..0xc0) => Self { byte, ..self },
            (b'\r' | b'\n', _) => Self { line: self.line + 1, column: 1, byte },
            _ => Self { column: self.column + 1, byte, ..self },
        }
    }
}

impl<R: Read> Text<R> {
    pub fn new(source: R) -> io::Result<Self> {
        let place = Place { line: 1, column: 0, byte: 0 };
        let mut text =
            Self { source, encoding: Encoding::Utf8, raw: Vec::new(), piece: String::new(), used: 0, place };
        while text.raw.len() < 2 && text.fetch()? {}
        text.encoding = encoding(&text.raw)?;
        Ok(text)
    }

    /// What comes next, which is empty only at the end.
    fn ahead(&mut self) -> io::Result<&[u8]> {
        while self.used == self.piece.len() {
            let is_damaged = !self.decode();
            if self.piece.is_empty() && (is_damaged || !self.fetch()?) {
                return if self.raw.is_empty() { Ok(&[]) } else { Err(self.damage()) };
            }
        }
        Ok(&self.piece.as_bytes()[self.used..])
    }

    /// Says whether the source had more.
    fn fetch(&mut self) -> io::Result<bool> {
        let mut buffer = [0; 16 << 10];
        let length = self.source.read(&mut buffer)?;
        self.raw.extend(&buffer[..length]);
        Ok(length > 0)
    }

    /// Makes a new piece of the whole characters that `raw` starts with, and says whether more could follow.
    fn decode(&mut self) -> bool {
        const LONGEST_CHARACTER: usize = 4;
        self.piece.clear();
        self.used = 0;
        let length = match self.encoding {
            Encoding::Utf8 => {
                self.piece.extend(self.raw.utf8_chunks().next().map(|chunk| chunk.valid()));
                self.piece.len()
            }
            Encoding::Utf16(unit) => {
                let units = self.raw.as_chunks().0.iter().copied().map(unit);
                self.piece.extend(char::decode_utf16(units).map_while(Result::ok));
                2 * self.piece.encode_utf16().count()
            }
        };
        self.raw.drain(..length);
        self.raw.len() < LONGEST_CHARACTER
    }

    fn damage(&self) -> io::Error {
        let line = self.place.then(0).line;
        unreadable(&match self.encoding {
            Encoding::Utf8 => format!(
                "line {line} has the byte 0x{:02X}, so it is not in UTF-8, but perhaps in a code page such as \
                 Windows-1252",
                self.raw[0]
            ),
            Encoding::Utf16(_) => {
                format!("it seems to be in UTF-16, but is cut short or damaged on line {line}")
            }
        })
    }
}

#[cfg(feature = "serde")]
impl<R: Read> Text<R> {
    pub fn place(&self) -> Place {
        self.place
    }

    /// The next character that is no blank and no mark, which is left to be read, and its place.
    pub fn peek_past_blanks(&mut self) -> io::Result<Option<(char, Place)>> {
        while let Some(&byte) = self.ahead()?.first() {
            match self.piece.get(self.used..).and_then(|rest| rest.chars().next()) {
                // Files that were joined have a mark each.
                Some(MARK) => self.used += MARK.len_utf8(),
                Some(' ' | '\t' | '\r' | '\n') | None => self.read_exact(&mut [0])?,
                Some(next) => return Ok(Some((next, self.place.then(byte)))),
            }
        }
        Ok(None)
    }
}

impl<R: Read> Read for Text<R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.ahead()?.read(buffer)?;
        self.used += length;
        self.place = buffer[..length].iter().copied().fold(self.place, Place::then);
        Ok(length)
    }
}

/// The encoding of a text that has this `start`.
fn encoding(start: &[u8]) -> io::Result<Encoding> {
    // No formula and no JSON has a NUL, so a zero byte is the upper half of an ASCII character.
    let first_zero = start.iter().position(|&byte| byte == 0);
    let has_many_zeros = start.iter().filter(|&&byte| byte == 0).count() > start.len() / 8;
    Ok(match (start, first_zero) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..], _) => {
            return Err(unreadable("it is in UTF-32, or is not text"));
        }
        ([0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..], _) => {
            return Err(io::Error::other("it is compressed; unpack it first"));
        }
        ([0xff, 0xfe, ..], _) => Encoding::Utf16(u16::from_le_bytes),
        ([0xfe, 0xff, ..], _) => Encoding::Utf16(u16::from_be_bytes),
        (_, Some(place)) if has_many_zeros || place < 2 => {
            Encoding::Utf16(if place % 2 == 1 { u16::from_le_bytes } else { u16::from_be_bytes })
        }
        _ => Encoding::Utf8,
    })
}

fn unreadable(cause: &str) -> io::Error {
    io::Error::other(format!("{cause}; save it as UTF-8"))
}
