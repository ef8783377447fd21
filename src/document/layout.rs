//! The shape that a document's kinds give it, and the way from its tape to memory of that shape.

use super::paths::{Others, PathId, PathTrie, ROOT, Step};
use super::tape::{Cursor, Item, Kinds, Tape};
use crate::diagnostic::quote;
use crate::dialect::Binding;
use crate::layout::{Field, MapShape, Origin, RecordShape, Shape, Slot};
use crate::limits::Limit;
use crate::runtime::Missing;
use crate::support::stack::descend;
use crate::value::{Primitive, Scalar, Word};

const WORD: usize = size_of::<Word>();

/// Where each path's values go in memory. Sizes and offsets count words.
pub(super) struct Layout {
    /// The shape of the whole document.
    pub shape: Shape,
    /// By [`PathId`].
    placements: Vec<Placement>,
}

#[derive(Clone, Default)]
struct Placement {
    site: Site,
    parent: usize,
    is_optional: bool,
    storage: Storage,
}

/// Where the values of a path go, in the latest list or object of its parent.
#[derive(Clone, Copy, Default)]
enum Site {
    /// The values are within something that has no one type.
    #[default]
    Nowhere,
    Root,
    Field {
        offset: usize,
        missing: Option<usize>,
    },
    /// An element of a list, with its size.
    Element(usize),
    Value,
}

#[derive(Clone, Default)]
enum Storage {
    /// Nothing is stored of the values.
    #[default]
    Opaque,
    /// Each value is stored as it was read.
    Plain,
    Float,
    Exact,
    /// A list, with the size of an element.
    List(usize),
    Record {
        size: usize,
        missing_offsets: Box<[usize]>,
        /// The offset of the map of its other keys, and the size of an entry.
        rest: Option<(usize, usize)>,
    },
}

impl Layout {
    /// The layout of any document that has the signature of `tape`.
    pub fn new(paths: &PathTrie, tape: &Tape, binding: Binding) -> Self {
        let mut children = vec![Vec::new(); tape.seen.len()];
        for (path, seen) in (0..).zip(&tape.seen).skip(1).filter(|(_, seen)| seen.kinds != Kinds::NONE) {
            children[seen.parent as usize].push(path);
        }
        let placement =
            |seen: &super::tape::Seen| Placement { parent: seen.parent as usize, ..Placement::default() };
        let placements = tape.seen.iter().map(placement).collect();
        let mut survey = Survey { paths, tape, children: &children, binding, placements };
        let shape = survey.shape(ROOT);
        survey.placements[ROOT as usize].site = Site::Root;
        Self { shape, placements: survey.placements }
    }

    /// The keys that the document has, of those that are read.
    pub fn keys(&self) -> &[Field] {
        if let Shape::Record(record) = &self.shape { &record.fields } else { &[] }
    }

    /// Lays out `tape`, which has this layout's signature, and gives the address of the document.
    #[inline]
    pub fn fill(&self, tape: &mut Tape) -> Result<*const u8, Limit> {
        let words = self.size(tape);
        tape.allowance = tape.allowance.checked_sub(words.saturating_mul(WORD)).ok_or(Limit::Memory)?;
        let Tape { items, memory, cursors, copied, .. } = tape;
        memory.clear();
        memory.try_reserve(words).map_err(|_| Limit::Memory)?;
        memory.resize(words, 0);
        cursors.resize(self.placements.len(), Cursor::default());
        // The first word is for the address of the document.
        let mut writer = MemoryWriter { base: memory.as_ptr().addr(), memory, cursors, copied, used: 1 };
        items
            .iter()
            .for_each(|(path, item)| writer.write(*path as usize, &self.placements[*path as usize], item));
        memory.as_ptr().expose_provenance();
        Ok(std::ptr::with_exposed_provenance(memory[0] as usize))
    }

    /// How many words the document takes. Objects whose keys all differ make that the square of the document's size.
    #[inline]
    fn size(&self, tape: &Tape) -> usize {
        let mut words = 1_usize;
        let mut add = |count: usize, size| words = words.saturating_add(count.saturating_mul(size));
        for (placement, seen) in self.placements.iter().zip(&tape.seen) {
            if let Site::Element(size) = placement.site {
                add(seen.values, size);
            }
            if let Storage::Record { size, rest, .. } = placement.storage {
                add(seen.objects, size);
                add(seen.entries, rest.map_or(0, |(_, entry)| entry));
            }
        }
        words
    }
}

/// Finds the shape of each path.
struct Survey<'a> {
    paths: &'a PathTrie,
    tape: &'a Tape,
    /// The paths within each that have held anything.
    children: &'a [Vec<PathId>],
    binding: Binding,
    placements: Vec<Placement>,
}

impl<'a> Survey<'a> {
    fn step(&self, path: PathId) -> &'a Step {
        let known = self.paths.all();
        known
            .get(path as usize)
            .map_or_else(|| &self.tape.grown[path as usize - known.len()], |path| &path.step)
    }

    fn shape(&mut self, path: PathId) -> Shape {
        let kinds = self.tape.seen[path as usize].kinds;
        let mut held = NAMES.iter().filter(|(kind, _)| kinds.has(*kind));
        let (shape, storage) = match (held.next(), held.next()) {
            (None, _) => (Shape::Null, Storage::Opaque),
            (Some((_, first)), Some((_, second))) => {
                let what = format!("a mix of {first} and {second} at {} in the document", self.path(path));
                (Shape::Mixed(what.into()), Storage::Opaque)
            }
            (Some(&(kind, _)), None) => match kind {
                Kinds::BOOL => (Shape::BOOL, Storage::Plain),
                Kinds::INTEGER => match self.binding {
                    Binding::Keys(integer) if !kinds.has(Kinds::WIDE) => {
                        (Shape::Scalar(integer), Storage::Plain)
                    }
                    _ => (Shape::I64, Storage::Plain),
                },
                Kinds::EXACT => (Shape::Exact, Storage::Exact),
                Kinds::FLOAT => (Shape::F64, Storage::Float),
                Kinds::TEXT => (Shape::Text, Storage::Plain),
                Kinds::BYTES => (
                    Shape::Mixed(format!("bytes at {} in the document", self.path(path)).into()),
                    Storage::Opaque,
                ),
                Kinds::LIST => descend(|| self.list(path)),
                _ => descend(|| self.record(path)),
            },
        };
        let shape =
            if kinds.has(Kinds::NULL) || kinds.has(Kinds::LACKING) { Shape::optional(shape) } else { shape };
        let placement = &mut self.placements[path as usize];
        (placement.is_optional, placement.storage) = (matches!(shape, Shape::Optional(_)), storage);
        shape
    }

    /// Elements that are not there or not read are null, which fits any use.
    fn list(&mut self, path: PathId) -> (Shape, Storage) {
        let Some(&elements) = self.children[path as usize].first() else {
            return (Shape::list(Shape::Null), Storage::List(0));
        };
        let shape = self.shape(elements);
        let size = shape.width();
        self.placements[elements as usize].site = Site::Element(size);
        (Shape::List(Slot { size: size * WORD, ..Slot::direct(shape) }.into()), Storage::List(size))
    }

    fn record(&mut self, path: PathId) -> (Shape, Storage) {
        let mut record = RecordShape::empty(RecordShape::ANONYMOUS, Origin::Document);
        let others = self.paths.partial(path).map_or(Others::Nothing, |path| path.others);
        let mut values = if others == Others::Keys { Shape::Null } else { Shape::Never };
        for &child in &self.children[path as usize] {
            let (shape, kinds) = (self.shape(child), self.tape.seen[child as usize].kinds);
            self.placements[child as usize].site = match self.step(child) {
                Step::Field(name) => {
                    let field =
                        record.push(name, shape, kinds.has(Kinds::LACKING) || kinds.has(Kinds::REPEATED));
                    Site::Field {
                        offset: field.offset / WORD,
                        missing: field.missing_offset.map(|missing| missing / WORD),
                    }
                }
                _ => {
                    values = shape;
                    Site::Value
                }
            };
        }
        let rest = (others != Others::Nothing).then(|| {
            let map = MapShape::sorted(values);
            let entry = map.stride() / WORD;
            (record.push_rest(Shape::Map(map.into())).offset / WORD, entry)
        });
        let missing_offsets =
            record.fields.iter().filter_map(|field| Some(field.missing_offset? / WORD)).collect();
        let storage = Storage::Record { size: record.size().div_ceil(WORD), missing_offsets, rest };
        (Shape::Record(record.into()), storage)
    }

    /// The way to `path`, such as `order.items[].price`. It ends with the list or object whose members differ.
    fn path(&self, path: PathId) -> String {
        /// A message has room for far more steps.
        const MOST_STEPS: usize = 8;
        let ancestors = std::iter::successors(Some(path), |&path| Some(self.tape.seen[path as usize].parent));
        let mut steps: Vec<_> = ancestors.take_while(|&path| path != ROOT).take(MOST_STEPS).collect();
        steps.reverse();
        steps.pop_if(|&mut last| !matches!(self.step(last), Step::Field(_)));
        let word = |&path: &PathId| match self.step(path) {
            Step::Field(name) => format!(".{}", quote(name).trim_matches('`')),
            _ => "[]".to_owned(),
        };
        format!("`{}`", steps.iter().map(word).collect::<String>().trim_start_matches('.'))
    }
}

const NAMES: [(Kinds, &str); 8] = [
    (Kinds::BOOL, "booleans"),
    (Kinds::INTEGER, "numbers"),
    (Kinds::FLOAT, "numbers"),
    (Kinds::EXACT, "numbers"),
    (Kinds::TEXT, "text"),
    (Kinds::BYTES, "bytes"),
    (Kinds::LIST, "lists"),
    (Kinds::OBJECT, "objects"),
];

/// Fills memory that is zeroed, and has just the room that is needed.
struct MemoryWriter<'a> {
    memory: &'a mut [Word],
    base: usize,
    used: usize,
    cursors: &'a mut [Cursor],
    copied: &'a str,
}

impl MemoryWriter<'_> {
    #[inline]
    fn write(&mut self, path: usize, placement: &Placement, item: &Item) {
        if let Item::Key { text, rank, is_repeated } = *item {
            if let Storage::Record { rest: Some((_, size)), .. } = placement.storage {
                let entry = self.cursors[path].entries + rank as usize * size;
                self.put(entry, text.parts(self.copied));
                self.memory[entry + MapShape::MISSING / WORD] =
                    if is_repeated { Missing::Repeated.to_word() } else { 0 };
                self.cursors[path].entry = entry;
            }
            return;
        }
        let parent = &mut self.cursors[placement.parent];
        let mut at = match placement.site {
            Site::Nowhere => return,
            Site::Root => 0,
            Site::Field { offset, missing } => {
                if let Some(missing) = missing {
                    let is_repeated = matches!(item, Item::Repeated);
                    self.memory[parent.record + missing] =
                        if is_repeated { Missing::Repeated.to_word() } else { 0 };
                }
                parent.record + offset
            }
            Site::Element(size) => {
                parent.element += size;
                parent.element - size
            }
            Site::Value => parent.entry + MapShape::VALUE / WORD,
        };
        if placement.is_optional && !matches!(item, Item::Null | Item::Repeated) {
            self.memory[at] = true.into();
            at += 1;
        }
        match (&placement.storage, *item) {
            (Storage::Plain, Item::Bool(value)) => self.memory[at] = value.into(),
            (Storage::Plain, Item::Integer(value)) => self.memory[at] = value.to_word(),
            (Storage::Plain, Item::Text(text)) => self.put(at, text.parts(self.copied)),
            (Storage::Exact, Item::Integer(value)) => self.put(at, [value.to_word(), 1]),
            (Storage::Exact, Item::Exact(parts)) => self.put(at, parts),
            (Storage::Float, Item::Integer(value)) => self.memory[at] = (value as f64).to_word(),
            (Storage::Float, Item::Float(value)) => self.memory[at] = Scalar::F64.canonical(value.to_word()),
            (Storage::List(size), Item::List(length)) => {
                self.cursors[path].element = self.run(at, length, *size)
            }
            (Storage::Record { size, missing_offsets, rest }, Item::Object(entries)) => {
                let record = self.allocate(at, *size);
                self.cursors[path].record = record;
                missing_offsets
                    .iter()
                    .for_each(|missing| self.memory[record + missing] = Missing::Absent.to_word());
                if let Some((offset, size)) = *rest {
                    self.cursors[path].entries = self.run(record + offset, entries, size);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn put(&mut self, at: usize, parts: [Word; 2]) {
        self.memory[at..at + 2].copy_from_slice(&parts);
    }

    /// Takes `size` words, and writes their address `at` a word.
    #[inline]
    fn allocate(&mut self, at: usize, size: usize) -> usize {
        let start = self.used;
        self.used += size;
        self.memory[at] = (self.base + start * WORD) as Word;
        start
    }

    /// As `allocate`, for a list or a map.
    #[inline]
    fn run(&mut self, at: usize, length: usize, size: usize) -> usize {
        self.memory[at + 1] = length as Word;
        self.allocate(at, length * size)
    }
}
