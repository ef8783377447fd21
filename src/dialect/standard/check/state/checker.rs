//! The state of checking, and the built-ins that it is given.

use std::sync::OnceLock;

use super::frames::{FrameId, Frames};
use super::known::Constants;
use super::signature::{Flow, Nulls, Signature, Style, Tail};
use super::value::{Lambda, Operand, Val};
use crate::diagnostic::{Diagnostic, Span};
use crate::dialect::shared::{Checked, Id, Problems, Reported};
use crate::dialect::standard::resolve::{LocalId, Resolved};
use crate::layout::Shape;
use crate::limits::Limits;
use crate::support::hash::{HashMap, HashSet};
use crate::tree::{Args, Build, Builder, NodeId, Term};

pub(crate) struct Checker<'a> {
    /// The text that is being checked, and the one whose lambda is being expanded.
    pub own: &'a Resolved,
    pub parsed: &'a Resolved,
    pub library: Library,
    pub b: Builder,
    pub problems: Problems<'a>,
    pub frames: Frames<'a, Checked<Val<'a>>>,
    /// The innermost frame around what is being checked.
    pub frame: FrameId,
    pub inputs: HashMap<&'a str, Checked<Val<'a>>>,
    pub expansions: Expansions<'a>,
    /// The elements of each short list that was written out, by the list's parts.
    pub literals: HashMap<Args, Vec<Term>>,
    pub constants: Constants,
    pub probe: Option<Probe>,
    /// The paths that are known not to be null here. `None` until something has been tested for null.
    pub assured: Option<Vec<Path>>,
    pub document: Option<Document>,
    pub inference: Inference,
}

/// What one attempt at checking assumes, and what it notes for the [`Driver`](crate::dialect::standard::check::Driver) to learn from.
pub(crate) struct Inference {
    /// The expressions of literals that go on to meet exact numbers.
    pub exact: HashSet<Site>,
    /// The shape of the elements of `[]`: `I64`, or `Never` once that has failed.
    pub empty_element: Shape,
    pub has_read_empty_list: bool,
    /// The floats that are given to a host function in place of exact numbers.
    pub wanted_exact: Vec<NodeId>,
    /// Whether a whole literal has been too large for an `I64`, and so has become a float.
    pub has_large_integer: bool,
    /// While tracing, the floats other than literals that are compared with integers.
    pub compared_with_integers: Vec<NodeId>,
    /// Each expression that gives a float, in an attempt whose tree is only for following floats through.
    pub traces: Option<Vec<Trace>>,
}

impl Default for Inference {
    fn default() -> Self {
        Self {
            exact: HashSet::default(),
            empty_element: Shape::I64,
            has_read_empty_list: false,
            wanted_exact: Vec::new(),
            has_large_integer: false,
            compared_with_integers: Vec::new(),
            traces: None,
        }
    }
}

impl Inference {
    /// The same assumptions, with nothing noted.
    pub fn again(&self) -> Self {
        Self { exact: self.exact.clone(), empty_element: self.empty_element.clone(), ..Self::default() }
    }

    pub fn tracing(&self) -> Self {
        Self { traces: Some(Vec::new()), ..self.again() }
    }

    /// Whether the checker must take no short cut that would hide where a float comes from.
    pub fn is_tracing(&self) -> bool {
        self.traces.is_some()
    }
}

/// An expression of this text, or of an earlier one in an environment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub parsed: *const Resolved,
    pub id: Id,
}

/// An expression that gives a float.
pub(crate) struct Trace {
    /// What stands for the expression in the tree, in place of its `value`.
    pub node: NodeId,
    pub value: NodeId,
    pub site: Site,
    pub span: Span,
    /// What the expression is, if it is made of literals alone.
    pub literal: Option<Literal>,
}

/// Why an expression of literals is a float.
#[derive(Clone, Copy)]
pub(crate) enum Literal {
    Fraction,
    /// It is whole, but no `I64`.
    LargeInteger,
}

/// A name, and the fields that are read from it.
#[derive(PartialEq)]
pub(crate) struct Path {
    /// The frame that has the name, and the name's local unless it is free.
    pub definition: (FrameId, Option<LocalId>),
    pub names: Vec<String>,
}

/// The object whose keys are a rule's inputs.
pub(crate) struct Document {
    pub root: Term,
    /// Each expression that has read from the document, and the shape of what it read.
    pub reads: Vec<(Span, Shape)>,
    /// Whether a path has led through a key with dots. That `a.b` is not null then says nothing of `a` or `a['b']`.
    pub has_dotted_keys: bool,
}

/// An editor's question: what is the owner of the field whose name starts at the byte `position`?
pub(crate) struct Probe {
    pub position: usize,
    pub owner: Option<Shape>,
}

/// What the checker knows of the lambdas of its text.
#[derive(Default)]
pub(crate) struct Expansions<'a> {
    /// How many calls are being expanded.
    pub depth: usize,
    /// Each lambda that has been met, until it is called.
    pub uncalled: HashMap<Id, Option<Lambda<'a>>>,
    /// Where errors point while what is checked is not in the text, such as an earlier text's lambda.
    pub site: Option<Span>,
}

impl Build for Checker<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a> Checker<'a> {
    pub fn limits(&self) -> &'a Limits {
        self.problems.request.limits
    }

    pub fn report(&mut self, problem: Diagnostic) -> Reported {
        let problem = self.with_document(problem);
        self.problems.report(self.expansions.site.into_iter().fold(problem, Diagnostic::moved_to))
    }

    pub fn charge(&mut self, work: usize, span: Span) -> Checked<()> {
        self.problems.charge(&self.b, work, self.expansions.site.unwrap_or(span))
    }

    /// Points the nodes that follow, and their errors, at `span`.
    pub fn at(&mut self, span: Span) -> &mut Self {
        self.b.span = self.expansions.site.unwrap_or(span);
        self
    }
}

/// Checks and builds a call that has the right number of arguments.
pub(crate) type Check = for<'a> fn(&mut Checker<'a>, &[Operand<'a>]) -> Checked<Val<'a>>;

/// All that there is to a built-in function.
pub(crate) struct Builtin {
    pub signature: Signature,
    pub check: Check,
}

impl Builtin {
    pub const fn new(
        name: &'static str,
        params: &'static [&'static str],
        summary: &'static str,
        check: Check,
    ) -> Self {
        let signature = Signature {
            name,
            aliases: &[],
            params,
            tail: Tail::None,
            style: Style::Plain,
            nulls: Nulls::Spread,
            gives: None,
            flow: Flow::Whole,
            summary,
        };
        Self { signature, check }
    }

    pub const fn aliases(mut self, aliases: &'static [&'static str]) -> Self {
        self.signature.aliases = aliases;
        self
    }

    /// Adds a last parameter that may be left out.
    pub const fn optional(mut self, param: &'static str) -> Self {
        self.signature.tail = Tail::Optional(param);
        self
    }

    /// As [`optional`](Self::optional), for a built-in that has a second form with `most` arguments.
    pub const fn optional_or_up_to(mut self, param: &'static str, most: usize) -> Self {
        self.signature.tail = Tail::OptionalOrUpTo(param, most);
        self
    }

    /// Lets any number of arguments follow.
    pub const fn variadic(mut self) -> Self {
        self.signature.tail = Tail::Any;
        self
    }

    pub const fn style(mut self, style: Style) -> Self {
        self.signature.style = style;
        self
    }

    /// Lets the check see arguments that may be null.
    pub const fn takes_null(mut self) -> Self {
        self.signature.nulls = Nulls::Taken;
        self
    }

    pub const fn gives(mut self, shape: &'static Shape) -> Self {
        self.signature.gives = Some(shape);
        self
    }

    pub const fn flow(mut self, flow: Flow) -> Self {
        self.signature.flow = flow;
        self
    }
}

/// The built-ins of one table of the manual.
pub(crate) type Section = &'static [Builtin];

#[derive(Clone, Copy)]
pub(crate) struct Library {
    pub sections: &'static [Section],
    /// The names, with blanks between, that win over a host function whose name differs only in its case.
    pub outranking: &'static str,
    pub index: &'static Index,
}

/// Every name and alias with its row, in the order of their lengths and then of their letters.
pub(crate) type Index = OnceLock<Vec<(&'static str, &'static Builtin)>>;

impl Library {
    fn rows(self) -> impl Iterator<Item = &'static Builtin> {
        self.sections.iter().copied().flatten()
    }

    pub fn outranks_hosts(self, name: &str) -> bool {
        self.outranking.split_whitespace().any(|own| own == name)
    }

    /// Every name and alias, with what it means.
    pub fn names(self) -> impl Iterator<Item = (&'static str, &'static Signature)> {
        self.rows().flat_map(|row| row.signature.names().map(|name| (name, &row.signature)))
    }

    /// The built-in `name`, in any case, and how it is spelt here.
    pub fn find(self, name: &str) -> Option<(&'static str, &'static Signature)> {
        self.row(name).map(|(own, row)| (own, &row.signature))
    }

    fn row(self, name: &str) -> Option<(&'static str, &'static Builtin)> {
        let index = self.index.get_or_init(|| {
            let names = |row: &'static Builtin| row.signature.names().map(move |name| (name, row));
            let mut index: Vec<_> = self.rows().flat_map(names).collect();
            index.sort_by_key(|&(own, _)| (own.len(), own));
            index
        });
        let letters = || name.bytes().map(|letter| letter.to_ascii_lowercase());
        let order = |own: &str| own.len().cmp(&name.len()).then_with(|| own.bytes().cmp(letters()));
        index.binary_search_by(|&(own, _)| order(own)).ok().map(|at| index[at])
    }

    /// Whether `name` is a built-in whose last argument is a function.
    pub fn calls_last(self, name: &str) -> bool {
        self.find(name).is_some_and(|(_, signature)| signature.style == Style::Calling)
    }

    pub fn check(self, signature: &Signature) -> Check {
        self.row(signature.name).expect("it is of this library").1.check
    }
}
