//! No text makes a front end panic or point outside the source, and what checks can be run.

use std::sync::LazyLock;

use formulift::{Code, Dialect, Engine, Error, Fractions, RecordType, Type, Value};

use crate::support::generate::Choices;
use crate::{examine, modest};

/// One way to set a dialect up, with inputs of the types that it takes and a value for each.
struct Setup {
    engine: Engine,
    inputs: Vec<(&'static str, Type)>,
    arguments: Vec<Value>,
}

static SETUPS: LazyLock<Vec<[Setup; 2]>> = LazyLock::new(|| {
    let setup = |dialect, is_lax| {
        let fractions =
            if is_lax && dialect == Dialect::Standard { Fractions::Exact } else { Fractions::F64 };
        let builder = modest().dialect(dialect).implicit_multiplication(is_lax).fractions(fractions);
        // An input that a dialect cannot hold would end every check early.
        let inputs = if dialect == Dialect::Standard { standard_inputs() } else { vec![("n", Type::I32)] };
        let mut choices = Choices::new(|| 1);
        let arguments = inputs.iter().map(|(_, ty)| choices.value(ty)).collect();
        Setup { engine: builder.build().unwrap(), inputs, arguments }
    };
    Dialect::ALL.iter().map(|&dialect| [false, true].map(|is_lax| setup(dialect, is_lax))).collect()
});

fn standard_inputs() -> Vec<(&'static str, Type)> {
    let record =
        RecordType::new("Item").with_field("a", Type::I64).with_field("s", Type::optional(Type::Text));
    vec![
        ("x", Type::F64),
        ("n", Type::I32),
        ("b", Type::Bool),
        ("s", Type::Text),
        ("o", Type::optional(Type::F64)),
        ("t", Type::Timestamp),
        ("p", Type::Exact),
        ("m", Type::map(Type::I64)),
        ("l", Type::list(record.into())),
    ]
}

fn setup(dialect: Dialect, source: &str) -> &'static Setup {
    &SETUPS[Dialect::ALL.iter().position(|&own| own == dialect).unwrap()][source.len() % 2]
}

pub fn check(dialect: Dialect, source: &str) {
    let Setup { engine, inputs, arguments } = setup(dialect, source);
    match engine.compile(source, inputs) {
        Ok(formula) => {
            assert!(engine.outline(source).is_ok(), "it checks, but does not parse");
            formula
                .eval(arguments)
                .map_or_else(|error| examine(&error, source), |value| drop(value.to_string()));
        }
        Err(error) => {
            examine(&error, source);
            if source.len().is_multiple_of(3) && engine.variables(source).is_ok() {
                try_fixes(engine, &error, source);
            }
        }
    }
}

/// Runs each of `lines` in one environment, whether or not those before it failed.
pub fn run_in_turn(dialect: Dialect, lines: &str) {
    let mut environment = setup(dialect, lines).engine.environment();
    for line in lines.lines() {
        match environment.run(line) {
            Ok(value) => drop(value.map(|value| value.to_string())),
            // It may point into an earlier line.
            Err(error) => examine(&error, error.formula().unwrap_or_default()),
        }
    }
}

/// Each offer replaces a part of the source, wherever the cursor is.
pub fn complete(dialect: Dialect, source: &str, cursor: usize) {
    let Setup { engine, inputs, .. } = setup(dialect, source);
    for offer in engine.complete(source, cursor, inputs) {
        assert!(source.get(offer.span()).is_some() && !offer.text().is_empty(), "{offer:?}");
    }
}

/// No fix breaks the syntax of a formula that had it right, though one may uncover foreign notation, or add a `*`
/// that then needs brackets.
fn try_fixes(engine: &Engine, error: &Error, source: &str) {
    for fix in error.diagnostics().iter().filter_map(|problem| problem.fix()) {
        let mut mended = source.to_owned();
        mended.replace_range(fix.span(), fix.replacement());
        if let Err(error) = engine.variables(&mended) {
            assert!(
                matches!(error.code(), Code::Limit | Code::Notation | Code::MixedOperators),
                "{mended:?}: {error}"
            );
        }
    }
}
