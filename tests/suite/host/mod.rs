//! The host's own data and functions.

mod data;
mod functions;
mod missing_fields;
mod options;
mod times;
