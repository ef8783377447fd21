//! Paths into a document whose keys have dots or hyphens, as in `{"log.level": 1, "exit-state": 2}`.

use super::variable::Dotted;
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::resolve::Mention;
use crate::dialect::standard::syntax::{Linked, MOST_DOTS, spell_field};
use crate::layout::{Field, Shape};
use crate::tree::Term;

/// The fields that lead to a value, whose keys spell a path when they are joined by dots.
type Route<'s> = Vec<&'s Field>;

impl<'a> Checker<'a> {
    /// The value of the path that `mention` starts, and how many fields that takes, unless it is a plain one.
    pub fn path_from_root(&mut self, mention: &Mention) -> Option<(Checked<Val<'a>>, usize)> {
        let root = self.document.as_ref()?.root.clone();
        let names: Vec<_> =
            [&mention.span].into_iter().chain(&mention.fields).take(1 + MOST_DOTS).copied().collect();
        let (name, whole) = (self.name(mention), mention.span.to(names[names.len() - 1]));
        // A document comes from a stranger, so it hides no name of the formula's or the host's.
        if self.is_declared(self.dotted_at(mention).as_ref().map_or(name, Dotted::name))
            || self.means_null(name)
        {
            return Some((Err(self.refuse_hyphens(&root.shape, &names, false).err()?), 0));
        }
        Some((self.dotted_path(&root, &names, whole)?, names.len() - 1))
    }

    /// As [`path_from_root`](Self::path_from_root), for the fields that `links` read of `owner`.
    #[inline]
    pub fn path_from(&mut self, owner: &Val<'a>, links: &[Linked<'_>]) -> Option<(Checked<Val<'a>>, usize)> {
        let (Some(_), Val::Term(owner)) = (links[0].field(), owner) else { return None };
        let fields = links.iter().take(MOST_DOTS).map_while(Linked::field);
        let names: Vec<_> = owner.shape.plain().is_document().then(|| fields.collect())?;
        Some((
            self.dotted_path(owner, &names, self.parsed.syntax.span(links[names.len() - 1].id))?,
            names.len(),
        ))
    }

    /// The value at the path of `names` in `owner`, an object of the document, if a key with dots may lead to it.
    fn dotted_path(&mut self, owner: &Term, names: &[Span], whole: Span) -> Option<Checked<Val<'a>>> {
        let path: Vec<_> = names.iter().map(|&name| self.parsed.name(name)).collect();
        let mut routes = match self.routes(&owner.shape, &path, whole) {
            Ok(routes) => routes,
            Err(reported) => return Some(Err(reported)),
        };
        if let Err(reported) = self.refuse_hyphens(&owner.shape, names, routes.is_empty()) {
            return Some(Err(reported));
        }
        routes.truncate(routes.iter().position(|route| is_sure(route)).map_or(usize::MAX, |sure| sure + 1));
        if routes.iter().all(|route| is_nested(route, &path)) {
            return None;
        }
        self.document.iter_mut().for_each(|document| document.has_dotted_keys = true);
        let outer = self.b.span;
        let val = self.at(whole).first_route(owner, &routes, whole);
        self.b.span = outer;
        Some(val.map(Val::Term))
    }

    /// The routes that `shape` has for `path`: that by nested fields, and then those that start with the longest key.
    fn routes<'s>(&mut self, shape: &'s Shape, path: &[&str], span: Span) -> Checked<Vec<Route<'s>>> {
        let Shape::Record(record) = shape.plain() else { return Ok(Vec::new()) };
        self.charge(record.fields.len() / 64, span)?;
        let mut fields: Vec<_> =
            record.fields.iter().filter_map(|field| Some((field, after_key(path, &field.name)?))).collect();
        fields.sort_by_key(|(_, rest)| rest.len());
        let mut routes = Vec::new();
        for (field, rest) in fields {
            // Values of several kinds may hide a route, which must not be passed over in silence.
            let ends = rest.is_empty() || matches!(field.slot.shape.plain(), Shape::Mixed(_));
            let tails = if ends { vec![Vec::new()] } else { self.routes(&field.slot.shape, rest, span)? };
            self.charge(tails.len() / 2, span)?;
            routes.extend(tails.into_iter().map(|tail| [vec![field], tail].concat()));
        }
        routes.sort_by_key(|route| !is_nested(route, path));
        Ok(routes)
    }

    /// The value at the end of the first of `routes` that `owner` has. The objects of a list may differ in that.
    fn first_route(&mut self, owner: &Term, routes: &[Route<'_>], span: Span) -> Checked<Term> {
        let mut later = None::<Term>;
        for (last, way) in routes.iter().rev().filter_map(|route| route.split_last()) {
            let root = Operand { val: Val::Term(owner.clone()), span };
            let object = way.iter().try_fold(root, |object, field| self.follow(object, field))?;
            let value = self.follow(object.clone(), last).and_then(|value| self.term(&value))?;
            if matches!(value.shape.plain(), Shape::Mixed(_)) {
                self.refuse_mixture(&value.shape, span)?;
            }
            later = Some(match later {
                None => value,
                Some(later) => {
                    let has = self.lift(&[object], |this, x| {
                        let (object, key) = (this.term(&x[0])?, this.b.text(&last.name));
                        let has = this.b.has_key(&object, &key);
                        Ok(this.scalar(has))
                    })?;
                    let has = self.condition(&Operand { val: has, span })?;
                    let shape =
                        self.agree(&value.shape, &later.shape, "the same path in other objects", span)?;
                    let [value, later] = [value, later].map(|term| self.coerce(&term, &shape));
                    self.b.choose(has, &value, &later)
                }
            });
        }
        Ok(later.unwrap_or_else(Term::null))
    }

    fn follow(&mut self, object: Operand<'a>, field: &Field) -> Checked<Operand<'a>> {
        let span = object.span;
        let val = self.lift(&[object], |this, x| {
            this.term(&x[0]).and_then(|object| this.named_field(&object, &field.name, span))
        });
        val.map(|val| Operand { val, span })
    }

    /// Fails if the last of `names` is the start of a key with hyphens, which has been read as a subtraction that
    /// lacks an operand.
    fn refuse_hyphens(&mut self, owner: &Shape, names: &[Span], is_absent: bool) -> Checked<()> {
        let parsed = self.parsed;
        let Some((&last, before)) = names.split_last() else { return Ok(()) };
        for span in parsed.hyphenated(last).into_iter().rev() {
            let key = parsed.name(span);
            let path: Vec<_> = before.iter().map(|&name| parsed.name(name)).chain([key]).collect();
            let operands = parsed.mentions_within(last.range().end..span.range().end);
            if (is_absent || operands.iter().any(|operand| !self.is_defined(self.name(operand))))
                && self
                    .routes(owner, &path, span)?
                    .iter()
                    .any(|route| route[route.len() - 1].name.ends_with(key))
            {
                let message = format!("this is a subtraction, but the document has the key {}", quote(key));
                let problem = Diagnostic::new(Code::UnknownName, span, message)
                    .with_help("a name with a hyphen goes in backquotes")
                    .with_fix(span, spell_field(key));
                return Err(self.report(problem));
            }
        }
        Ok(())
    }
}

/// What is left of `path` after the names that spell `key`, if its first names do.
fn after_key<'p, 'n>(path: &'p [&'n str], key: &str) -> Option<&'p [&'n str]> {
    let (first, rest) = path.split_first()?;
    match key.strip_prefix(first)? {
        "" => Some(rest),
        more => after_key(rest, more.strip_prefix('.')?),
    }
}

/// Whether `route` follows `path` a name at a time.
fn is_nested(route: &[&Field], path: &[&str]) -> bool {
    route.iter().zip(path).all(|(field, name)| field.name == *name)
}

/// Whether every object has the route.
fn is_sure(route: &[&Field]) -> bool {
    route.iter().all(|field| field.missing_offset.is_none())
        && route.iter().rev().skip(1).all(|field| !field.slot.shape.is_nullable())
}
