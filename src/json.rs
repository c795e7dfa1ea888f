//! JSON whose keys stay in the order in which they are written.
//!
//! `serde_json` keeps that order only by a feature, which would change it for every crate in a user's program.
//! The command has this file as a module too.

use std::fmt::{self, Display};

use serde_json::Value;

/// Indented text.
pub(crate) struct Json(String);

/// A key and its value.
pub(crate) type Field = (String, Json);

/// A list of [`Field`]s, from keys and values as in JSON.
macro_rules! fields {
    ($($key:literal: $value:expr),* $(,)?) => {
        vec![$(($key.to_owned(), $crate::json::Json::from($value))),*]
    };
}
pub(crate) use fields;

impl Json {
    pub fn object(fields: impl IntoIterator<Item = Field>) -> Self {
        Self::nest(
            ['{', '}'],
            fields.into_iter().map(|(key, value)| format!("{}: {value}", Value::from(key))).collect(),
        )
    }

    fn nest([open, close]: [char; 2], parts: Vec<String>) -> Self {
        // A string never holds a bare line break.
        let inside = parts.join(",\n").replace('\n', "\n  ");
        Self(if parts.is_empty() { format!("{open}{close}") } else { format!("{open}\n  {inside}\n{close}") })
    }
}

impl<T: Into<Value>> From<T> for Json {
    fn from(value: T) -> Self {
        Self(format!("{:#}", value.into()))
    }
}

/// An array of objects.
impl FromIterator<Vec<Field>> for Json {
    fn from_iter<I: IntoIterator<Item = Vec<Field>>>(objects: I) -> Self {
        Self::nest(['[', ']'], objects.into_iter().map(|fields| Self::object(fields).0).collect())
    }
}

/// An array with each value on one line.
impl FromIterator<Value> for Json {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        Self::nest(['[', ']'], values.into_iter().map(|value| value.to_string()).collect())
    }
}

impl Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
