//! The help for a function.

use crate::dialect::{Import, Vocabulary};

/// A function that formulas can call, from [`Engine::functions`](crate::Engine::functions).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionHelp {
    name: String,
    signature: String,
    summary: String,
}

impl FunctionHelp {
    /// What a formula calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How it is called, such as `round(x[, digits])` or `max(x, …)`. A host function has types in place of
    /// the names of parameters.
    pub fn signature(&self) -> &str {
        &self.signature
    }

    /// What it gives, in one line. Formula text within it is in backquotes.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    pub(crate) fn new(name: &str, signature: impl Into<String>, summary: impl Into<String>) -> Self {
        Self { name: name.to_owned(), signature: signature.into(), summary: summary.into() }
    }

    /// The host's functions, whose calls `call` writes from a name and parameters, and those of `builtins`
    /// that they do not hide, in order of name.
    pub(crate) fn list(
        vocabulary: &Vocabulary,
        call: fn(&str, &[String]) -> String,
        builtins: impl IntoIterator<Item = Self>,
    ) -> Vec<Self> {
        let of_host = |import: &Import| {
            let params: Vec<_> = import.params.iter().map(|param| param.ty().to_string()).collect();
            let summary = format!("A function of the application's, which gives {}", import.result.ty());
            Self::new(&import.routine.name, call(&import.routine.name, &params), summary)
        };
        let hosts = vocabulary.functions.values().flat_map(|overloads| overloads.iter().map(of_host));
        let builtins =
            builtins.into_iter().filter(|builtin| !vocabulary.functions.contains_key(&builtin.name));
        let mut all: Vec<_> = hosts.chain(builtins).collect();
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all
    }

    /// A call as most dialects write it.
    pub(crate) fn bracketed(name: &str, params: &[String]) -> String {
        format!("{name}({})", params.join(", "))
    }
}
