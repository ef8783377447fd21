//! `matches` with a literal pattern, against the regex crate alone.

use formulift::{Column, Engine, Type};
use regex::Regex;

use crate::numeric::QUICK;
use crate::race::{Table, each};

type Text = fn(&mut fastrand::Rng) -> String;

const PATTERNS: &[(&str, &str, Text)] = &[
    ("email", r"^[\w.+-]+@[a-z0-9-]+\.[a-z]{2,}$", |random| {
        format!("{}{}{}.com", word(random), ["@", "@", " at "][random.usize(..3)], word(random))
    }),
    ("code", r"^[A-Z]{2}-\d{4}$", |random| {
        format!("{}-{}", ["NO", "SE", "de"][random.usize(..3)], random.u32(..12_000))
    }),
    ("image", r":(latest|v?\d+\.\d+-rc)$", |random| {
        format!("{}/{}:{}", word(random), word(random), ["latest", "1.24", "v2.0-rc"][random.usize(..3)])
    }),
    ("keyword", r"(?i)error|timed? ?out|refused", line),
    ("address", r"\b\d{1,3}(\.\d{1,3}){3}\b", line),
];

fn word(random: &mut fastrand::Rng) -> String {
    (0..random.usize(3..12)).map(|_| random.lowercase()).collect()
}

/// A line of a log, of about 150 bytes.
fn line(random: &mut fastrand::Rng) -> String {
    let mut words: Vec<_> = (0..18).map(|_| word(random)).collect();
    words[random.usize(..18)] = ["Timeout", "10.0.14.2", "ok", "404"][random.usize(..4)].into();
    words.join(" ")
}

pub fn race() {
    let mut table = Table::new("A literal pattern");
    for &(name, pattern, text) in PATTERNS {
        let mut random = fastrand::Rng::with_seed(1);
        let texts: &Vec<_> = &(0..4096).map(|_| text(&mut random)).collect();
        let regex = Regex::new(pattern).expect("the pattern is valid");
        let source = format!("matches(s, r'{pattern}')");
        let ours = Engine::new().compile_fn::<(&str,), bool>(&source, &["s"]).expect("the formula compiles");
        let formula = Engine::new().compile(&source, &[("s", Type::Text)]).expect("the formula compiles");
        let mut verdicts = vec![false; texts.len()];
        let batch = move |out: &mut [f64]| {
            formula.eval_batch(&[Column::from(texts)], &mut verdicts).expect("the batch runs");
            out.iter_mut().zip(&verdicts).for_each(|(out, &verdict)| *out = verdict.into());
        };
        let runners = [
            ("regex", each(texts, move |text| regex.is_match(text).into())),
            ("matches", each(texts, move |text| ours.call(text).map_or(f64::NAN, f64::from))),
            ("matches, in a batch", Box::new(batch)),
        ];
        table.heat(name, texts.len(), QUICK, runners.into());
    }
    table.print("ns a text", 1.0);
    table.at_most("matches", 1.2, "regex");
    table.at_most("matches, in a batch", 1.2, "regex");
}
