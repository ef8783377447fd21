//! Escape analysis and free names: looks over a whole program, by names alone, before it is checked.

use super::syntax::{Function, Item, Link, Node, Parsed, Prefix};
use crate::diagnostic::Span;
use crate::dialect::editor::Use;
use crate::dialect::shared::Id;
use crate::dialect::{Outline, Request};
use crate::support::hash::{HashMap, HashSet};

/// What a program does with a variable, from least to most, which decides where it can live.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Usage {
    #[default]
    Read,
    Assigned,
    /// A function other than the variable's own names it.
    Shared,
    Addressed,
}

/// Variables of one name and one function, or of none, are taken together.
pub(super) struct Survey<'a> {
    /// Each function with its span and the names of its parameters, in order.
    functions: Vec<(Span, &'a Function, HashSet<&'a str>)>,
    usages: HashMap<(Option<u32>, &'a str), Usage>,
}

impl<'a> Survey<'a> {
    pub fn new(parsed: &'a Parsed, source: &'a str) -> Self {
        let functions = parsed
            .all_items()
            .filter_map(|(item, _)| if let Item::Function(function) = item { Some(function) } else { None });
        let described = |function: &'a Function| {
            let params = function.params.iter().map(|param| param.name.text(source)).collect();
            (function.name.to(parsed.syntax.span(function.body)), function, params)
        };
        let mut survey = Self { functions: functions.map(described).collect(), usages: HashMap::default() };
        for node in parsed.syntax.nodes() {
            let (path, usage) = match *node {
                Node::Path(ref path) => (Some(path), Usage::Read),
                Node::Prefix(Prefix::Address | Prefix::Opaque, target) => {
                    (root(parsed, target, Usage::Addressed), Usage::Addressed)
                }
                Node::Prefix(Prefix::Step(_), target)
                | Node::Link(target, Link::Step(_))
                | Node::Assign(target, ..) => (root(parsed, target, Usage::Assigned), Usage::Assigned),
                _ => continue,
            };
            let Some(path) = path else { continue };
            let owner = survey.owner(parsed, path, source);
            let is_shared = owner.is_none() && survey.function_at(path[0]).is_some();
            let known = survey.usages.entry((owner, path[path.len() - 1].text(source))).or_default();
            *known = (*known).max(usage).max(if is_shared { Usage::Shared } else { Usage::Read });
        }
        survey
    }

    /// `function` is the one whose parameter `name` is, if it is one.
    pub fn usage(&self, function: Option<&Function>, name: &str) -> Usage {
        self.usages.get(&(function.map(|function| function.name.start), name)).copied().unwrap_or_default()
    }

    pub fn function_count(&self) -> usize {
        self.functions.len()
    }

    fn function_at(&self, place: Span) -> Option<&(Span, &'a Function, HashSet<&'a str>)> {
        let started =
            &self.functions[..self.functions.partition_point(|(span, ..)| span.start <= place.start)];
        started.last().filter(|(span, ..)| place.start < span.end)
    }

    /// The function whose parameter `path` names, by its position. Default arguments see none.
    fn owner(&self, parsed: &Parsed, path: &[Span], source: &str) -> Option<u32> {
        let (_, function, params) = self.function_at(path[0])?;
        let is_in_body = path[0].start >= parsed.syntax.span(function.body).start;
        (path.len() == 1 && is_in_body && params.contains(path[0].text(source)))
            .then_some(function.name.start)
    }
}

/// The variable that `usage` of an lvalue applies to. Assigning `s[0]` replaces a string `s`, but
/// `&p[0]` takes no address of a pointer `p`.
fn root(parsed: &Parsed, mut id: Id, usage: Usage) -> Option<&Vec<Span>> {
    loop {
        match parsed.bare(id) {
            Node::Path(path) => return Some(path),
            Node::Assign(inner, ..) => id = *inner,
            Node::Link(inner, Link::Index(_)) if usage == Usage::Assigned => id = *inner,
            _ => return None,
        }
    }
}

/// The braces of every module, which may be opened more than once.
#[derive(Default)]
struct Openings {
    /// Which module each pair of braces is of, by where they start.
    modules: HashMap<u32, usize>,
    /// The braces of each module, in order.
    braces: HashMap<usize, Vec<Span>>,
}

impl Openings {
    fn new(parsed: &Parsed, source: &str) -> Self {
        let (mut openings, mut named) = (Self::default(), HashMap::default());
        for (item, outer) in parsed.all_items() {
            let Item::Module(name, braces, _) = *item else { continue };
            let (outer, next) = (outer.map(|outer| openings.modules[&outer.start]), named.len());
            let module = *named.entry((outer, name.text(source))).or_insert(next);
            openings.modules.insert(braces.start, module);
            openings.braces.entry(module).or_default().push(braces);
        }
        openings
    }

    /// Whether `name` is within any opening of the module that `braces` are one of.
    fn enclose(&self, braces: Span, name: Span) -> bool {
        let all = &self.braces[&self.modules[&braces.start]];
        let started = &all[..all.partition_point(|braces| braces.start <= name.start)];
        started.last().is_some_and(|braces| name.start < braces.end)
    }
}

/// Where each name starts that stands in an enum for one of its earlier members.
fn earlier_cases(parsed: &Parsed, source: &str) -> HashSet<u32> {
    let names: Vec<_> = parsed.syntax.spans(|node| matches!(node, Node::Path(_))).collect();
    let mut found = HashSet::default();
    for (item, _) in parsed.all_items() {
        let Item::Enum(_, cases) = item else { continue };
        let mut earlier = HashSet::default();
        for &(case, value) in cases {
            let value = value.map_or(Span::default(), |value| parsed.syntax.span(value));
            let from = &names[names.partition_point(|name| name.start < value.start)..];
            let within = from.iter().take_while(|name| name.start < value.end);
            found.extend(within.filter(|name| earlier.contains(name.text(source))).map(|name| name.start));
            earlier.insert(case.text(source));
        }
    }
    found
}

/// The names that a program uses and that are not declared where it does.
pub(super) fn outline(parsed: &Parsed, request: Request<'_>) -> Outline {
    let (source, vocabulary) = (&**request.source, request.vocabulary);
    let survey = Survey::new(parsed, source);
    let openings = Openings::new(parsed, source);
    // For each name, where its declarations end and the modules that they are in.
    let mut declared = HashMap::<_, Vec<_>>::default();
    for (item, module) in parsed.all_items() {
        let (name, end) = match *item {
            Item::Variable(variable) => {
                (variable.name, variable.value.map_or(variable.name, |value| parsed.syntax.span(value)).end)
            }
            Item::Function(Function { name, .. })
            | Item::Aggregate(_, name, _)
            | Item::Enum(name, _)
            | Item::Alias(name, _)
            | Item::Label(name) => (name, 0),
            _ => continue,
        };
        declared.entry(name.text(source)).or_default().push((end, module));
    }
    let is_declared = |name: Span| {
        let is_visible = |&(end, module): &(u32, Option<Span>)| {
            module.is_none_or(|module| openings.enclose(module, name))
                && (end <= name.start || survey.function_at(name).is_some())
        };
        // A name with a great many declarations is not worth searching.
        declared
            .get(name.text(source))
            .is_some_and(|places| places.len() > 64 || places.iter().any(is_visible))
    };
    let cases = earlier_cases(parsed, source);
    let paths =
        parsed.syntax.nodes().filter_map(|node| if let Node::Path(path) = node { Some(path) } else { None });
    let free = paths.filter(|path| {
        path.len() == 1
            && !cases.contains(&path[0].start)
            && survey.owner(parsed, path, source).is_none()
            && !is_declared(path[0])
    });
    Outline::new(free.map(|path| path[0].text(source)).map(|name| match Use::value(name, vocabulary) {
        Use::Path(_) if vocabulary.functions.contains_key(name) => Use::FunctionValue(name),
        value => value,
    }))
}
