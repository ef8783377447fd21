//! Checks statements, which define variables and assign to them.

use super::check::{Checker, Typed, admit};
use super::globals::{CYCLE, Earlier, FINISHED, FIRST_CELL, Global, Globals, State, Variable};
use super::parse::parse;
use super::syntax::{Expr, Statement};
use super::types::{Kind, Ty};
use crate::diagnostic::{Code, Diagnostic, Error, Span, closest, quote};
use crate::dialect::Request;
use crate::dialect::shared::names::Names;
use crate::dialect::shared::{Checked, Id, Problems};
use crate::layout::Shape;
use crate::runtime::Problem;
use crate::support::hash::HashMap;
use crate::tree::{Binary, Dynamic, NodeId, Op, Program, Term};
use crate::value::{Scalar, Word};

/// What one statement does to an environment's names, once it has finished.
pub(super) enum Change {
    Nothing,
    Define(String, Variable),
    Reset,
}

/// The program, and the change that each of its statements makes.
pub(super) fn check<'a>(
    request: Request<'a>,
    earlier: Option<Earlier<'a>>,
) -> Result<(Program, Vec<Change>), Error> {
    let mut problems = Problems::new(request);
    let (syntax, statements) = match parse(&mut problems) {
        Ok(parsed) => parsed,
        Err(reported) => return problems.conclude(Err(reported)),
    };
    let assigned = |statement: &Statement| {
        if let Statement::Assign(name, _) = statement { Some(name.text(request.source)) } else { None }
    };
    let globals = Globals {
        own: HashMap::default(),
        earlier: earlier.map(|earlier| earlier.variables),
        free: earlier.map_or(&[], |earlier| earlier.free),
        end: earlier.map_or(FIRST_CELL, |earlier| earlier.end),
        program: earlier.map_or(0, |earlier| earlier.program),
        has_cells: earlier.is_some()
            || syntax.nodes().any(|node| matches!(node, Expr::Lambda(_) | Expr::Quote(_))),
        reassigned: earlier.is_none().then(|| statements.iter().filter_map(assigned).collect()),
    };
    let (b, names) = Names::integers("Zilly", Scalar::I64, admit, &mut problems);
    let mut checker = Checker {
        source: request.source,
        syntax: &syntax,
        b,
        problems,
        names,
        globals,
        params: Vec::new(),
        frames: Vec::new(),
        known: Vec::new(),
        evaluation: None,
        z: Kind::Z.into(),
    };
    let (result, changes) = checker.program(&statements);
    checker.b.program.globals = if checker.globals.has_cells { checker.globals.end } else { 0 };
    checker.problems.finish(checker.b, result).map(|program| (program, changes))
}

impl<'a> Checker<'a> {
    fn program(&mut self, statements: &[Statement]) -> (Checked<Term>, Vec<Change>) {
        self.define_inputs();
        let is_kept = self.globals.reassigned.is_none();
        let (mut value, mut changes) = (None, Vec::new());
        for &statement in statements {
            if self.globals.has_cells {
                let cycle = self.cycle();
                let next = self.b.with(Binary::Add, cycle, 2);
                self.write_global(CYCLE, next);
            }
            value = None;
            changes.push(match statement {
                Statement::Define(ty, name, value) => self.definition(ty, name, value),
                Statement::Assign(name, value) => self.assignment(name, value),
                Statement::Reset => self.reset(),
                Statement::Evaluate(id) => {
                    value = Some(self.expr(id));
                    Change::Nothing
                }
            });
            if is_kept {
                let finished = self.b.constant(changes.len() as u64);
                self.write_global(FINISHED, finished);
            }
        }
        if value.is_none() && !is_kept {
            self.b.at(Span::trimmed(self.source).after());
            self.b.fail(crate::dialect::shared::NO_VALUE);
        }
        let result =
            value.map_or(Ok(Term::new(Shape::Null, [])), |value| value.map(|value| self.export(&value)));
        (result, changes)
    }

    /// Makes each input a variable that holds what the host gave.
    fn define_inputs(&mut self) {
        for input in self.problems.request.inputs.iter() {
            let contents = self.names.input(&input.name).map(|term| self.import(&term));
            let cell = self.globals.new_cell();
            self.store(
                &input.name,
                contents.clone().map(|contents| contents.ty),
                cell,
                contents.map(|contents| contents.value),
            );
        }
    }

    fn definition(&mut self, ty: Id, span: Span, value: Id) -> Change {
        let (name, ty) = (span.text(self.source), self.ty(ty));
        if self.globals.has(name) {
            let problem =
                Diagnostic::new(Code::DuplicateName, span, format!("{} is already defined", quote(name)));
            self.problems
                .report(problem.with_help(format!("to change it, leave out the type: `{name} := …;`")));
        }
        let is_fixed = self.globals.reassigned.as_ref().is_some_and(|reassigned| !reassigned.contains(name));
        if is_fixed && !self.curried(value).is_empty() {
            let known = self.declare_lambda(value);
            self.globals.own.insert(name, Global { ty: ty.clone(), cell: 0, state: State::Fixed(known) });
            // A mistake has been reported, and will fail the program.
            let _ = self.define_lambda(value, known).and_then(|(found, _)| self.demand(&found, &ty?, value));
            return Change::Nothing;
        }
        let cell = self.globals.new_cell();
        self.globals.own.insert(name, Global { ty: ty.clone(), cell, state: State::Undefined });
        let contents = self.checked_value(value, &ty);
        self.store(name, ty.clone(), cell, contents);
        ty.map_or(Change::Nothing, |ty| Change::Define(name.to_owned(), Variable { ty, cell }))
    }

    fn assignment(&mut self, span: Span, value: Id) -> Change {
        let (name, vocabulary) = (span.text(self.source), self.problems.request.vocabulary);
        let global = self.globals.get(name).ok_or_else(|| {
            if vocabulary.constants.contains_key(name)
                || super::apply::Primitive::find(vocabulary, name, 0).is_some()
            {
                return self.problems.error(
                    Code::NotAssignable,
                    span,
                    format!("{} is a constant, and cannot be reassigned", quote(name)),
                );
            }
            let problem = Diagnostic::new(Code::UnknownName, span, format!("unknown name {}", quote(name)));
            self.problems.report(match closest(name, self.globals.names()) {
                None => problem.with_help(format!("to define it, give its type, as in `Z {name} := …;`")),
                meant => problem.suggesting(meant),
            })
        });
        let contents = self.checked_value(value, &global.clone().and_then(|global| global.ty));
        global.into_iter().for_each(|global| self.store(name, global.ty, global.cell, contents));
        Change::Nothing
    }

    fn reset(&mut self) -> Change {
        (self.globals.own, self.globals.earlier) = (HashMap::default(), None);
        if self.problems.charge(&self.b, self.problems.request.inputs.len(), self.b.span).is_ok() {
            self.define_inputs();
        }
        Change::Reset
    }

    fn checked_value(&mut self, value: Id, ty: &Checked<Ty>) -> Checked<Dynamic> {
        match ty {
            Ok(ty) => self.expect(value, ty),
            Err(reported) => self.expr(value).and(Err(*reported)),
        }
    }

    fn store(&mut self, name: &'a str, ty: Checked<Ty>, cell: usize, contents: Checked<Dynamic>) {
        self.globals.own.insert(name, Global { ty, cell, state: State::Defined(contents.ok()) });
        if let (Ok(contents), true) = (contents, self.globals.has_cells) {
            let (globals, yes) = (self.b.push(Op::Globals, &[], Scalar::U64), self.b.constant(true));
            self.b.store_dynamic(globals, cell * size_of::<Word>(), contents);
            self.write_global(cell + 2, yes);
        }
    }

    /// What the variable `name` holds, if there is one.
    pub(super) fn global(&mut self, name: &str) -> Option<Checked<Typed>> {
        let Global { ty, cell, state } = self.globals.get(name)?;
        let value = match state {
            State::Fixed(known) => self.closure(known, &[]),
            State::Defined(Some(value)) if self.frames.is_empty() => value,
            State::Undefined if self.frames.is_empty() => {
                self.b.fail(circular(name));
                let nothing = self.b.constant(0_i64);
                self.b.integer(nothing)
            }
            State::Undefined | State::Defined(_) => {
                if matches!(state, State::Undefined) {
                    let is_set = self.read_global(Scalar::Bool, cell + 2);
                    self.b.require(is_set, circular(name), &[]);
                }
                let globals = self.b.push(Op::Globals, &[], Scalar::U64);
                self.b.load_dynamic(globals, cell * size_of::<Word>())
            }
        };
        Some(ty.map(|ty| self.narrowed(value, ty)))
    }

    pub(super) fn cycle(&mut self) -> NodeId {
        self.read_global(Scalar::I64, CYCLE)
    }

    fn read_global(&mut self, ty: Scalar, word: usize) -> NodeId {
        let globals = self.b.push(Op::Globals, &[], Scalar::U64);
        self.b.mutable_load(ty, globals, word * size_of::<Word>())
    }

    fn write_global(&mut self, word: usize, value: NodeId) {
        let globals = self.b.push(Op::Globals, &[], Scalar::U64);
        self.b.store(globals, word * size_of::<Word>(), value);
    }
}

fn circular(name: &str) -> Problem {
    Problem::Worded(
        Code::Circular,
        format!("circular reference: {} is read during its own definition", quote(name)).into(),
    )
}
