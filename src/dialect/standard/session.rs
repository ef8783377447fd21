//! Keeps Standard's `let` definitions from one run to the next.
//!
//! A value becomes one of the environment's constants. A lambda is kept as its syntax and whatever
//! its free names meant when it was defined.

use std::sync::Arc;

use super::check::{
    Cell, Checker, Definitions, Driver, FrameId, Function, Lambda, Name, Operand, Saved, SavedLambda, Val,
};
use super::library::{LIBRARY, read};
use super::resolve::Resolved;
use super::syntax::Expr;
use crate::diagnostic::{Error, Span};
use crate::dialect::session::{Run, Session};
use crate::dialect::shared::{Checked, Id, Problems};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::runtime::Constant;
use crate::support::hash::{HashMap, HashSet};
use crate::support::stack::descend;
use crate::tree::Term;
use crate::value::{Exact, Value};

#[derive(Default)]
pub(super) struct Functions(Definitions);

impl Session for Functions {
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error> {
        let mut problems = Problems::new(run.request());
        let parsed = match read(&mut problems) {
            Ok(parsed) => Arc::new(parsed),
            Err(reported) => return problems.conclude(Err(reported)),
        };
        let driver = Driver { parsed: &parsed, library: LIBRARY, problems, saved: Some(&self.0) };
        let (program, (definitions, cells)) = driver.check(|checker| Export::check(checker, &parsed))?;
        let shapes = match &program.result {
            Shape::Tuple(shapes) => shapes.to_vec(),
            _ => Vec::new(),
        };
        let Value::Tuple(values) = run.machine.eval(program)? else { return Ok(None) };
        let mut values = values.into_iter();
        for (((cell, literal_value), shape), value) in cells.into_iter().zip(shapes).zip(values.by_ref()) {
            let mut constant = Constant::new(value, shape).map_err(|stop| stop.into_error(run.limits))?;
            constant.literal_value = literal_value;
            cell.get_or_init(|| Arc::new(constant));
        }
        for (name, saved) in definitions {
            self.forget(&name);
            run.vocabulary.constants.remove(&name);
            match saved {
                Saved::Value(cell) => {
                    run.vocabulary.constants.extend(cell.get().map(|constant| (name, constant.clone())))
                }
                function => _ = self.0.insert(name, function),
            }
        }
        Ok(values.next())
    }

    fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }
}

/// The cell of each value that is defined, with the exact value of what it will hold, if that is made of literals.
type Cells = Vec<(Cell, Option<Exact>)>;

/// Checks one run, and makes results of all the values that its definitions hold.
struct Export<'a, 'c> {
    checker: &'c mut Checker<'a>,
    parsed: &'a Arc<Resolved>,
    /// A term for each of `cells`, and then one for the run's own value if it has one.
    terms: Vec<Term>,
    cells: Cells,
    lambdas: HashMap<(Id, FrameId), Arc<SavedLambda>>,
}

impl<'a, 'c> Export<'a, 'c> {
    /// The program's result, which is a tuple of `terms`, with the run's definitions and their cells.
    fn check(
        checker: &'c mut Checker<'a>,
        parsed: &'a Arc<Resolved>,
    ) -> Checked<(Term, (Definitions, Cells))> {
        let mut export =
            Self { checker, parsed, terms: Vec::new(), cells: Vec::new(), lambdas: HashMap::default() };
        let definitions = export.definitions()?;
        Ok((Term::tuple(export.terms), (definitions, export.cells)))
    }

    fn definitions(&mut self) -> Checked<Definitions> {
        let parsed = self.parsed;
        let (definitions, body) = match &parsed.syntax[parsed.root] {
            Expr::Let(definitions, body) => (&definitions[..], *body),
            _ => (&[][..], Some(parsed.root)),
        };
        if !definitions.is_empty() {
            self.checker.define_all(parsed.root, definitions);
        }
        let (frame, value) = (self.checker.frame, body.map(|body| self.checker.value(body)));
        let mut saved = Definitions::default();
        for (position, &(span, _)) in definitions.iter().enumerate().rev() {
            let name = Name {
                text: parsed.name(span),
                local: Some(parsed.first_local(parsed.root).after(position)),
            };
            if !saved.contains_key(name.text) {
                saved.extend(
                    self.save(name, span, frame, 0)?.map(|definition| (name.text.to_owned(), definition)),
                );
            }
        }
        self.terms.extend(value.transpose()?);
        Ok(saved)
    }

    /// What `name` means in `frame`, if anything.
    fn save(&mut self, name: Name<'_>, span: Span, frame: FrameId, depth: usize) -> Checked<Option<Saved>> {
        self.checker.frame = frame;
        self.checker.charge(1, span)?;
        let Some(val) = self.checker.lookup(name, span).transpose()? else {
            return Ok(self.checker.function(name.text).map(|_| Saved::Named(name.text.to_owned())));
        };
        Ok(Some(match val {
            Val::Function(Function::Lambda(lambda), _) => {
                Saved::Lambda(descend(|| self.save_lambda(lambda, span, depth))?)
            }
            Val::Function(_, name) => Saved::Named(name.to_owned()),
            val => {
                let (cell, literal_value) = (Cell::default(), self.checker.exact_value(&val));
                self.terms.push(self.checker.term(&Operand { val, span })?);
                self.cells.push((cell.clone(), literal_value));
                Saved::Value(cell)
            }
        }))
    }

    fn save_lambda(&mut self, lambda: Lambda<'a>, span: Span, depth: usize) -> Checked<Arc<SavedLambda>> {
        if let Some(saved) = self.lambdas.get(&(lambda.id, lambda.frame)) {
            return Ok(saved.clone());
        }
        let nesting = self.checker.limits().nesting;
        let origin = self.checker.frames.root(lambda.frame).origin;
        if let Some(saved) = origin.filter(|saved| saved.id == lambda.id) {
            return Ok(saved.clone());
        }
        let (mut captured, mut seen) = (Definitions::default(), HashSet::default());
        let names = lambda
            .captures()
            .map(|mention| Name { text: lambda.parsed.name(mention.span), local: mention.local });
        for name in names.filter(|name| depth < nesting && seen.insert(name.text)) {
            let saved = self.save(name, span, lambda.frame, depth + 1)?;
            captured.extend(saved.map(|saved| (name.text.to_owned(), saved)));
        }
        let below = captured
            .values()
            .map(|saved| if let Saved::Lambda(inner) = saved { inner.depth } else { 0 })
            .max();
        let parsed = origin.map_or(self.parsed, |saved| &saved.parsed).clone();
        let saved = Arc::new(SavedLambda { parsed, id: lambda.id, captured, depth: 1 + below.unwrap_or(0) });
        if depth + saved.depth > nesting {
            return Err(self.checker.problems.refuse(Limit::Nesting, span));
        }
        self.lambdas.insert((lambda.id, lambda.frame), saved.clone());
        Ok(saved)
    }
}
