//! Projection pushdown: works out what a formula reads of a document, from its syntax alone.
//!
//! Projections flow backwards: from the result, which is read whole, to the operands that it is made of.

use super::check::{Flow, Function, Style, find};
use super::library::LIBRARY;
use super::resolve::{LocalId, Mention, Resolved};
use super::syntax::{Comparison, Expr, Infix, Link, Linked, MOST_DOTS, dotted_names, spells_null};
use crate::diagnostic::Span;
use crate::dialect::shared::Id;
use crate::dialect::{Projection, Projections, Vocabulary};
use crate::support::stack::descend;

pub(super) fn projections(parsed: &Resolved, vocabulary: &Vocabulary) -> Projections {
    /// A bound on the work, far above what any formula that people write takes.
    const ALLOWANCE: usize = 200_000;
    let locals = parsed.locals().iter().map(|_| Local::Value(None)).collect();
    let mut walk = Walk { parsed, vocabulary, keys: Projections::new(), locals, allowance: ALLOWANCE };
    walk.whole(parsed.root);
    walk.keys
}

struct Walk<'a> {
    parsed: &'a Resolved,
    vocabulary: &'a Vocabulary,
    keys: Projections,
    /// By [`LocalId`].
    locals: Vec<Local>,
    allowance: usize,
}

enum Local {
    /// What is read of the local by the uses visited so far, if anything.
    Value(Option<Projection>),
    /// What the lambda reads of each argument, when its result is read whole.
    Lambda(Vec<Option<Projection>>),
}

impl<'a> Walk<'a> {
    fn whole(&mut self, id: Id) {
        self.expr(id, &Projection::whole());
    }

    fn copy(&mut self, projection: &Projection) -> Projection {
        self.union([Some(projection)]).unwrap_or_default()
    }

    fn union<const N: usize>(&mut self, projections: [Option<&Projection>; N]) -> Option<Projection> {
        let mut all = None::<Projection>;
        projections
            .into_iter()
            .flatten()
            .for_each(|projection| all.get_or_insert_default().absorb(projection, &mut self.allowance));
        all
    }

    /// What `projection` reads of each element of a list.
    fn element(&mut self, projection: &Projection) -> Option<Projection> {
        self.union([projection.is_whole.then_some(projection), projection.elements.as_deref()])
    }

    /// What `projection` reads of the field `name` of a record or a tuple.
    fn field(&mut self, projection: &Projection, name: &str) -> Option<Projection> {
        self.union([
            projection.is_whole.then_some(projection),
            projection.fields.get(name),
            projection.values.as_deref(),
        ])
    }

    fn expr(&mut self, id: Id, projection: &Projection) {
        let parsed = self.parsed;
        let (first, links) = parsed.links(id);
        descend(|| {
            let (mut projection, mut is_compared) = (self.copy(projection), false);
            let mut links = &links[..];
            while let Some((linked, before)) = links.split_last() {
                let fields = links.iter().rev().take(MOST_DOTS).map_while(Linked::field);
                let mut names: Vec<_> = fields.collect();
                names.reverse();
                links = if names.is_empty() { before } else { &links[..links.len() - names.len()] };
                match (parsed.mention(first).filter(|_| links.is_empty()), linked.link) {
                    (Some(name), Link::Call(args)) => {
                        let projection = self.call(name, args, &projection);
                        return args.iter().take(1).for_each(|&arg| self.expr(arg, &projection));
                    }
                    (Some(name), Link::Field(_)) => return self.named(name, &names, &projection),
                    (_, Link::Field(_)) => projection = self.fields(&names, &projection),
                    _ => projection = self.link(linked, projection, is_compared),
                }
                is_compared = matches!(linked.link, Link::Infix(Infix::Compare(_), ..));
            }
            self.first(first, &projection);
        });
    }

    /// Notes the `projection` of the value that `fields` lead to from `mention`.
    fn named(&mut self, mention: &Mention, fields: &[Span], projection: &Projection) {
        let is_bound = self.is_bound(mention);
        let dotted = mention.dotted.filter(|&(_, count)| count <= fields.len());
        for (local, count) in mention.local.map(|local| (local, 0)).into_iter().chain(dotted) {
            let projection = self.fields(&fields[count..], projection);
            if let Local::Value(so_far) = &mut self.locals[local.index()] {
                so_far.get_or_insert_default().absorb(&projection, &mut self.allowance);
            }
        }
        let paths = self
            .paths(&[&[mention.span], fields].concat(), projection)
            .into_iter()
            .skip(usize::from(is_bound));
        for (path, projection) in paths.filter(|_| !is_bound || fields.is_empty()) {
            for (key, rest) in keys(&path) {
                let projection = self.path(
                    rest,
                    &projection,
                    most_dotted(&path) - usize::from(rest.len() + 1 < path.len()),
                );
                if !spells_null(&key) && !self.vocabulary.constants.contains_key(&key) {
                    self.keys.entry(key).or_default().absorb(&projection, &mut self.allowance);
                }
            }
        }
    }

    /// What is read of an object from which `names` lead to a value with this `projection`.
    fn fields(&mut self, names: &[Span], projection: &Projection) -> Projection {
        let mut all = Projection::KIND;
        for (path, projection) in self.paths(names, projection) {
            all.absorb(&self.path(&path, &projection, most_dotted(&path)), &mut self.allowance);
        }
        all
    }

    /// The path of `names` with its `projection`, and then each path that may have been meant, with hyphens in its last name.
    fn paths(&mut self, names: &[Span], projection: &Projection) -> Vec<(Vec<&'a str>, Projection)> {
        let parsed = self.parsed;
        let path = |names: &[Span]| names.iter().map(|&name| parsed.name(name)).collect();
        let hyphenated = names.split_last().into_iter().flat_map(|(&last, before)| {
            parsed
                .hyphenated(last)
                .into_iter()
                .map(move |last| (path(&[before, &[last]].concat()), Projection::KIND))
        });
        [(path(names), self.copy(projection))].into_iter().chain(hyphenated).collect()
    }

    /// What is read of an object for `path`, by nested fields or by up to `dotted` keys that have dots.
    fn path(&mut self, path: &[&str], projection: &Projection, dotted: usize) -> Projection {
        if path.is_empty() || self.allowance == 0 {
            return self.copy(projection);
        }
        let mut all = Projection::KIND;
        for (length, (key, rest)) in keys(path).take(if dotted == 0 { 1 } else { path.len() }).enumerate() {
            self.allowance = self.allowance.saturating_sub(key.len() / 32);
            all.insert(key, self.path(rest, projection, dotted - usize::from(length > 0)));
        }
        all
    }

    fn first(&mut self, id: Id, projection: &Projection) {
        let parsed = self.parsed;
        match &parsed.syntax[id] {
            Expr::Name => parsed.mention(id).into_iter().for_each(|name| self.named(name, &[], projection)),
            Expr::Group(inner) => self.expr(*inner, projection),
            Expr::Prefix(_, operand) => self.whole(*operand),
            Expr::List(elements) => {
                let projection = self.element(projection).unwrap_or_default();
                elements.iter().for_each(|&element| self.expr(element, &projection));
            }
            Expr::Tuple(parts) => parts
                .iter()
                .enumerate()
                .for_each(|(index, &part)| self.part(part, &index.to_string(), projection)),
            Expr::Record(fields) => fields
                .iter()
                .for_each(|&(key, value)| self.part(value, &parsed.key(key).unwrap_or_default(), projection)),
            &Expr::Choice([condition, then, otherwise]) => {
                self.whole(condition);
                [then, otherwise].into_iter().for_each(|branch| self.expr(branch, projection));
            }
            Expr::Lambda(..) => _ = self.lambda(id, &Projection::whole()),
            Expr::Let(definitions, body) => {
                self.definitions(parsed.first_local(id), definitions, *body, projection)
            }
            Expr::Invalid | Expr::Number | Expr::Text | Expr::Bool(_) | Expr::Link(..) => {}
        }
    }

    fn part(&mut self, id: Id, name: &str, whole: &Projection) {
        let projection = self.field(whole, name).unwrap_or_default();
        self.expr(id, &projection);
    }

    /// What is read of the left operand of a link whose value has this `projection`. If a comparison follows, the
    /// right operand `is_compared` again.
    fn link(&mut self, linked: &Linked<'_>, projection: Projection, is_compared: bool) -> Projection {
        let parsed = self.parsed;
        match *linked.link {
            Link::Field(name) => self.fields(&[name], &projection),
            Link::Index(index) => {
                self.whole(index);
                match (parsed.text(index), &parsed.syntax[index]) {
                    (Some(name), _) => Projection::of_field(name, projection),
                    (_, Expr::Number) => Projection::of_elements(Some(projection)),
                    _ => {
                        let (values, elements) = (
                            Projection::of_values(Some(self.copy(&projection))),
                            Projection::of_elements(Some(projection)),
                        );
                        self.union([Some(&values), Some(&elements)]).unwrap_or_default()
                    }
                }
            }
            Link::Method(_, ref args) => {
                let name = parsed.mention(linked.id).expect("a method call mentions its function");
                self.call(name, &[&[linked.left], &args[..]].concat(), &projection)
            }
            Link::Infix(Infix::Coalesce | Infix::Join, _, right) => {
                self.expr(right, &projection);
                projection
            }
            Link::Infix(Infix::Compare(Comparison::In | Comparison::NotIn), _, right) => {
                let searched = if self.is_bracketed_list(right) {
                    Projection::whole()
                } else {
                    self.searched(linked.left)
                };
                self.expr(right, &searched);
                Projection::whole()
            }
            Link::Infix(Infix::Compare(Comparison::Equal | Comparison::Unequal), _, right) => {
                let compared = |is_null| if is_null { Projection::KIND } else { Projection::whole() };
                self.expr(right, &compared(self.is_null(linked.left) && !is_compared));
                compared(self.is_null(right))
            }
            Link::Infix(_, _, right) => {
                self.whole(right);
                Projection::whole()
            }
            Link::Call(ref args) => {
                args.iter().for_each(|&arg| self.whole(arg));
                Projection::whole()
            }
            Link::Superscript(_) => Projection::whole(),
        }
    }

    fn is_bracketed_list(&self, mut id: Id) -> bool {
        while let Expr::Group(inner) = self.parsed.syntax[id] {
            id = inner;
        }
        matches!(self.parsed.syntax[id], Expr::Tuple(_))
    }

    /// What is read of a list or an object that is searched for `wanted`.
    fn searched(&mut self, wanted: Id) -> Projection {
        let key = self
            .parsed
            .text(wanted)
            .map_or(Projection::keys(), |name| Projection::of_field(name, Projection::KIND));
        self.union([Some(&key), Some(&Projection::of_elements(Some(Projection::whole())))])
            .unwrap_or_default()
    }

    fn is_null(&self, id: Id) -> bool {
        self.parsed
            .bare_mention(id)
            .is_some_and(|name| spells_null(self.parsed.name(name.span)) && !self.is_bound(name))
    }

    fn is_bound(&self, name: &Mention) -> bool {
        name.local.is_some() || self.vocabulary.constants.contains_key(self.parsed.name(name.span))
    }

    /// What is read of `local`, if it is a value, once all its uses have been visited.
    fn take(&mut self, local: LocalId) -> Option<Projection> {
        if let Local::Value(projection) = &mut self.locals[local.index()] { projection.take() } else { None }
    }

    /// Visits a `let`, whose locals start at `first`.
    fn definitions(
        &mut self,
        first: LocalId,
        definitions: &[(Span, Id)],
        body: Option<Id>,
        projection: &Projection,
    ) {
        let values =
            definitions.iter().enumerate().map(|(position, &(_, value))| (first.after(position), value));
        let (lambdas, others): (Vec<_>, Vec<_>) =
            values.partition(|&(_, value)| matches!(self.parsed.syntax[value], Expr::Lambda(..)));
        for (local, lambda) in lambdas {
            self.locals[local.index()] = Local::Lambda(self.lambda(lambda, &Projection::whole()));
        }
        body.into_iter().for_each(|body| self.expr(body, projection));
        for (local, value) in others.into_iter().rev() {
            let projection = self.take(local).unwrap_or_default();
            self.expr(value, &projection);
        }
    }

    /// What the lambda `id` reads of each argument, if its `result` has that projection.
    fn lambda(&mut self, id: Id, result: &Projection) -> Vec<Option<Projection>> {
        let Expr::Lambda(params, body) = &self.parsed.syntax[id] else { return Vec::new() };
        self.expr(*body, result);
        (0..params.len()).map(|position| self.take(self.parsed.first_local(id).after(position))).collect()
    }

    /// What the named lambda reads of its argument `index`, or of its last. It is `None` for any other function.
    fn argument(&mut self, name: &Mention, index: Option<usize>) -> Option<Option<Projection>> {
        let Local::Lambda(params) = &self.locals[name.local?.index()] else { return None };
        let projection = index.map_or(params.last(), |index| params.get(index))?;
        Some(projection.as_ref().map(|projection| {
            let mut copy = Projection::KIND;
            copy.absorb(projection, &mut self.allowance);
            copy
        }))
    }

    /// What the function `id` reads of its last argument, if its `result` has that projection.
    fn callback(&mut self, id: Id, result: &Projection) -> Option<Projection> {
        if let Expr::Lambda(..) = self.parsed.syntax[id] {
            return self.lambda(id, result).pop().flatten();
        }
        let name = self.parsed.bare_mention(id);
        name.and_then(|name| self.argument(name, None)).unwrap_or_else(|| {
            if name.is_none() {
                self.whole(id);
            }
            Some(Projection::whole())
        })
    }

    /// Visits all of `args` but the first, and gives what is read of the first.
    fn call(&mut self, name: &Mention, args: &[Id], projection: &Projection) -> Projection {
        let function =
            find(LIBRARY, self.vocabulary, self.parsed.name(name.span)).filter(|_| name.local.is_none());
        let (Some((_, Function::Builtin(signature))), [_, others @ ..]) = (function, args) else {
            let projections = |this: &mut Self, index| {
                this.argument(name, Some(index)).map_or(Projection::whole(), Option::unwrap_or_default)
            };
            for (index, &arg) in args.iter().enumerate().skip(1) {
                let projection = projections(self, index);
                self.expr(arg, &projection);
            }
            return projections(self, 0);
        };
        if let Style::Choosing | Style::Coalescing = signature.style {
            others.iter().for_each(|&arg| self.expr(arg, projection));
            return if signature.style == Style::Choosing {
                Projection::whole()
            } else {
                self.copy(projection)
            };
        }
        let elements = self.element(projection);
        if signature.flow == Flow::Zips {
            let part = |this: &mut Self, index: usize| {
                Projection::of_elements(
                    elements.as_ref().and_then(|tuple| this.field(tuple, &index.to_string())),
                )
            };
            for (index, &arg) in args.iter().enumerate().skip(1) {
                let projection = part(self, index);
                self.expr(arg, &projection);
            }
            return part(self, 0);
        }
        let (visited, others) = match others.split_last().filter(|_| signature.style == Style::Calling) {
            Some((&function, others)) if signature.flow == Flow::Maps => {
                (self.callback(function, elements.as_ref().unwrap_or(&Projection::KIND)), others)
            }
            Some((&function, others)) => (self.callback(function, &Projection::whole()), others),
            // With no function, the elements speak for themselves.
            None => ((signature.style == Style::Calling).then(Projection::whole), others),
        };
        others.iter().for_each(|&arg| self.whole(arg));
        match (signature.flow, others) {
            (Flow::Outside, _) => Projection::keys(),
            (Flow::Visits | Flow::Maps, _) => Projection::of_elements(visited),
            (Flow::Picks, _) => Projection::of_elements(self.union([visited.as_ref(), Some(projection)])),
            (Flow::Rearranges, _) => {
                Projection::of_elements(self.union([visited.as_ref(), elements.as_ref()]))
            }
            (Flow::Flattens, _) => Projection::of_elements(Some(Projection::of_elements(elements))),
            (Flow::Values, _) => Projection::of_values(elements),
            (Flow::Searches, &[wanted]) => self.searched(wanted),
            (Flow::Whole | Flow::Searches | Flow::Zips, _) => Projection::whole(),
        }
    }
}

/// Each key that `path` could start with, shortest first, and what would be left of the path.
fn keys<'p, 'n>(path: &'p [&'n str]) -> impl Iterator<Item = (String, &'p [&'n str])> {
    let longer = dotted_names(path[0], path[1..].iter().copied());
    [path[0].to_owned()].into_iter().chain(longer).zip(1..).map(|(key, length)| (key, &path[length..]))
}

/// How many keys with dots are looked for along `path`. Every way to part it is a path for the reader to keep, and there are too
/// many ways to part a long one.
fn most_dotted(path: &[&str]) -> usize {
    if path.len() <= 6 { 3 } else { 1 }
}
