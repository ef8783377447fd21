//! Checks Standard's syntax and builds the tree. It knows the built-ins only as the [`Library`] it is given.
//!
//! `state` has the [`Checker`] and the values that it works with. `expr`, `ops` and `types` add its methods.

mod expr;
mod ops;
mod state;
mod types;

pub(super) use self::expr::function::find;
pub(super) use self::expr::variable::{CONSTANTS, Name, is_constant};
pub(super) use self::ops::arithmetic::OVERFLOW;
#[cfg(feature = "time")]
pub(super) use self::ops::time_text::Prepared;
pub(super) use self::state::checker::{Builtin, Check, Checker, Index, Library, Section};
use self::state::checker::{Document, Expansions, Inference};
pub(super) use self::state::frames::FrameId;
use self::state::frames::{Frames, Root};
use self::state::known::Constants;
pub(super) use self::state::saved::{Cell, Definitions, Saved, SavedLambda};
pub(super) use self::state::signature::{Flow, Style};
pub(super) use self::state::value::{Function, Lambda, Operand, Stage, Val};
pub(super) use self::types::inference::Driver;
use crate::diagnostic::Error;
use crate::dialect::shared::Checked;
use crate::dialect::shared::names::Given;
use crate::support::hash::HashMap;
use crate::tree::{Builder, Program, Term};

impl<'a> Checker<'a> {
    pub fn new(driver: &Driver<'a>) -> Self {
        let &Driver { parsed, library, ref problems, saved } = driver;
        let request = problems.request;
        let (mut b, terms) = Builder::new(request.source, request.inputs);
        b.program.float = request.vocabulary.fractions.scalar();
        let mut frames = Frames::new();
        let mut checker = Self {
            own: parsed,
            parsed,
            library,
            b,
            problems: problems.clone(),
            frame: frames.open_root(Root { saved, origin: None }),
            inputs: HashMap::default(),
            frames,
            expansions: Expansions::default(),
            literals: HashMap::default(),
            constants: Constants::default(),
            probe: None,
            assured: None,
            document: None,
            inference: Inference::default(),
        };
        if checker.fractions_are_exact() {
            checker.note_exact_numbers();
        }
        checker.at(parsed.syntax.span(parsed.root));
        for (input, term) in request.inputs.iter().zip(terms) {
            if term.shape.is_document() {
                checker.document = Some(Document { root: term, reads: Vec::new(), has_dotted_keys: false });
                continue;
            }
            let val = checker.receive(&term, Given::Input(&input.name), checker.b.span);
            checker.inputs.insert(&input.name, val);
        }
        checker
    }

    fn finish<T>(mut self, outcome: Checked<(Term, T)>) -> Result<(Program, T), Error> {
        let whole = self.own.syntax.span(self.own.root);
        let outcome = outcome.and_then(|(result, more)| Ok((self.at(whole).release(result, whole)?, more)));
        self.check_uncalled();
        let (result, more) = match outcome {
            Ok((result, more)) => (Ok(result), Some(more)),
            Err(reported) => (Err(reported), None),
        };
        Ok((
            self.problems.finish(self.b, result)?,
            more.expect("there is a program only if there is a result"),
        ))
    }
}
