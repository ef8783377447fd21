//! Arranges the digits of a number, with its sign, point, separators and padding.

use std::iter::repeat_n;

use super::digits::Digits;
use super::sheet::Sheet;
use super::spec::{Align, Form, Spec};

pub(super) fn write(number: &impl Digits, spec: &Spec) -> String {
    let mut size = unsigned(number, spec);
    if spec.is_upper {
        size.make_ascii_uppercase();
    }
    let is_zero = size.chars().all(|digit| "0.%e+E".contains(digit)) && spec.form != Form::Hexadecimal;
    let sign = if number.is_negative() && !is_zero { "-" } else { spec.plus };
    if let Some(separator) = spec.separator.filter(|_| number.is_finite()) {
        let has_zeros = (spec.fill, spec.align) == ('0', Align::AfterSign);
        size = grouped(&size, separator, if has_zeros { spec.width.saturating_sub(sign.len()) } else { 0 });
    }
    let lacking = spec.width.saturating_sub(sign.len() + size.len());
    let (before, between, after) = match spec.align {
        Align::Left => (0, 0, lacking),
        Align::Centre => (lacking / 2, 0, lacking.div_ceil(2)),
        Align::Right => (lacking, 0, 0),
        Align::AfterSign => (0, lacking, 0),
    };
    let fill = |count| repeat_n(spec.fill, count);
    fill(before).chain(sign.chars()).chain(fill(between)).chain(size.chars()).chain(fill(after)).collect()
}

fn unsigned(number: &impl Digits, spec: &Spec) -> String {
    let places = spec.precision as i32;
    match spec.form {
        Form::Percent | Form::Sheet(Sheet { is_percent: true, .. }) if !number.is_finite() => {
            number.plain() + "%"
        }
        _ if !number.is_finite() => number.plain(),
        Form::Plain | Form::Whole => number.plain(),
        Form::Hexadecimal => format!("{:x}", number.units(0)),
        Form::Fixed => with_point(number.units(places).to_string(), spec.precision),
        Form::Percent => with_point(number.units(places + 2).to_string(), spec.precision) + "%",
        Form::Sheet(sheet) => by_pattern(number, sheet),
        Form::Scientific => {
            // Rounding may carry into a further digit, as 9.99 does into 10.0.
            let (digits, exponent) = (number.magnitude()..)
                .map(|exponent| (number.units(places - exponent).to_string(), exponent))
                .find(|(digits, _)| digits.len() <= spec.precision + 1)
                .expect("a larger exponent leaves fewer digits");
            format!("{}e{exponent:+03}", with_point(digits, spec.precision))
        }
    }
}

fn by_pattern(number: &impl Digits, sheet: Sheet) -> String {
    let power = 2 * i32::from(sheet.is_percent) - 3 * sheet.thousands as i32;
    let units = number.units(sheet.most_decimals as i32 + power).to_string();
    let digits = format!("{:0>1$}", units.trim_start_matches('0'), sheet.whole_digits + sheet.most_decimals);
    let (whole, decimals) = digits.split_at(digits.len() - sheet.most_decimals);
    let decimals = &decimals[..decimals.trim_end_matches('0').len().max(sheet.least_decimals)];
    [whole, if sheet.has_point { "." } else { "" }, decimals, if sheet.is_percent { "%" } else { "" }]
        .concat()
}

/// `digits` with a point before the last `places` of them.
fn with_point(digits: String, places: usize) -> String {
    let mut digits = format!("{digits:0>0$}", places + 1);
    if places > 0 {
        digits.insert(digits.len() - places, '.');
    }
    digits
}

/// `size` with its leading digits in threes, and with zeros before them until it is `width` long.
fn grouped(size: &str, separator: char, width: usize) -> String {
    let rest = size.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let mut digits = size[..size.len() - rest.len()].chars().rev().peekable();
    let mut backwards = String::new();
    while digits.peek().is_some() || backwards.len() + rest.len() < width {
        backwards.extend((backwards.len() % 4 == 3).then_some(separator));
        backwards.push(digits.next().unwrap_or('0'));
    }
    backwards.chars().rev().chain(rest.chars()).collect()
}
