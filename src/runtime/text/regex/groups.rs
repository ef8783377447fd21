//! The capture groups that a pattern is written with.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, GroupKind};

use crate::support::hash::HashMap;

/// The groups are read from the syntax, because translating it drops a group that cannot match, as
/// in `(a){0}`.
#[derive(Default)]
pub(super) struct Groups {
    /// The number of groups. The whole match is not counted.
    pub count: usize,
    /// The number of each group that has a name.
    pub numbers: HashMap<Box<str>, usize>,
}

impl Groups {
    pub fn of(syntax: &Ast) -> Self {
        let Ok(groups) = ast::visit(syntax, Self::default());
        groups
    }
}

impl ast::Visitor for Groups {
    type Output = Self;
    type Err = Infallible;

    fn finish(self) -> Result<Self, Infallible> {
        Ok(self)
    }

    fn visit_pre(&mut self, syntax: &Ast) -> Result<(), Infallible> {
        if let Ast::Group(group) = syntax
            && group.is_capturing()
        {
            self.count += 1;
            if let GroupKind::CaptureName { name, .. } = &group.kind {
                self.numbers.insert(name.name.as_str().into(), self.count);
            }
        }
        Ok(())
    }
}
