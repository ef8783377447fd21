//! No document makes a rule panic, and how it is read makes no difference.

use std::sync::LazyLock;

use formulift::{Code, Fractions, Rule};
use serde_json::Deserializer;

use crate::support::generate::{Choices, documents};
use crate::support::oracle;
use crate::{examine, modest};

/// They last from one input to the next, so that their tables of shapes fill and overflow.
static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let engines = [Fractions::F64, Fractions::Exact].map(|kind| modest().fractions(kind).build().unwrap());
    let rule = |seed: u8| {
        let mut random = fastrand::Rng::with_seed(seed.into());
        engines[usize::from(seed % 2)].rule(&documents::rule(&mut Choices::new(|| random.u8(..)))).unwrap()
    };
    (0..=u8::MAX).map(rule).collect()
});

/// Runs one of 256 rules over `text`, which need not be JSON.
pub fn run(rule: u8, text: &[u8]) {
    let rule = &RULES[usize::from(rule)];
    let borrowed = rule.eval(&mut Deserializer::from_slice(text));
    let copied = rule.eval(&mut Deserializer::from_reader(text));
    match (&borrowed, &copied) {
        // The two may place a mistake in the JSON a column apart.
        (Err(first), Err(second)) if first.code() == Code::Document => {
            assert_eq!(second.code(), Code::Document)
        }
        _ => oracle::same(&copied, &borrowed).unwrap_or_else(|difference| panic!("{difference}\n{rule:?}")),
    }
    borrowed.err().inspect(|error| examine(error, rule.source()));
}
