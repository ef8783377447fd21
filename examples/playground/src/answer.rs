//! All that the page shows of a formula.

use std::fmt::Display;

use formulift::{Code, CompletionKind, Diagnostic, Engine, Error, Type, Value};
use serde::Serialize;
use serde_json::{Deserializer, Map};

use crate::question::Question;
use crate::{inputs, plot};

#[derive(Default, Serialize)]
pub struct Answer {
    /// As the dialect prints it.
    value: Option<String>,
    mistakes: Vec<Mistake>,
    offers: Vec<Offer>,
    plot: Option<Vec<plot::Point>>,
}

#[derive(Serialize)]
struct Mistake {
    /// `None` if it is not the formula's.
    span: Option<[usize; 2]>,
    message: String,
    help: Option<String>,
    fix: Option<Edit>,
}

/// A completion.
#[derive(Serialize)]
struct Offer {
    edit: Edit,
    label: String,
}

#[derive(Serialize)]
struct Edit {
    span: [usize; 2],
    text: String,
}

impl Answer {
    pub fn to(question: &Question) -> Self {
        let engine = match question.engine(Question::STEPS) {
            Ok(engine) => engine,
            Err(error) => return Self::refusal(error),
        };
        let text = Some(question.document.as_str()).filter(|text| !text.trim().is_empty()).unwrap_or("{}");
        let document: Map<_, _> = match serde_json::from_str(text) {
            Ok(document) => document,
            Err(error) => return Self::refusal(format!("the document is not a JSON object: {error}")),
        };
        let plot = plot::points(question);
        // A graph needs no `x` from the document.
        let is_only_graph = plot.is_some() && !document.contains_key("x");
        let mut answer =
            Self { plot, offers: offers(question, &engine, &inputs::of(&document)), ..Self::default() };
        if question.formula.trim().is_empty() || is_only_graph {
            return answer;
        }
        match evaluate(&engine, &question.formula, text) {
            Ok(value) => answer.value = Some(value.display(question.dialect).to_string()),
            Err(error) => {
                let mistake = |diagnostic| Mistake::new(question, diagnostic);
                answer.mistakes = error.diagnostics().iter().map(mistake).collect();
            }
        }
        answer
    }

    /// The answer to a question that is wrong elsewhere than in its formula.
    pub fn refusal(reason: impl Display) -> Self {
        let mistake = Mistake { span: None, message: reason.to_string(), help: None, fix: None };
        Self { mistakes: vec![mistake], ..Self::default() }
    }
}

fn evaluate(engine: &Engine, formula: &str, document: &str) -> Result<Value, Error> {
    engine.rule(formula)?.eval(&mut Deserializer::from_str(document))
}

impl Mistake {
    fn new(question: &Question, diagnostic: &Diagnostic) -> Self {
        Self {
            span: (diagnostic.code() != Code::Document).then(|| question.positions(diagnostic.span())),
            message: diagnostic.message().to_owned(),
            help: diagnostic.help().map(str::to_owned),
            fix: diagnostic
                .fix()
                .map(|fix| Edit { span: question.positions(fix.span()), text: fix.replacement().to_owned() }),
        }
    }
}

/// The best few names for the cursor's place. A function is shown by its signature.
fn offers(question: &Question, engine: &Engine, inputs: &[(&str, Type)]) -> Vec<Offer> {
    let functions = engine.functions();
    let completions = engine.complete(&question.formula, question.cursor_offset(), inputs);
    let offers = completions.iter().take(8).map(|completion| {
        let text = completion.text();
        let is_function = completion.kind() == CompletionKind::Function;
        let function = functions.iter().find(|function| is_function && function.name() == text);
        Offer {
            edit: Edit { span: question.positions(completion.span()), text: text.to_owned() },
            label: function.map_or(text, |function| function.signature()).to_owned(),
        }
    });
    offers.collect()
}
