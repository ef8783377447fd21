//! What a formula may use of its host.

use std::time::Duration;

use crate::diagnostic::{Code, Diagnostic, Span};

/// Bounds on what a formula may use. All but that on time are on by default.
///
/// Passing one is an error with the code [`Code::Limit`], which names the limit and the method
/// that raises it. Steps, call depth and memory count for each call, and for each row of a batch.
///
/// ```
/// use formulift::{Engine, Limits};
///
/// let engine = Engine::builder().limits(Limits::default().with_nesting(2)).build()?;
/// assert!(engine.eval("((1))").is_ok());
/// assert!(engine.eval("(((1)))").unwrap_err().to_string().contains("with_nesting"));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) source_size: usize,
    pub(crate) nesting: usize,
    pub(crate) tree_size: usize,
    pub(crate) steps: u64,
    pub(crate) call_depth: usize,
    pub(crate) memory: usize,
    pub(crate) number_size: usize,
    pub(crate) time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            source_size: 1 << 20,
            nesting: DEEPEST.unwrap_or(256),
            tree_size: 1_000_000,
            steps: 500_000_000,
            call_depth: 20_000,
            memory: 256 << 20,
            number_size: 1 << 16,
            time: None,
        }
    }
}

/// Spans and tree links have 32 bits, and one step of a pass may overshoot its limit.
const LARGEST_INDEX: usize = 1 << 28;

/// So many bytes of a text, a key or a number count as one node, which takes about as much memory.
pub(crate) const BYTES_A_NODE: usize = 64;

/// The most nesting that there can be stack for.
const DEEPEST: Option<usize> = if cfg!(target_family = "wasm") { Some(64) } else { None };

impl Limits {
    /// Sets the longest source, in bytes. The default is 1 MiB, and the most is 256 MiB.
    #[must_use]
    pub fn with_source_size(self, bytes: usize) -> Self {
        Self { source_size: bytes.min(LARGEST_INDEX), ..self }
    }

    /// Sets how deeply expressions, lambda calls and types may nest. The default is 256.
    ///
    /// Each bracket, prefix operator, `^` and chained `?:` is a level. Chains that group left,
    /// commas and sequences of definitions are flat, whatever their length. Types, and what a rule
    /// reads of a document, never nest deeper than 256. In WebAssembly, whose stack cannot grow, the default
    /// and the most are 64.
    #[must_use]
    pub fn with_nesting(self, levels: usize) -> Self {
        Self { nesting: DEEPEST.map_or(levels, |deepest| levels.min(deepest)), ..self }
    }

    /// Sets the size of the tree and its types once lambdas are expanded, in nodes, of which an
    /// operation that can fail counts as four. The default is a million, and the most is 2²⁸.
    ///
    /// For each node, compiling may also copy or read 64 bytes of the texts, keys and digits that the formula repeats.
    #[must_use]
    pub fn with_tree_size(self, nodes: usize) -> Self {
        Self { tree_size: nodes.min(LARGEST_INDEX), ..self }
    }

    /// Sets how much work loops, calls, text and big numbers may do. A step is about one
    /// operation. The default is 500 million, which stops an endless loop within seconds.
    #[must_use]
    pub fn with_steps(self, steps: u64) -> Self {
        Self { steps: steps.min(i64::MAX as u64), ..self }
    }

    /// Sets how many calls may be under way within the outermost. Tail calls do not count. The default is
    /// 20,000, on any thread. The stack that they take is also held within the limit on
    /// [memory](Self::with_memory) and within 1 GiB, which very large functions may reach first.
    #[must_use]
    pub fn with_call_depth(self, calls: usize) -> Self {
        Self { call_depth: calls, ..self }
    }

    /// Sets how many bytes an evaluation may allocate in all. The default is 256 MiB. What a rule reads of a
    /// document may take as much again.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Sets the size of an exact number, in bits. The default is 65,536, about 19,700 digits.
    #[must_use]
    pub fn with_number_size(self, bits: usize) -> Self {
        Self { number_size: bits, ..self }
    }

    /// Sets how long a call, a rule or a whole batch may take, and how long compiling may. By default there is no
    /// such limit.
    ///
    /// The clock is read as often as [`EngineBuilder::cancel_when`](crate::EngineBuilder::cancel_when) asks, so
    /// brief work always finishes. A target without a clock cannot build an engine with this limit.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// How deeply a type may nest. Dropping or printing a type recurses, so there is a ceiling.
    pub(crate) fn type_depth(&self) -> usize {
        self.nesting.min(256)
    }

    /// The error for passing `limit` at `span`.
    pub(crate) fn refuse(&self, limit: Limit, span: Span) -> Diagnostic {
        self.refuse_as("the formula", limit, span)
    }

    /// The error for a rule's document that passes `limit`.
    #[cfg(feature = "serde")]
    #[cold]
    pub(crate) fn refuse_document(&self, limit: Limit) -> Diagnostic {
        Self { nesting: self.type_depth(), ..self.clone() }.refuse_as("the document", limit, Span::default())
    }

    fn refuse_as(&self, subject: &str, limit: Limit, span: Span) -> Diagnostic {
        let of = |amount: &dyn std::fmt::Display, unit| format!("{amount} {unit}");
        let (problem, amount, method) = match limit {
            Limit::SourceSize => ("is too long", of(&self.source_size, "bytes"), "source_size"),
            Limit::Nesting => ("is nested too deeply", of(&self.nesting, "levels"), "nesting"),
            Limit::TreeSize => ("grows too large", of(&self.tree_size, "nodes"), "tree_size"),
            Limit::Steps => ("runs for too long", of(&self.steps, "steps"), "steps"),
            Limit::CallDepth => ("recurses too deeply", of(&self.call_depth, "calls"), "call_depth"),
            Limit::Memory => ("needs too much memory", of(&self.memory, "bytes"), "memory"),
            Limit::NumberSize => ("needs too large a number", of(&self.number_size, "bits"), "number_size"),
            Limit::Time => ("takes too long", format!("{:?}", self.time.unwrap_or_default()), "time"),
            Limit::Cancel => {
                return Diagnostic::new(Code::Cancelled, span, "the application cancelled the formula");
            }
        };
        let name = method.replace('_', " ");
        Diagnostic::new(Code::Limit, span, format!("{subject} {problem}: the {name} limit is {amount}"))
            .with_help(format!("the application can raise it with `Limits::with_{method}`"))
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    SourceSize,
    Nesting,
    TreeSize,
    Steps,
    CallDepth,
    Memory,
    NumberSize,
    Time,
    /// The host has called the work off, which ends it as passing a limit does.
    Cancel,
}
