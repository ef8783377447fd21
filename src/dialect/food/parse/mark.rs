//! Tells the names of types from other names, which the grammar cannot.

use crate::dialect::Request;
use crate::dialect::food::ladder::Number;
use crate::dialect::food::scopes::{Module, Scopes, Symbol};
use crate::dialect::shared::{Token, Tokens};
use crate::support::hash::HashSet;

/// The symbol put before the name of a type, which tells a cast or a declaration from an expression.
pub(super) const TYPE: &str = "a type";

/// A name is a type's if it is built in or declared as one anywhere in the text, unless the host has
/// taken it. One that an `earlier` run declared is a type's until the text declares it as something else.
pub(super) fn mark_types(tokens: &Tokens, request: Request<'_>, earlier: Option<&Scopes>) -> Tokens {
    let text = Text { tokens, source: request.source };
    let mut types: HashSet<_> = Number::names().chain(["string", "void"]).collect();
    request.inputs.iter().for_each(|input| _ = types.remove(&*input.name));
    let declared = (0..tokens.kinds.len()).filter(|&index| {
        text.is_name(index) && text.follows(index, &["struct", "record", "union", "enum", "class"])
    });
    types.extend(declared.map(|index| text.at(index)));

    let mut earlier = earlier.map(|scopes| Earlier::new(scopes, text, request.limits.nesting));
    let mut marked = Tokens::default();
    for (index, (&token, &span)) in tokens.kinds.iter().zip(&tokens.spans).enumerate() {
        earlier.iter_mut().for_each(|earlier| earlier.pass(index));
        if text.is_name(index) && !text.follows(index, &[".", "->", "::"]) {
            let goes_on = |at: usize| text.is(at + 1, &["::"]) && text.is_name(at + 2);
            let last = (index..).step_by(2).find(|&at| !goes_on(at)).unwrap_or(index);
            let is_type = types.contains(text.at(last))
                || earlier
                    .as_ref()
                    .is_some_and(|earlier| matches!(earlier.find(index, last), Some(Symbol::Type(_))));
            if is_type && !text.is(last + 1, &["."]) {
                marked.push(Token::Symbol(TYPE), span);
            }
        }
        marked.push(token, span);
    }
    marked
}

#[derive(Clone, Copy)]
struct Text<'a> {
    tokens: &'a Tokens,
    source: &'a str,
}

impl<'a> Text<'a> {
    fn at(self, index: usize) -> &'a str {
        self.tokens.spans[index].text(self.source)
    }

    fn is(self, index: usize, symbols: &[&str]) -> bool {
        matches!(self.tokens.kinds.get(index), Some(Token::Symbol(symbol)) if symbols.contains(symbol))
    }

    fn follows(self, index: usize, symbols: &[&str]) -> bool {
        self.is(index.wrapping_sub(1), symbols)
    }

    fn is_name(self, index: usize) -> bool {
        self.tokens.kinds.get(index) == Some(&Token::Name)
    }

    /// Whether the name at `index` stands where no type can, but a name that is being declared does.
    fn declares(self, index: usize) -> bool {
        let start = index - usize::from(self.follows(index, &["const"]));
        let follows_type = self.is_name(start.wrapping_sub(1)) || self.follows(start, &["*", "&", "]", ")"]);
        follows_type && !self.is(index + 1, &["::", "."]) || self.is(index + 1, &[":"])
    }
}

/// Follows a text through its braces, to see which declarations of earlier runs it leaves in force.
struct Earlier<'a> {
    scopes: &'a Scopes,
    text: Text<'a>,
    /// The braces that are open, within the text as a whole.
    open: Vec<Braces>,
    /// Any deeper nesting is an error, and not worth searching.
    nesting: usize,
    /// The names that the text has declared so far.
    declared: HashSet<(Braces, &'a str)>,
    /// How many round brackets are open, and the parameters that this item has declared in any.
    brackets: usize,
    params: HashSet<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Braces {
    Reopened(Module),
    /// Any others, by the index of their token.
    New(usize),
}

impl<'a> Earlier<'a> {
    fn new(scopes: &'a Scopes, text: Text<'a>, nesting: usize) -> Self {
        let (open, declared, params) =
            (vec![Braces::Reopened(Scopes::TOP)], HashSet::default(), HashSet::default());
        Self { scopes, text, open, nesting, declared, brackets: 0, params }
    }

    /// Takes note of the token at `index`.
    fn pass(&mut self, index: usize) {
        let (text, here) = (self.text, self.open[self.open.len() - 1]);
        match text.tokens.kinds[index] {
            Token::Symbol("(") => self.brackets += 1,
            Token::Symbol(")") => self.brackets = self.brackets.saturating_sub(1),
            Token::Symbol(";") => self.params = HashSet::default(),
            Token::Symbol("{") => {
                let is_module = text.is(index.wrapping_sub(2), &["module"]);
                let reopened = is_module.then(|| self.module(here, text.at(index - 1))).flatten();
                self.open.push(reopened.map_or(Braces::New(index), Braces::Reopened));
            }
            Token::Symbol("}") if self.open.len() > 1 => _ = self.open.pop(),
            Token::Name
                if text.follows(index, &["module"]) && self.module(here, text.at(index)).is_none() =>
            {
                self.declared.insert((here, text.at(index)));
            }
            Token::Name if text.declares(index) && self.brackets > 0 => {
                _ = self.params.insert(text.at(index))
            }
            Token::Name if text.declares(index) => _ = self.declared.insert((here, text.at(index))),
            _ => {}
        }
    }

    fn get(&self, braces: Braces, name: &str) -> Option<Symbol> {
        match braces {
            Braces::Reopened(module) if !self.declared.contains(&(braces, name)) => {
                self.scopes.get(module, name)?.ok()
            }
            _ => None,
        }
    }

    fn module(&self, braces: Braces, name: &str) -> Option<Module> {
        if let Symbol::Module(module) = self.get(braces, name)? { Some(module) } else { None }
    }

    /// The earlier declaration that is meant by the path whose names are the tokens `first` to `last`.
    fn find(&self, first: usize, last: usize) -> Option<Symbol> {
        let name = Some(self.text.at(first)).filter(|name| !self.params.contains(name))?;
        let has_name =
            |&&braces: &&Braces| self.declared.contains(&(braces, name)) || self.get(braces, name).is_some();
        let braces = *self.open.iter().rev().take(self.nesting.saturating_add(1)).find(has_name)?;
        let inner = |outer, at| self.module(outer, self.text.at(at)).map(Braces::Reopened);
        self.get((first..last).step_by(2).try_fold(braces, inner)?, self.text.at(last))
    }
}
