//! Loop fusion. A stream is a list that is never built: a chain of `map`s and `filter`s becomes one loop in whatever uses it.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::shared::{Checked, Id};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Stage, Stream, StreamSource, Val};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::support::stack::descend;
use crate::tree::{Binary, Build, Draft, Iterate, LocalId, NodeId, Term};
use crate::value::Scalar;

impl<'a> Checker<'a> {
    fn stream(&mut self, list: &Operand<'a>) -> Checked<Stream<'a>> {
        match &list.val {
            Val::Stream(stream) => Ok((**stream).clone()),
            Val::Term(term) if term.slot().is_some() => {
                Ok(Stream::new(StreamSource::List(term.clone()), term.length()))
            }
            Val::Term(term) if matches!(term.shape.plain(), Shape::List(_)) => {
                let (present, list) = self.b.open(term);
                let none = self.b.constant(0_i64);
                let count = self.b.select(present, list.length(), none);
                Ok(Stream { present: Some(present), ..Stream::new(StreamSource::List(list), count) })
            }
            _ => Err(self.refuse(list, "a list")),
        }
    }

    /// The number of elements, if no lambda has to run to find it.
    pub fn plain_length(&mut self, list: &Operand<'a>) -> Checked<Option<NodeId>> {
        let Stream { source, count, stages, .. } = self.stream(list)?;
        Ok(stages.is_empty().then(|| match source {
            StreamSource::List(_) => count,
            StreamSource::Range(from, end) => self.combine(Binary::Sub, end, from),
        }))
    }

    pub fn range(&mut self, from: &Operand<'a>, to: &Operand<'a>) -> Checked<Val<'a>> {
        let (from, to) = (self.integer(from), self.integer(to));
        let (from, to, b) = (from?, to?, &mut self.b);
        let end = b.binary(Binary::Max, from, to);
        let span = b.binary(Binary::Sub, end, from);
        // A count that wraps is more than any budget of steps, and so is this.
        let span = b.cast(span, Scalar::U64);
        let count = b.with(Binary::Min, span, i64::MAX);
        let count = b.cast(count, Scalar::I64);
        Ok(Val::Stream(Stream::new(StreamSource::Range(from, end), count).into()))
    }

    pub fn stage(&mut self, stage: Stage, list: &Operand<'a>, function: &Operand<'a>) -> Checked<Val<'a>> {
        if list.val.is_null() || list.val.is_never() {
            return Ok(list.val.clone());
        }
        let mut stream = self.stream(list)?;
        // Methods make a chain of any length, but each stage runs within the one before it.
        if stream.stages.len() >= self.limits().nesting {
            return Err(self.problems.refuse(Limit::Nesting, self.b.span));
        }
        stream.stages.push((stage, function.clone()));
        Ok(Val::Stream(stream.into()))
    }

    /// Drafts a loop that runs `body` on each element, as [`Iterate::count_up`] does on indices.
    pub fn each<T>(
        &mut self,
        list: &Operand<'a>,
        until: Option<LocalId>,
        body: impl FnOnce(&mut Self, Operand<'a>) -> Checked<T>,
    ) -> Checked<(Draft, T)> {
        let stream = self.stream(list)?;
        let (draft, outcome) = self.count_up(stream.count, until, |this, index| {
            let first = match &stream.source {
                StreamSource::List(list) => this.element(list, index),
                StreamSource::Range(from, _) => {
                    Term::new(Shape::I64, [this.b.binary(Binary::Add, *from, index)])
                }
            };
            this.through(&stream.stages, Operand { val: Val::Term(first), span: list.span }, body)
        });
        outcome.map(|outcome| (draft, outcome))
    }

    fn through<T>(
        &mut self,
        stages: &[(Stage, Operand<'a>)],
        element: Operand<'a>,
        body: impl FnOnce(&mut Self, Operand<'a>) -> Checked<T>,
    ) -> Checked<T> {
        let Some(((stage, function), rest)) = stages.split_first() else { return body(self, element) };
        match stage {
            Stage::Map => self
                .call_on(function, &[element])
                .and_then(|result| descend(|| self.through(rest, result, body))),
            Stage::Filter => match self.test(function, element.clone()) {
                Ok(keeps) => self.when(keeps, |this| this.through(rest, element, body)),
                // What passes has a type all the same, so this mistake need hide none after it.
                Err(reported) => descend(|| self.through(rest, element, body)).and(Err(reported)),
            },
        }
    }

    /// The operand, with its list built if it is a stream.
    #[inline(always)]
    pub fn force(&mut self, operand: Operand<'a>) -> Checked<Operand<'a>> {
        if let Val::Stream(stream) = &operand.val { self.collect(stream, &operand) } else { Ok(operand) }
    }

    fn collect(&mut self, stream: &Stream<'a>, operand: &Operand<'a>) -> Checked<Operand<'a>> {
        let expected = stream.stages.iter().all(|(stage, _)| *stage == Stage::Map).then_some(stream.count);
        let (each, collector) = self
            .at(operand.span)
            .each(operand, None, |this, element| this.term(&element).map(|term| this.b.collect(&term)))?;
        self.b.open_collector(&collector, expected);
        self.b.splice(each);
        let list = self.b.close_collector(collector);
        let list = stream.present.into_iter().fold(list, |list, present| self.b.optional(present, list));
        self.bounded(list, operand.span).map(|val| Operand { val, span: operand.span })
    }

    /// The element of `list` at `index`, which must be within it.
    pub fn element(&mut self, list: &Term, index: NodeId) -> Term {
        match list.slot().filter(|slot| slot.shape != Shape::Never) {
            Some(slot) => {
                let element = self.b.element(slot, list.parts[0], index);
                self.admit(&element, "an element")
            }
            None => {
                self.inference.has_read_empty_list = true;
                self.b.blank(&self.inference.empty_element)
            }
        }
    }

    /// The elements of a list that was written out, which need no loop.
    pub fn written(&self, list: &Operand<'a>) -> Option<Vec<Operand<'a>>> {
        let Val::Term(term) = &list.val else { return None };
        let elements = self.literals.get(&term.parts)?;
        // Elements that take no room all lie at one address.
        term.slot().filter(|slot| slot.size > 0 || slot.shape == elements[0].shape)?;
        let operand = |element: &Term| Operand { val: Val::Term(element.clone()), span: list.span };
        Some(elements.iter().map(operand).collect())
    }

    pub fn list_literal(&mut self, elements: &[Id], span: Span) -> Checked<Val<'a>> {
        /// A longer list is quicker to loop over than to compile again at each use.
        const MOST_UNROLLED: usize = 64;
        let (work, elements) = self.draft(|this| this.list_elements(elements, span));
        let (shape, mut terms) = elements?;
        let list = self.at(span).written_list(work, shape, &mut terms);
        if (1..=MOST_UNROLLED).contains(&terms.len()) && !self.inference.is_tracing() {
            self.literals.insert(list.parts.clone(), terms);
        }
        self.bounded(list, span)
    }

    /// The shape that holds all the elements of the list at `span`, and each in that shape.
    fn list_elements(&mut self, elements: &[Id], span: Span) -> Checked<(Shape, Vec<Term>)> {
        let mut elements = self.all(elements)?;
        self.at(span).meet_exactly(&mut elements)?;
        let terms = elements.iter().map(|element| self.term(element)).collect::<Checked<Vec<_>>>()?;
        let mut shape = Shape::Never;
        for (term, element) in terms.iter().zip(elements) {
            shape = self.agree(&shape, &term.shape, "an earlier element", element.span)?;
        }
        let mut coerce = |term: &Term| {
            // A null takes as many parts as any other element.
            self.charge(if term.shape == shape { 0 } else { shape.width() / 4 }, span)?;
            Ok(self.at(span).coerce(term, &shape))
        };
        let terms = terms.iter().map(&mut coerce).collect::<Checked<_>>()?;
        Ok((shape, terms))
    }

    /// What `function` says of `element`.
    pub fn test(&mut self, function: &Operand<'a>, element: Operand<'a>) -> Checked<NodeId> {
        let verdict = self.call_on(function, &[element])?;
        if verdict.span == function.span && !verdict.val.is_condition() {
            let message = format!("this must give true or false, but gives {}", verdict.val.describe());
            return Err(self.report(Diagnostic::new(Code::TypeMismatch, function.span, message)));
        }
        self.condition(&verdict)
    }

    /// Whether any element passes `test`. None after the first that does is looked at.
    pub fn find(
        &mut self,
        list: &Operand<'a>,
        test: impl FnOnce(&mut Self, Operand<'a>) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        let no = self.b.constant(false);
        let found = self.b.local(no);
        let (each, ()) = self.each(list, Some(found), |this, element| {
            test(this, element).map(|passes| this.b.set(found, passes))
        })?;
        self.b.splice(each);
        Ok(self.b.get(found))
    }
}
