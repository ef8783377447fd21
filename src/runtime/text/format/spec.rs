//! Reads a format: `[[fill]align][sign][0][width][,][.precision][letter]`, as in Python, or else a
//! spreadsheet's pattern.

use std::ops::Range;

use super::sheet::Sheet;
use crate::diagnostic::quote;

pub(super) const MOST_WIDTH: usize = 1000;
pub(super) const MOST_PRECISION: usize = 100;

#[derive(Clone, Copy)]
pub(crate) struct Spec {
    pub(super) fill: char,
    pub(super) align: Align,
    /// What stands where a negative number has its minus.
    pub(super) plus: &'static str,
    pub(super) width: usize,
    /// What separates thousands.
    pub(super) separator: Option<char>,
    pub(super) precision: usize,
    pub(super) form: Form,
    pub(super) is_upper: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// The fill goes between the sign and the digits.
    AfterSign,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// As the number prints.
    Plain,
    Fixed,
    Percent,
    Scientific,
    Whole,
    Hexadecimal,
    Sheet(Sheet),
}

const ALIGNS: &[(char, Align)] =
    &[('<', Align::Left), ('^', Align::Centre), ('>', Align::Right), ('=', Align::AfterSign)];

#[rustfmt::skip]
const FORMS: &[(char, Form)] = &[
    ('f', Form::Fixed), ('F', Form::Fixed), ('%', Form::Percent), ('e', Form::Scientific), ('E', Form::Scientific),
    ('d', Form::Whole), ('x', Form::Hexadecimal), ('X', Form::Hexadecimal),
];

/// What is wrong with some bytes of a format.
pub(crate) struct Flaw {
    pub place: Range<usize>,
    pub message: String,
}

impl Spec {
    pub fn parse(text: &str) -> Result<Self, Flaw> {
        if Sheet::is_meant(text) {
            return Sheet::parse(text).map(Self::of_sheet);
        }
        let mut reader = SpecParser { text, at: 0 };
        let is_align = |second| ALIGNS.iter().any(|&(mark, _)| mark == second);
        let fill = text.chars().nth(1).filter(|&second| is_align(second)).and_then(|_| reader.bump());
        let align = reader.one_of(ALIGNS);
        let plus = reader.one_of(&[('+', "+"), (' ', " "), ('-', "")]).unwrap_or_default();
        let has_zero = reader.eat('0');
        let width = reader.number("width", MOST_WIDTH)?.unwrap_or(0);
        let separator_at = reader.at;
        let separator = reader.one_of(&[(',', ','), ('_', '_')]);
        let precision_at = reader.at;
        let precision = if reader.eat('.') { Some(reader.precision()?) } else { None };
        let letter_at = reader.at;
        let form = reader.one_of(FORMS).unwrap_or(Form::Plain);
        reader.end()?;

        let flaw = |place, message: &str| Err(Flaw { place, message: message.to_owned() });
        match (form, precision, separator) {
            (Form::Plain, Some(_), _) => {
                flaw(precision_at..letter_at, "`f`, `e` or `%` must follow the precision")
            }
            (Form::Whole | Form::Hexadecimal, Some(_), _) => {
                flaw(precision_at..letter_at, "a whole number has no digits after the point")
            }
            // Nobody writes a precision of none as `.00`, so `+0.00%` is half a spreadsheet's pattern.
            (Form::Percent, Some(0), _) if letter_at - precision_at > 2 => flaw(
                precision_at..letter_at,
                "here the point is followed by the number of decimals, as in '+.2%'",
            ),
            (Form::Hexadecimal, _, Some(_)) => {
                flaw(separator_at..precision_at, "hexadecimal digits are not grouped in thousands")
            }
            _ => Ok(Self {
                fill: fill.unwrap_or(if has_zero { '0' } else { ' ' }),
                align: align.unwrap_or(if has_zero { Align::AfterSign } else { Align::Right }),
                plus,
                width,
                separator,
                precision: precision.unwrap_or(6),
                form,
                is_upper: text[letter_at..].starts_with(char::is_uppercase),
            }),
        }
    }

    fn of_sheet(sheet: Sheet) -> Self {
        Self {
            fill: ' ',
            align: Align::Right,
            plus: "",
            width: 0,
            separator: sheet.is_grouped.then_some(','),
            precision: sheet.most_decimals,
            form: Form::Sheet(sheet),
            is_upper: false,
        }
    }

    /// The most characters of padding or leading zeros that it asks for.
    pub(super) fn padding(&self) -> usize {
        if let Form::Sheet(sheet) = self.form { sheet.whole_digits } else { self.width }
    }

    pub fn needs_integer(&self) -> bool {
        matches!(self.form, Form::Whole | Form::Hexadecimal)
    }
}

struct SpecParser<'t> {
    text: &'t str,
    at: usize,
}

impl SpecParser<'_> {
    fn bump(&mut self) -> Option<char> {
        self.text[self.at..].chars().next().inspect(|next| self.at += next.len_utf8())
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.text[self.at..].starts_with(wanted) && self.bump().is_some()
    }

    fn one_of<T: Copy>(&mut self, table: &[(char, T)]) -> Option<T> {
        table.iter().find(|&&(mark, _)| self.eat(mark)).map(|&(_, meaning)| meaning)
    }

    fn number(&mut self, name: &str, most: usize) -> Result<Option<usize>, Flaw> {
        let start = self.at;
        self.at += self.text[start..].bytes().take_while(u8::is_ascii_digit).count();
        match self.text[start..self.at].parse() {
            _ if self.at == start => Ok(None),
            Ok(number) if number <= most => Ok(Some(number)),
            _ => Err(Flaw { place: start..self.at, message: format!("the {name} can be {most} at most") }),
        }
    }

    /// What follows the point that has just been read.
    fn precision(&mut self) -> Result<usize, Flaw> {
        let message = || "the number of digits must follow the point".to_owned();
        self.number("precision", MOST_PRECISION)?
            .ok_or_else(|| Flaw { place: self.at - 1..self.at, message: message() })
    }

    fn end(&mut self) -> Result<(), Flaw> {
        let start = self.at;
        let Some(stray) = self.bump() else { return Ok(()) };
        let message = format!("{} has no meaning at this place in a format", quote(&stray.to_string()));
        Err(Flaw { place: start..self.at, message })
    }
}
