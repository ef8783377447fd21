//! Checks a Food program and builds its tree.
//!
//! A scalar is one node. An array or struct that is no variable lies in a temporary of its call's
//! frame, and its node is that address. Such addresses never reach anything that the program can read.

mod ahead;
mod call;
mod construct;
mod convert;
mod declare;
mod expression;
mod frame;
mod function;
mod host;
mod keep;
mod literal;
mod name_of;
mod operator;
mod place;
mod scope;

use self::ahead::Ahead;
use self::frame::Frame;
use self::function::Body;
pub(super) use self::keep::{Additions, Keeping};
use super::declared::{Callable, Declared};
use super::ladder::Number;
use super::scopes::{Module, Scopes};
use super::slots::Slots;
use super::survey::Survey;
use super::syntax::{Item, Parsed};
use super::types::{Kind, Ty, Types};
use crate::diagnostic::{Code, Error, Span};
use crate::dialect::shared::names::Names;
use crate::dialect::shared::{Checked, Id, NO_VALUE, Problems, Reported};
use crate::layout::Shape;
use crate::tree::{Build, Builder, NodeId, Program, Term};

/// Adds to what is `declared`, which is empty outside an environment.
pub(super) fn program<'a>(
    parsed: &'a Parsed,
    mut problems: Problems<'a>,
    declared: &'a mut Declared,
    keeping: Option<Keeping<'a>>,
) -> Result<Program, Error> {
    let source = &**problems.request.source;
    let (b, names) = Names::new("Food", host::admit, &mut problems);
    let (Declared { types, scopes, functions }, survey) = (declared, Survey::new(parsed, source));
    let mut checker = Checker {
        source,
        parsed,
        table_length: functions.end() + survey.function_count(),
        survey,
        b,
        problems,
        names,
        types,
        scopes,
        functions,
        keeping,
        ahead: Ahead::default(),
        module: Scopes::TOP,
        enumeration: None,
        main: Frame::default(),
        call: None,
        function: None,
        bodies: Vec::new(),
        assignments: 0,
    };
    let (body, result) = checker.draft(Checker::main);
    checker.define_functions();
    checker.publish_functions();
    checker.open_main_frame();
    checker.b.splice(body);
    checker.problems.finish(checker.b, result)
}

struct Checker<'a> {
    source: &'a str,
    parsed: &'a Parsed,
    survey: Survey<'a>,
    b: Builder,
    problems: Problems<'a>,
    names: Names<'a>,
    types: &'a mut Types,
    scopes: &'a mut Scopes,
    functions: &'a mut Slots<Callable>,
    /// How many entries the table of functions has.
    table_length: usize,
    /// What the checker needs to keep declarations. Only an environment has it.
    keeping: Option<Keeping<'a>>,
    ahead: Ahead<'a>,
    /// Where names are declared, and looked up first.
    module: Module,
    /// The enum whose members are being declared, which can name the earlier ones bare.
    enumeration: Option<Ty>,
    main: Frame,
    /// The frame of the function that is being checked, if one is.
    call: Option<Frame>,
    /// The index of that function.
    function: Option<usize>,
    /// The functions that wait until every name is declared.
    bodies: Vec<Body<'a>>,
    /// How many assignments the present operand of a comma, argument or initialiser has had.
    assignments: usize,
}

/// An rvalue.
#[derive(Clone, Copy)]
struct Value {
    ty: Ty,
    node: NodeId,
    /// The `I64` length of a `T[]`.
    length: Option<NodeId>,
}

impl Value {
    fn new(ty: Ty, node: NodeId) -> Self {
        Self { ty, node, length: None }
    }
}

impl Build for Checker<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a> Checker<'a> {
    fn main(&mut self) -> Checked<Term> {
        self.declare_inputs();
        let items = &self.parsed.items[..];
        self.announce(Scopes::TOP, items);
        if let Some((&Item::Expression(last), rest)) = items.split_last() {
            self.items(rest);
            return self.unit(0, |this| this.value(last)).and_then(|value| self.export(value));
        }
        if items.is_empty() && self.keeping.is_none() {
            return Err(self.problems.error(Code::MissingValue, Span::default(), "the formula is empty"));
        }
        self.items(items);
        if self.keeping.is_none() {
            self.b.at(Span::trimmed(self.source).after()).fail(NO_VALUE);
        }
        Ok(Term::new(Shape::Null, []))
    }

    fn span(&self, id: Id) -> Span {
        self.parsed.syntax.span(id)
    }

    fn text(&self, span: Span) -> &'a str {
        span.text(self.source)
    }

    /// Counts `work` at the builder's span, and fails if checking should stop.
    fn charge(&mut self, work: usize) -> Checked<()> {
        self.problems.charge(&self.b, work, self.b.span)
    }

    fn number(&mut self, number: Number, node: NodeId) -> Value {
        Value::new(self.types.of(number), node)
    }

    fn void(&mut self) -> Value {
        Value::new(self.types.intern(Kind::Void), self.b.constant(0_u64))
    }

    /// Reports that what is at `span`, of type `found`, breaks `rule`.
    fn mistyped(&mut self, span: Span, rule: &str, found: Ty) -> Reported {
        self.problems.error(
            Code::TypeMismatch,
            span,
            format!("{rule}, but this is {}", self.types.quote(found)),
        )
    }

    /// Checks something that may hold one assignment, and has had `assignments` already.
    fn unit<T>(&mut self, assignments: usize, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.assignments, assignments);
        let outcome = check(self);
        self.assignments = outer;
        outcome
    }
}
