//! Flow-sensitive narrowing: knows that what has just been tested against `null` is not null.

use crate::dialect::shared::Id;
use crate::dialect::standard::check::state::checker::{Checker, Path};
use crate::dialect::standard::check::state::value::Val;
use crate::dialect::standard::syntax::{Comparison, Expr, Infix, Link, MOST_DOTS, Prefix};
use crate::layout::Shape;
use crate::tree::UNSTEADY;

/// What is known of a condition, which may be null. Whatever runs after `a &&` knows that `a` is not false.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    NotFalse,
    NotTrue,
}

impl<'a> Checker<'a> {
    /// Runs `check` where `known` holds of `condition`, which has been checked.
    pub fn given<T>(&mut self, condition: Id, known: Known, check: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.assured.as_ref().map_or(0, Vec::len);
        if self.assured.is_some() {
            let paths = self.assurances(condition, known);
            self.assured.get_or_insert_default().extend(paths);
        }
        let outcome = check(self);
        self.assured.iter_mut().for_each(|paths| paths.truncate(before));
        outcome
    }

    /// The paths that cannot be null if `known` holds of `condition`.
    fn assurances(&self, condition: Id, known: Known) -> Vec<Path> {
        /// Each link of a chain looks back, so it cannot look all the way.
        const MOST_VISITED: usize = 256;
        let (mut paths, mut pending) = (Vec::new(), vec![(condition, known)]);
        for _ in 0..MOST_VISITED {
            let Some((id, known)) = pending.pop() else { break };
            let (connective, test, opposite) = match known {
                Known::NotFalse => (Infix::And, Comparison::Unequal, Known::NotTrue),
                Known::NotTrue => (Infix::Or, Comparison::Equal, Known::NotFalse),
            };
            match self.parsed.syntax[id] {
                Expr::Group(inner) => pending.push((inner, known)),
                Expr::Prefix(Prefix::Not, inner) => pending.push((inner, opposite)),
                Expr::Link(left, Link::Infix(op, _, right)) if op == connective => {
                    pending.extend([(left, known), (right, known)])
                }
                Expr::Link(left, Link::Infix(op, _, right)) if op == Infix::Compare(test) => {
                    let sides = [(left, right), (right, left)].into_iter();
                    paths.extend(
                        sides.filter(|&(_, other)| self.is_null(other)).filter_map(|(id, _)| self.path(id)),
                    );
                }
                _ => {}
            }
        }
        paths
    }

    fn is_null(&self, id: Id) -> bool {
        self.parsed.bare_mention(id).is_some_and(|mention| self.means_null(self.name(mention)))
    }

    /// The path that `id` is, if it is a name and some fields.
    fn path(&self, mut id: Id) -> Option<Path> {
        let (parsed, mut names) = (self.parsed, Vec::new());
        for _ in 0..2 * MOST_DOTS {
            match parsed.syntax[id] {
                Expr::Group(inner) => id = inner,
                Expr::Link(left, Link::Index(key)) if !self.has_dotted_keys() => {
                    names.push(parsed.text(key)?);
                    id = left;
                }
                Expr::Link(left, Link::Field(name)) => {
                    names.push(parsed.name(name).to_owned());
                    id = left;
                }
                Expr::Name => {
                    let mention = parsed.mention(id)?;
                    names.push(parsed.name(mention.span).to_owned());
                    names.reverse();
                    let mut local = mention.local;
                    if let Some(dotted) = self.dotted(mention, names[1..].iter().map(String::as_str)) {
                        local = dotted.local;
                        names.splice(..=dotted.fields, [dotted.text]);
                    }
                    return Some(Path { definition: (self.frames.find(self.frame, local).0, local), names });
                }
                _ => break,
            }
        }
        None
    }

    /// `val`, which is the value of `id`, as a plain value if that has been tested.
    #[inline(always)]
    pub fn narrow(&mut self, val: Val<'a>, id: Id) -> Val<'a> {
        if val.is_nullable() { self.narrow_optional(val, id) } else { val }
    }

    fn narrow_optional(&mut self, val: Val<'a>, id: Id) -> Val<'a> {
        let (Some(assured), Val::Term(term)) = (&self.assured, &val) else { return val };
        let covers = |path: Path| {
            assured.iter().any(|known| {
                known.definition == path.definition
                    && known.names.starts_with(&path.names)
                    && (known.names.len() == path.names.len() || !self.has_dotted_keys())
            })
        };
        if !matches!(term.shape, Shape::Optional(_))
            || assured.is_empty()
            || !self.path(id).is_some_and(covers)
        {
            return val;
        }
        let (present, plain) = self.b.open(term);
        // A path may lead through a host's map, which no address can be left to rely on.
        if !matches!(plain.shape, Shape::Scalar(_) | Shape::Text | Shape::List(_)) {
            self.b.require(present, UNSTEADY, &[]);
        }
        Val::Term(plain)
    }
}
