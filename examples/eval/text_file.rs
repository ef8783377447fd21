//! Reads text as editors save it.

use std::io::{self, Read};

/// Far beyond the longest formula, in any encoding. It keeps an endless file from filling the memory.
const LARGEST: u64 = 64 << 20;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
pub fn read(path: &str) -> io::Result<String> {
    let mut bytes = Vec::new();
    if std::fs::File::open(path)?.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 > LARGEST {
        return Err(io::Error::other(format!("it has more than {} MiB", LARGEST >> 20)));
    }
    let text = decode(&bytes).map_err(|cause| io::Error::other(format!("{cause}; save it as UTF-8")))?;
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    // No formula has a NUL, so a zero byte is the upper half of an ASCII character.
    let first_zero = bytes.iter().position(|&byte| byte == 0);
    match (bytes, first_zero) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..], _) => Err("it is in UTF-32, or is not text".into()),
        ([0xff, 0xfe, ..], _) => utf16(bytes, u16::from_le_bytes),
        ([0xfe, 0xff, ..], _) => utf16(bytes, u16::from_be_bytes),
        (_, Some(place)) if bytes.iter().filter(|&&byte| byte == 0).count() > bytes.len() / 8 => {
            utf16(bytes, if place % 2 == 1 { u16::from_le_bytes } else { u16::from_be_bytes })
        }
        _ => str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
            let (good, bad) = bytes.split_at(error.valid_up_to());
            let line = good.split(|&byte| byte == b'\n').count();
            format!(
                "line {line} has the byte 0x{:02X}, so it is not in UTF-8, but perhaps in a code page such as \
                 Windows-1252",
                bad[0]
            )
        }),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
    text.ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| "it seems to be in UTF-16, but is cut short or damaged".into())
}
