//! The Stone dialect: exact numbers, and operators that have no precedence.

mod check;
mod habits;
mod lex;
mod mixing;
mod operate;
mod parse;

use std::fmt;
use std::sync::Arc;

use super::editor::Use;
use super::shared::Problems;
use super::{Frontend, FunctionHelp, Outline, Request, Run, Session, Vocabulary};
use crate::diagnostic::Error;
use crate::layout::Shape;
use crate::runtime::Constant;
use crate::support::hash::HashSet;
use crate::tree::Program;
use crate::value::Value;

pub(super) struct Stone;

impl Frontend for Stone {
    fn name(&self) -> &'static str {
        "stone"
    }

    fn check(&self, request: Request<'_>) -> Result<Program, Error> {
        check::formula(request)
    }

    fn outline(&self, request: Request<'_>) -> Result<Outline, Error> {
        let mut problems = Problems::new(request);
        let parsed = parse::parse(&mut problems);
        let (syntax, lines) = problems.conclude(parsed)?;
        let mut names = syntax.spans(|node| matches!(node, parse::Expr::Name)).peekable();
        let (mut defined, mut uses) = (HashSet::default(), Vec::new());
        for line in lines {
            while let Some(span) = names.next_if(|span| span.end <= syntax.span(line.value).end) {
                let name = span.text(request.source);
                uses.extend((!defined.contains(name)).then(|| Use::value(name, request.vocabulary)));
            }
            defined.extend(line.name.map(|name| name.text(request.source)));
        }
        let callee =
            |node: &parse::Expr| if let parse::Expr::Call(name, _) = node { Some(*name) } else { None };
        let mut callees: Vec<_> = syntax.nodes().filter_map(callee).collect();
        callees.sort_by_key(|name| name.start);
        uses.extend(callees.iter().map(|name| Use::Function(name.text(request.source))));
        Ok(Outline::new(uses))
    }

    fn functions(&self, vocabulary: &Vocabulary) -> Vec<FunctionHelp> {
        let builtins =
            check::BUILT_IN.map(|(name, signature, summary)| FunctionHelp::new(name, signature, summary));
        FunctionHelp::list(vocabulary, FunctionHelp::bracketed, builtins)
    }

    fn session(&self) -> Option<Box<dyn Session>> {
        Some(Box::new(Self))
    }

    fn print(&self, value: &Value, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (value, value.to_exact()) {
            (_, Some(number)) if number.is_integer() => write!(f, "Number.Integer({number})"),
            (_, Some(number)) => {
                write!(f, "Number.Rational({}, {})", number.numerator(), number.denominator())
            }
            (Value::Bool(true), _) => f.write_str("Boolean(Boolean.TRUE)"),
            (Value::Bool(false), _) => f.write_str("Boolean(Boolean.FALSE)"),
            (Value::Null, _) => f.write_str("Null(Null.NULL)"),
            (Value::Text(text), _) => write!(f, "Text(\"{text}\")"),
            (other, _) => write!(f, "{other}"),
        }
    }
}

/// Every definition is a plain value, so the environment's constants are all that is kept.
impl Session for Stone {
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error> {
        let (program, names) = check::definitions(run.request())?;
        let Value::Tuple(values) = run.machine.eval(program)? else { return Ok(None) };
        let mut values = values.into_iter();
        for (name, value) in names.into_iter().zip(values.by_ref()) {
            let shape = Shape::infer(&value).unwrap_or(Shape::Null);
            let constant = Constant::new(value, shape).map_err(|stop| stop.into_error(run.limits))?;
            run.vocabulary.constants.insert(name, Arc::new(constant));
        }
        Ok(values.next())
    }
}
