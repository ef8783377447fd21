//! Formulas over documents, such as JSON, that come with no types.

use std::fmt;
use std::sync::Arc;

use serde::Deserializer;

use super::Engine;
use crate::diagnostic::Error;
use crate::document::Evaluator;
use crate::value::Value;

/// A formula whose inputs are the keys of a document, made by [`Engine::rule`]. Needs the feature `serde`.
///
/// It is compiled once for each shape that the paths which it names take. The first 64 shapes are kept, and
/// threads share them without a lock. Later ones are interpreted, so no stream of documents makes it grow.
///
/// ```
/// use formulift::{Engine, Value};
///
/// let rule = Engine::new().rule("user.age >= 18 && 'vip' in tags")?;
/// let event = r#"{ "user": { "name": "A", "age": 30 }, "tags": ["new", "vip"] }"#;
/// assert_eq!(rule.eval(&mut serde_json::Deserializer::from_str(event))?, Value::Bool(true));
///
/// // What is absent is null.
/// assert_eq!(rule.eval(&serde_json::json!({ "tags": ["vip"] }))?, Value::Null);
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone)]
pub struct Rule(Arc<Evaluator>);

impl Engine {
    /// Prepares a formula for documents, whose types are not known until each is read. Needs the feature `serde`.
    ///
    /// # Errors
    /// If the formula's syntax is wrong. Any other mistake is found by [`Rule::eval`].
    pub fn rule(&self, source: &str) -> Result<Rule, Error> {
        Evaluator::new(self.unit(source, &[])?).map(|evaluator| Rule(Arc::new(evaluator)))
    }
}

impl Rule {
    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.0.unit.source
    }

    /// Evaluates the formula on one object, from any format that describes itself. It reads only the paths that
    /// the formula names, and skips the rest.
    ///
    /// It stops at the end of the object. To refuse any text after that, ask the deserialiser, as with
    /// serde_json's `Deserializer::end`.
    ///
    /// # Errors
    /// If the document is badly formed, is no object or passes the [`Limits`](crate::Limits), if the formula
    /// does not fit what the document holds, or if it fails.
    pub fn eval<'de>(&self, document: impl Deserializer<'de>) -> Result<Value, Error> {
        self.0.eval(document)
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rule").field("source", &self.source()).finish_non_exhaustive()
    }
}
