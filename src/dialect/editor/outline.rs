//! What a formula uses.

use crate::dialect::Vocabulary;
use crate::support::hash::HashSet;

/// What a formula uses but does not define, from [`Engine::outline`](crate::Engine::outline). Each list is in
/// order of first use, with no repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outline {
    paths: Vec<Vec<String>>,
    constants: Vec<String>,
    functions: Vec<String>,
    /// The constants and functions that an input of the same name would hide.
    hideable: Vec<String>,
}

/// One mention of a name that the formula does not define.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Use<'a> {
    Path(Vec<&'a str>),
    Constant(&'a str),
    Function(&'a str),
    /// A function, in a dialect where functions and values share their names.
    FunctionValue(&'a str),
}

impl<'a> Use<'a> {
    /// The use of a bare `name` as a value.
    pub fn value(name: &'a str, vocabulary: &Vocabulary) -> Self {
        if vocabulary.constants.contains_key(name) { Self::Constant(name) } else { Self::Path(vec![name]) }
    }
}

impl Outline {
    /// Each input, with the fields that are read straight from it: `o.customer.rate` is
    /// `["o", "customer", "rate"]`.
    ///
    /// The formula may read anything below a path. So `map(orders, o => o.price)` and `orders[0].price` give
    /// just `["orders"]`.
    pub fn paths(&self) -> &[Vec<String>] {
        &self.paths
    }

    /// The built-in and host constants, as the formula spells them. An input of the same name would hide one.
    pub fn constants(&self) -> &[String] {
        &self.constants
    }

    /// The functions that it calls, or hands to a built-in to call, as [`Engine::functions`](crate::Engine::functions)
    /// spells them. In Standard and Stone, one that the engine lacks is here too.
    pub fn functions(&self) -> &[String] {
        &self.functions
    }

    pub(crate) fn new<'a>(uses: impl IntoIterator<Item = Use<'a>>) -> Self {
        let (mut outline, mut seen) = (Self::default(), HashSet::default());
        for first in uses.into_iter().filter(|used| seen.insert(used.clone())) {
            if let Use::Constant(name) | Use::FunctionValue(name) = first {
                outline.hideable.push(name.to_owned());
            }
            match first {
                Use::Path(path) => outline.paths.push(path.into_iter().map(str::to_owned).collect()),
                Use::Constant(name) => outline.constants.push(name.to_owned()),
                Use::Function(name) | Use::FunctionValue(name) => outline.functions.push(name.to_owned()),
            }
        }
        outline
    }

    /// Whether the formula would read an input of this name, though that is none of its variables.
    #[cfg(feature = "arrow59")]
    pub(crate) fn would_read(&self, name: &str) -> bool {
        let is_dotted = |path: &Vec<String>| {
            name.contains('.')
                && path
                    .join(".")
                    .strip_prefix(name)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.hideable.iter().any(|own| own == name) || self.paths.iter().any(is_dotted)
    }

    /// The names that the paths start with.
    pub(crate) fn variables(&self) -> Vec<String> {
        let mut seen = HashSet::default();
        self.paths.iter().map(|path| &path[0]).filter(|&name| seen.insert(name)).cloned().collect()
    }
}
