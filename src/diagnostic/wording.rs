//! Helpers that keep messages short, safe to print and useful.

/// `text` in backquotes, cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    format!("`{}`", shorten(text, 40))
}

/// `1 argument`, `2 arguments`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing costs the product of the lengths, and nobody mistypes a name this long.
    if name.len() > 64 {
        return None;
    }
    let name = name.to_lowercase();
    let length = name.chars().count();
    let tolerance = if length < 3 { 0 } else { length / 3 };
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 4 * tolerance)
        // Nor does anybody write this many names by hand.
        .take(2000)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, candidate)| (distance, !candidate.starts_with(&name), candidate))
        .map(|(_, candidate)| candidate)
}

/// A message as one printable line of bounded length.
pub(super) fn tame(message: &str) -> String {
    shorten(message, 400)
}

fn shorten(text: &str, length: usize) -> String {
    let mut characters = text.chars();
    let mut short: String = characters.by_ref().take(length).map(visible).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}

/// A stand-in for a character that would move a terminal's cursor or reorder its text.
pub(super) fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('�'),
        '\x7f'..='\u{9f}' | '\u{61c}' | '\u{200e}' | '\u{200f}' => '�',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '�',
        _ => character,
    }
}
