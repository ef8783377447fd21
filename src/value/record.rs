//! Records whose fields are known only at run time.

use super::{Type, Value};

/// The type of a [`Record`]: a name for messages, and named fields.
///
/// For a Rust struct, use [`record!`](crate::record) instead.
///
/// ```
/// use formulift::{Engine, Record, RecordType, Type, Value};
///
/// let item = RecordType::new("Item").with_field("price", Type::F64).with_field("qty", Type::I64);
/// let total = Engine::new().compile("item.price * item.qty", &[("item", item.into())])?;
///
/// let item = Record::new().with_field("price", 2.5).with_field("qty", 4);
/// assert_eq!(total.eval(&[item.into()])?, Value::F64(10.0));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RecordType {
    name: String,
    fields: Vec<(String, Type)>,
}

impl RecordType {
    /// A type with no fields yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), fields: Vec::new() }
    }

    pub(crate) fn from_fields(name: &str, fields: Vec<(String, Type)>) -> Self {
        Self { name: name.to_owned(), fields }
    }

    /// Adds a field, or replaces the one of that name.
    #[must_use]
    pub fn with_field(mut self, name: impl Into<String>, ty: Type) -> Self {
        set(&mut self.fields, name.into(), ty);
        self
    }

    /// What messages call the type.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The fields, in the order they were added.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &Type)> {
        self.fields.iter().map(|(name, ty)| (name.as_str(), ty))
    }
}

impl From<RecordType> for Type {
    fn from(record: RecordType) -> Self {
        Self::Record(record)
    }
}

/// A value with named fields.
///
/// As an argument it may have the fields of the input's [`RecordType`] in any order, and others too. One
/// that is absent, null or of the wrong type is an error only where the formula reads it.
///
/// ```
/// use formulift::{Record, Value};
///
/// let point = Record::new().with_field("x", 1.5).with_field("y", 2.0);
/// assert_eq!(point.get("x"), Some(&Value::F64(1.5)));
/// assert_eq!(point, [("x", 1.5), ("y", 2.0)].into_iter().collect());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    fields: Vec<(String, Value)>,
}

impl Record {
    /// A record with no fields yet.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn from_fields(fields: Vec<(String, Value)>) -> Self {
        Self { fields }
    }

    /// Adds a field, or replaces the one of that name.
    #[must_use]
    pub fn with_field(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        set(&mut self.fields, name.into(), value.into());
        self
    }

    /// The value of the field `name`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.fields().find_map(|(field, value)| (field == name).then_some(value))
    }

    /// As [`get`](Self::get), for a field that is likely to be at `place`.
    pub(crate) fn get_near(&self, place: usize, name: &str) -> Option<&Value> {
        match self.fields.get(place) {
            Some((field, value)) if field == name => Some(value),
            _ => self.get(name),
        }
    }

    /// The fields, in the order they were added.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.fields.iter().map(|(name, value)| (name.as_str(), value))
    }
}

/// A later field replaces an earlier one of the same name.
impl<Name: Into<String>, Content: Into<Value>> Extend<(Name, Content)> for Record {
    fn extend<I: IntoIterator<Item = (Name, Content)>>(&mut self, fields: I) {
        fields.into_iter().for_each(|(name, value)| set(&mut self.fields, name.into(), value.into()));
    }
}

impl<Name: Into<String>, Content: Into<Value>> FromIterator<(Name, Content)> for Record {
    fn from_iter<I: IntoIterator<Item = (Name, Content)>>(fields: I) -> Self {
        let mut record = Self::new();
        record.extend(fields);
        record
    }
}

fn set<T>(fields: &mut Vec<(String, T)>, name: String, content: T) {
    match fields.iter_mut().find(|(field, _)| *field == name) {
        Some(field) => field.1 = content,
        None => fields.push((name, content)),
    }
}
