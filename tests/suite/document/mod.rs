//! Rules over documents.

mod formats;
mod rules;
