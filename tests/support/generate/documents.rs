//! Documents with gaps and surprises, and rules that reach into them.
//!
//! In a form, `N`, `T` and `B` stand for a number, a text and a `bool`, and `M` for a list of numbers. `R` is an
//! item, which has the [`FIELDS`], `Q` a list of items, and `H` an object of items under any keys. `@` is the
//! name of a new item, which is in scope for the rest of the form.

use serde_json::{Map, Value, json};

use super::Choices;

/// The keys of an item, and so of a document.
pub const FIELDS: [(&str, char); 8] =
    [("n", 'N'), ("s", 'T'), ("ok", 'B'), ("ns", 'M'), ("r", 'R'), ("rs", 'Q'), ("qs", 'Q'), ("h", 'H')];

#[rustfmt::skip]
const FORMS: [(char, &[&str]); 7] = [
    ('N', &[
        "R.n", "R['n']", "N + N", "N ?? N", "len(Q)", "len(R)", "len(H)", "len(M)", "sum(M)", "max(M)", "last(M)",
        "Q.count(@ => B)", "let @ = R; N", "(@ => N)(R)", "reduce(Q, 0, (sum, @) => sum + (N ?? 1))",
        "let f = @ => N; f(R)", "let f = @ => N; Q.map(f).sum()", "index_of(Q, R)", "len(unique(Q))",
        "len(text(R))",
    ]),
    ('T', &["R.s", "T ?? 'a'", "T ++ T", "keys(H).join(',')", "keys(R).join(',')", "first(keys(H))", "text(M)"]),
    ('B', &[
        "R.ok", "B && B", "B || B", "not B", "N > N", "T == T", "N in M", "T in H", "'a' in H", "'n' in R", "T in R",
        "contains(R, 's')", "R == null", "N != null", "null != Q", "R[T] != null", "R == R", "H != H", "R in Q",
        "Q.any(@ => B)", "all(Q, @ => B)", "let @ = R; @ != null && B",
    ]),
    ('M', &["R.ns", "M ++ M", "M ?? []", "[N, N]", "Q.map(@ => N)", "flatten(Q.map(@ => M))", "sort(M)"]),
    ('R', &[
        "R.r", "R.r", "R ?? R", "R ?? {}", "B ? R : R", "if(B, R, null)", "coalesce(R, R)", "first(Q)", "get(Q, -1)",
        "(Q ++ [R])[0]", "[R, R][B ?? false]", "Q.find(@ => B)", "H[T]", "H.a", "{x: R, y: N}.x", "{a: R, b: R}[T]",
        "(N, R).1", "{n: N, r: R} ?? R", "let @ = R; R", "let f = @ => R; f(R)", "reduce(Q, null, (_, item) => item)",
    ]),
    ('Q', &[
        "R.rs", "R.qs", "Q ++ Q", "Q ?? Q", "Q ?? []", "B ? Q : Q", "[R, R]", "values(H)", "Q.filter(@ => B)",
        "Q.map(@ => R)", "Q.sort(@ => N)", "reverse(Q)", "slice(Q, 1)", "flatten(Q.map(@ => Q))", "flatten([Q, Q])",
        "zip(Q, Q).map(pair => pair.1)",
    ]),
    ('H', &["R.h", "H ?? H", "H ?? {}", "B ? H : H"]),
];

pub fn rule(choices: &mut Choices<'_>) -> String {
    let (kind, depth) = (choices.pick(&['N', 'B', 'T', 'M', 'N', 'B', 'R', 'Q']), 1 + choices.below(4));
    expression(choices, kind, depth, 0)
}

/// `items` is how many are in scope.
fn expression(choices: &mut Choices<'_>, kind: char, depth: usize, mut items: usize) -> String {
    if depth == 0 || choices.one_in(6) {
        let fitting: Vec<_> = FIELDS.iter().filter(|field| field.1 == kind).collect();
        let key = choices.pick(&fitting).0;
        return match items.checked_sub(1 + choices.below(3) / 2) {
            Some(item) if kind == 'R' && choices.one_in(2) => format!("v{item}"),
            Some(item) => format!("v{item}.{key}"),
            None => key.to_owned(),
        };
    }
    let forms = FORMS.iter().find(|forms| forms.0 == kind).expect("each kind has forms").1;
    let (form, name) = (choices.pick(forms), items);
    // An item that a `let` defines is in scope only after the semicolon, and a named lambda's only before it.
    let fill = |symbol: char| {
        match symbol {
            '@' if !form.starts_with("let @") => items = name + 1,
            ';' => items = name + usize::from(form.starts_with("let @")),
            ')' if form.starts_with("(@") => items = name,
            _ => {}
        }
        match symbol {
            '@' => format!("v{name}"),
            'A'..='Z' => expression(choices, symbol, depth - 1, items),
            _ => symbol.to_string(),
        }
    };
    format!("({})", form.chars().map(fill).collect::<String>())
}

pub fn document(choices: &mut Choices<'_>) -> Value {
    let odds = choices.pick(&[256, 256, 40, 10]);
    Maker { choices, odds }.item(3)
}

struct Maker<'a, 'c> {
    choices: &'a mut Choices<'c>,
    /// Against a value's being of the wrong kind.
    odds: usize,
}

impl Maker<'_, '_> {
    fn item(&mut self, depth: usize) -> Value {
        let mut item = Map::new();
        let start = self.choices.below(FIELDS.len());
        for &(key, kind) in FIELDS.iter().cycle().skip(start).take(FIELDS.len()) {
            if !self.choices.one_in(2 + 2 * depth) && (depth > 0 || !"RQH".contains(kind)) {
                item.insert(key.to_owned(), self.value(kind, depth.saturating_sub(1)));
            }
        }
        item.into()
    }

    fn value(&mut self, kind: char, depth: usize) -> Value {
        let is_wrong = self.choices.one_in(self.odds);
        let (kind, length) =
            (if is_wrong { self.choices.pick(&FIELDS).1 } else { kind }, self.choices.below(4));
        match kind {
            _ if self.choices.one_in(12) => Value::Null,
            'N' if self.choices.one_in(4) => json!(self.choices.below(40) as f64 / 4.0),
            'N' => json!(self.choices.below(9)),
            'T' if self.choices.one_in(4) => json!(self.choices.pick(&FIELDS).0),
            'T' => json!(self.choices.key()),
            'B' => json!(self.choices.one_in(2)),
            'M' => (0..length).map(|_| self.value('N', depth)).collect(),
            'Q' => (0..length).map(|_| self.value('R', depth / 2)).collect(),
            'H' => (0..length).map(|_| (self.choices.key(), self.value('R', depth / 2))).collect(),
            _ => self.item(depth),
        }
    }
}
