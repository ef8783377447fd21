//! The host's inputs and constants, in the types of a dialect.

use super::{Checked, Problems};
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::layout::Shape;
use crate::support::hash::HashMap;
use crate::tree::{Builder, Term};
use crate::value::Scalar;

/// Converts what the host hands over to a type of the dialect's, if it has one for that.
pub(crate) type Admit = fn(&mut Builder, &Term) -> Option<Term>;

pub(crate) struct Names<'a> {
    dialect: &'static str,
    admit: Admit,
    /// The one type of number that the dialect has, if there is just one. A constant of any type
    /// is welcome if its value converts to this without loss.
    only: Option<Scalar>,
    inputs: HashMap<&'a str, Checked<Term>>,
}

impl<'a> Names<'a> {
    /// Starts a program, and complains of any input that `dialect` cannot hold.
    pub fn new(dialect: &'static str, admit: Admit, problems: &mut Problems<'a>) -> (Builder, Self) {
        Self { dialect, admit, only: None, inputs: HashMap::default() }.start(problems)
    }

    /// As `new`, for a dialect whose only numbers are integers of type `ty`.
    pub fn integers(
        dialect: &'static str,
        ty: Scalar,
        admit: Admit,
        problems: &mut Problems<'a>,
    ) -> (Builder, Self) {
        Self { dialect, admit, only: Some(ty), inputs: HashMap::default() }.start(problems)
    }

    fn start(mut self, problems: &mut Problems<'a>) -> (Builder, Self) {
        let request = problems.request;
        let (mut b, terms) = Builder::new(request.source, request.inputs);
        b.at(Span::trimmed(request.source));
        for (input, term) in request.inputs.iter().zip(terms) {
            let term = self.admit(&term, Given::Input(&input.name), &mut b, problems);
            self.inputs.insert(&input.name, term);
        }
        (b, self)
    }

    /// Converts `term` at the builder's span.
    pub fn admit(
        &self,
        term: &Term,
        given: Given<'_>,
        b: &mut Builder,
        problems: &mut Problems<'_>,
    ) -> Checked<Term> {
        let widen = |target: Scalar| {
            let own = term.shape.as_scalar().filter(|ty| ty.is_integer())?.range();
            let fits = target.range().contains(own.start()) && target.range().contains(own.end());
            fits.then(|| Term::new(Shape::Scalar(target), [b.cast(term.parts[0], target)]))
        };
        let admitted = self.only.and_then(widen).or_else(|| (self.admit)(b, term));
        admitted.ok_or_else(|| {
            let help = self.only.map(|ty| format!("its only number is {ty}"));
            problems.report(
                help.into_iter()
                    .fold(given.refusal(self.dialect, &term.shape, b.span), Diagnostic::with_help),
            )
        })
    }

    pub fn input(&self, name: &str) -> Checked<Term> {
        self.inputs[name].clone()
    }

    /// The input or constant that is named at `span`, if there is one.
    pub fn find(&self, span: Span, b: &mut Builder, problems: &mut Problems<'_>) -> Option<Checked<Term>> {
        let request = problems.request;
        let name = span.text(request.source);
        self.inputs.get(name).cloned().or_else(|| {
            let constant = request.vocabulary.constants.get(name)?;
            if let Some((ty, word)) = self.only.and_then(|ty| Some((ty, constant.value().to_word(ty)?))) {
                return Some(Ok(Term::new(Shape::Scalar(ty), [b.word(ty, word)])));
            }
            let term = b.at(span).embed(constant);
            Some(self.admit(&term, Given::Constant(name), b, problems))
        })
    }

    pub fn get(&self, span: Span, b: &mut Builder, problems: &mut Problems<'_>) -> Checked<Term> {
        self.find(span, b, problems).unwrap_or_else(|| Err(self.unknown(span, [], problems)))
    }

    /// Reports the name at `span`, which is none of the host's and none of the program's `own`.
    pub fn unknown<'n>(
        &self,
        span: Span,
        own: impl IntoIterator<Item = &'n str>,
        problems: &mut Problems<'_>,
    ) -> super::Reported {
        let constants = problems.request.vocabulary.constants.keys().map(String::as_str);
        let own = own.into_iter().map(|name| name as &str);
        unknown(span, self.inputs.keys().copied().chain(constants).chain(own), problems)
    }
}

/// Reports the name at `span`, which is none of those that are `known`.
pub(crate) fn unknown<'n>(
    span: Span,
    known: impl Iterator<Item = &'n str>,
    problems: &mut Problems<'_>,
) -> super::Reported {
    if problems.is_halted() {
        return super::Reported;
    }
    let name = span.text(problems.request.source);
    // The host may choose names that no formula can write.
    let meant = closest(name, known.filter(|name| name.chars().all(unicode_ident::is_xid_continue)));
    problems.report(
        Diagnostic::new(Code::UnknownName, span, format!("unknown name {}", quote(name))).suggesting(meant),
    )
}

/// Something that the host hands over, by its name.
#[derive(Clone, Copy)]
pub(crate) enum Given<'a> {
    Input(&'a str),
    Constant(&'a str),
    Field(&'a str),
    ResultOf(&'a str),
}

impl<'a> Given<'a> {
    pub fn name(self) -> &'a str {
        let (Self::Input(name) | Self::Constant(name) | Self::Field(name) | Self::ResultOf(name)) = self;
        name
    }

    /// The complaint that it has `shape`, for which `dialect` has no type.
    pub fn refusal(self, dialect: &str, shape: &Shape, span: Span) -> Diagnostic {
        let role = match self {
            Self::Input(_) => "the input",
            Self::Constant(_) => "the constant",
            Self::Field(_) => "the field",
            Self::ResultOf(_) => "the result of",
        };
        let message =
            format!("{role} {} is of type {}, which {dialect} cannot hold", quote(self.name()), shape.ty());
        Diagnostic::new(Code::TypeMismatch, span, message)
    }
}
