//! Bounds on what each stage of compiling a pattern takes, from what the stage before it made.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassSetBinaryOp, ClassSetItem, Flag};
use regex_syntax::hir::{Class, Hir, HirKind};

/// Steps and bytes.
type Cost = (usize, usize);

pub(super) fn of_parsing(source: &str) -> Cost {
    (source.len().saturating_mul(200), source.len().saturating_mul(200))
}

/// Unicode's classes are large, and ignoring case goes through every character of a class.
pub(super) fn of_translating(syntax: &Ast) -> Cost {
    let Ok(classes) = ast::visit(syntax, Classes::default());
    let folding = if classes.ignores_case { classes.characters } else { 0 };
    (folding.saturating_add(classes.tables.saturating_mul(10_000)), classes.tables.saturating_mul(8 << 10))
}

pub(super) fn of_building(bytes: usize) -> usize {
    20_000 + 20 * bytes
}

#[derive(Default)]
struct Classes {
    ignores_case: bool,
    /// How many of Unicode's tables are copied or merged.
    tables: usize,
    characters: usize,
}

impl Classes {
    fn add(&mut self, tables: usize, characters: usize) -> Result<(), Infallible> {
        self.tables += tables;
        self.characters = self.characters.saturating_add(characters);
        Ok(())
    }
}

const ALL_CHARACTERS: usize = char::MAX as usize;

impl ast::Visitor for Classes {
    type Output = Self;
    type Err = Infallible;

    fn finish(self) -> Result<Self, Infallible> {
        Ok(self)
    }

    fn visit_pre(&mut self, syntax: &Ast) -> Result<(), Infallible> {
        let flags = match syntax {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            Ast::ClassPerl(_) => return self.add(1, 0),
            Ast::ClassUnicode(_) => return self.add(1, ALL_CHARACTERS),
            _ => None,
        };
        self.ignores_case |= flags.and_then(|flags| flags.flag_state(Flag::CaseInsensitive)) == Some(true);
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Range(range) => self.add(0, range.end.c as usize - range.start.c as usize),
            ClassSetItem::Empty(_) | ClassSetItem::Literal(_) | ClassSetItem::Union(_) => Ok(()),
            _ => self.add(1, ALL_CHARACTERS),
        }
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Result<(), Infallible> {
        self.add(1, 2 * ALL_CHARACTERS)
    }
}

/// About how large a pattern's automaton is, with its repeats written out.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub bytes: usize,
    pub states: usize,
    /// How many states can be alive at once. Of a class's many, only one is.
    pub width: usize,
}

impl Size {
    pub fn of(hir: &Hir) -> Self {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => Self::part(1, 1),
            HirKind::Literal(literal) => Self::part(literal.0.len(), literal.0.len()),
            HirKind::Class(Class::Unicode(class)) => Self::part(class.ranges().len() / 2 + 1, 1),
            HirKind::Capture(group) => Self::of(&group.sub).and(Self::part(2, 1)),
            HirKind::Concat(parts) | HirKind::Alternation(parts) => {
                parts.iter().map(Self::of).fold(Self::part(1, 0), Self::and)
            }
            HirKind::Repetition(repeat) => {
                let Self { bytes, states, width } = Self::of(&repeat.sub).and(Self::part(1, 1));
                let times =
                    |size: usize| size.saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize);
                Self { bytes: times(bytes), states: times(states), width: times(width) }
            }
        }
    }

    fn part(states: usize, width: usize) -> Self {
        Self { bytes: 32 * states, states, width }
    }

    fn and(self, other: Self) -> Self {
        Self {
            bytes: self.bytes.saturating_add(other.bytes),
            states: self.states.saturating_add(other.states),
            width: self.width.saturating_add(other.width),
        }
    }
}
