//! What names mean.

use super::Checker;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::scopes::{Module, Scopes, Symbol};
use crate::dialect::food::types::Kind;
use crate::dialect::shared::{Checked, Reported, names};

/// Where only a type or a module can stand, one that the text declares later is meant in preference to a
/// value of the host's or of an earlier run's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Anything,
    TypeOrModule,
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, name: Span, symbol: Checked<Symbol>) {
        let text = self.text(name);
        if self.scopes.is_taken(self.module, text) && !text.is_empty() {
            self.problems.error(Code::DuplicateName, name, format!("{} is declared twice", quote(text)));
        }
        self.scopes.insert(self.module, text, symbol);
    }

    /// What `path` names, unless it is a lone name that the program does not declare.
    pub(super) fn find(&mut self, path: &[Span]) -> Option<Checked<Symbol>> {
        self.follow(path, Wanted::Anything)
    }

    /// As `find`, where a type is expected.
    pub(super) fn find_type(&mut self, path: &[Span]) -> Option<Checked<Symbol>> {
        self.follow(path, Wanted::TypeOrModule)
    }

    /// Whether the host has a constant or a function of this name.
    pub(super) fn is_hosts(&self, name: Span) -> bool {
        let (vocabulary, name) = (self.problems.request.vocabulary, self.text(name));
        vocabulary.constants.contains_key(name) || vocabulary.functions.contains_key(name)
    }

    fn follow(&mut self, path: &[Span], wanted: Wanted) -> Option<Checked<Symbol>> {
        let wanted_at = |index: usize| if index + 1 == path.len() { wanted } else { Wanted::TypeOrModule };
        let first = self.innermost(path[0], wanted_at(0));
        if path.len() == 1 {
            return first;
        }
        let first = first.unwrap_or_else(|| Err(self.unknown_among(path[0], Wanted::TypeOrModule, [])));
        Some(first.and_then(|first| {
            (1..path.len()).try_fold(first, |outer, index| {
                self.within(outer, path[index - 1], path[index], wanted_at(index))
            })
        }))
    }

    /// What has been declared as `name`, or else is built in, or else is declared further on.
    fn innermost(&mut self, name: Span, wanted: Wanted) -> Option<Checked<Symbol>> {
        let text = self.text(name);
        if let Some(module) = self.declaring(text, wanted) {
            return self.member_of(module, name, wanted);
        }
        let built_in = match text {
            "void" => Some(Kind::Void),
            "string" => Some(Kind::String),
            _ => Number::named(text).map(Kind::Number),
        };
        match built_in {
            Some(kind) => Some(Ok(Symbol::Type(self.types.intern(kind).mutable()))),
            None if wanted == Wanted::Anything && self.is_hosts(name) => None,
            None => {
                let module =
                    self.scopes.enclosing(self.module).find(|&module| self.is_ahead(module, text))?;
                self.find_ahead(module, name)
            }
        }
    }

    /// The nearest module that has declared `name`, unless that gives way to a nearer one's, further on.
    fn declaring(&self, name: &str, wanted: Wanted) -> Option<Module> {
        let enclosing = || self.scopes.enclosing(self.module);
        let module = enclosing().find(|&module| self.scopes.get(module, name).is_some())?;
        let gives_way = self.gives_way(module, name, wanted);
        enclosing().find(|&inner| inner == module || gives_way && self.is_waiting(inner, name))
    }

    /// What `name` means in `module` itself.
    fn member_of(&mut self, module: Module, name: Span, wanted: Wanted) -> Option<Checked<Symbol>> {
        let text = self.text(name);
        let later = self.gives_way(module, text, wanted).then(|| self.find_ahead(module, name));
        later.flatten().or_else(|| self.scopes.get(module, text))
    }

    /// Whether what `name` means so far in `module`, if anything, yields to a declaration further on.
    fn gives_way(&self, module: Module, name: &str, wanted: Wanted) -> bool {
        let is_value =
            matches!(self.scopes.get(module, name), Some(Ok(Symbol::Variable(_) | Symbol::Function(_))));
        !self.scopes.is_taken(module, name) && (!is_value || wanted == Wanted::TypeOrModule)
    }

    fn within(&mut self, outer: Symbol, outer_name: Span, name: Span, wanted: Wanted) -> Checked<Symbol> {
        let Symbol::Module(module) = outer else {
            let problem = Diagnostic::new(
                Code::TypeMismatch,
                outer_name,
                format!("{} is not a module", quote(self.text(outer_name))),
            );
            return Err(self
                .problems
                .report(problem.with_help("`::` reads from a module, and `.` from a struct or an enum")));
        };
        self.member_of(module, name, wanted).unwrap_or_else(|| {
            let message =
                format!("the module {} has no {}", quote(self.text(outer_name)), quote(self.text(name)));
            let position = Position::of(name, wanted, self.problems.request.source);
            let meant = closest(self.text(name), position.candidates(self.scopes, module));
            Err(if name.range().is_empty() {
                Reported
            } else {
                self.problems.report(Diagnostic::new(Code::UnknownName, name, message).suggesting(meant))
            })
        })
    }

    pub(super) fn unknown(&mut self, name: Span) -> Reported {
        self.unknown_among(name, Wanted::Anything, [])
    }

    /// Only where a type stands alone can a keyword have been meant.
    pub(super) fn unknown_type(&mut self, path: &[Span]) -> Reported {
        let keywords = Number::names().chain(["string"]).filter(|_| path.len() == 1);
        self.unknown_among(path[0], Wanted::TypeOrModule, keywords)
    }

    fn unknown_among(
        &mut self,
        name: Span,
        wanted: Wanted,
        keywords: impl IntoIterator<Item = &'static str>,
    ) -> Reported {
        let functions = self.problems.request.vocabulary.functions.keys().map(String::as_str);
        let position = Position::of(name, wanted, self.problems.request.source);
        let own =
            self.scopes.enclosing(self.module).flat_map(|module| position.candidates(self.scopes, module));
        match position {
            Position::Type => {
                let keywords = keywords.into_iter().map(|name| name as &str);
                names::unknown(name, own.chain(keywords), &mut self.problems)
            }
            _ => self.names.unknown(name, own.chain(functions), &mut self.problems),
        }
    }
}

/// Where a name stands that is not known.
#[derive(Clone, Copy)]
enum Position {
    Type,
    Value,
    /// An enum can stand there too.
    BeforeDot,
}

impl Position {
    fn of(name: Span, wanted: Wanted, source: &str) -> Self {
        match wanted {
            Wanted::TypeOrModule => Self::Type,
            Wanted::Anything if source[name.range().end..].trim_start().starts_with('.') => Self::BeforeDot,
            Wanted::Anything => Self::Value,
        }
    }

    /// The names of `module` that could stand here. The grammar tells types from values, so no other would parse.
    fn candidates(self, scopes: &Scopes, module: Module) -> impl Iterator<Item = &str> {
        scopes.names(module).filter(move |name| match (self, scopes.get(module, name)) {
            (Self::Value, Some(Ok(Symbol::Type(_)) | Err(_))) => false,
            (Self::Type, Some(Ok(symbol))) => matches!(symbol, Symbol::Type(_) | Symbol::Module(_)),
            _ => true,
        })
    }
}
