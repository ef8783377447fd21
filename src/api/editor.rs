//! What an editor asks of an engine.

use super::Engine;
use crate::diagnostic::Error;
use crate::dialect::{Completion, FunctionHelp, Outline};
use crate::value::Type;

impl Engine {
    /// The built-in and host functions that this engine's formulas can call, in order of name. Each alias and
    /// each overload has an entry of its own.
    ///
    /// ```
    /// let functions = formulift::Engine::new().functions();
    /// let round = functions.iter().find(|function| function.name() == "round").unwrap();
    /// assert_eq!(round.signature(), "round(x[, digits])");
    /// ```
    pub fn functions(&self) -> Vec<FunctionHelp> {
        self.dialect().functions(&self.settings.vocabulary)
    }

    /// The inputs, fields, constants and functions that a formula uses. It needs no types. Outside Standard,
    /// a path is just the name of an input.
    ///
    /// ```
    /// let outline = formulift::Engine::new().outline("exp(-t / tau) * order.price")?;
    /// assert_eq!(outline.paths(), [vec!["t"], vec!["order", "price"]]);
    /// assert_eq!(outline.constants(), ["tau"]);
    /// assert_eq!(outline.functions(), ["exp"]);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the formula's syntax is wrong.
    pub fn outline(&self, source: &str) -> Result<Outline, Error> {
        self.dialect().outline(self.unit(source, &[])?.request())
    }

    /// The names that can stand at the byte offset `cursor`, in a formula that may be unfinished or wrong
    /// elsewhere. An offset past the end is the end, and one within a character is that character's start.
    ///
    /// A name is offered if it contains what has been typed, in any case. Those that start with it come first,
    /// then those with a later word that does.
    ///
    /// Standard offers fields after a dot, and nothing within a text or a comment. The other dialects offer the
    /// host's names and their own functions. There are no offers if the text is over the limit on its size, or
    /// two inputs have one name.
    ///
    /// ```
    /// use formulift::{Engine, Type};
    ///
    /// let offers = Engine::new().complete("2 * un", 6, &[("unit price", Type::F64)]);
    /// assert_eq!((offers[0].text(), offers[0].span()), ("`unit price`", 4..6));
    /// ```
    pub fn complete(&self, source: &str, cursor: usize, inputs: &[(&str, Type)]) -> Vec<Completion> {
        let Ok(unit) = self.unit(source, inputs) else { return Vec::new() };
        self.dialect().complete(unit.request(), source.floor_char_boundary(cursor))
    }
}
