//! What several tests, and the fuzz targets, have in common.
#![allow(dead_code, reason = "each test uses a part")]

pub mod columns;
pub mod generate;
pub mod hostile;
pub mod oracle;
pub mod platform;
pub mod slopes;
