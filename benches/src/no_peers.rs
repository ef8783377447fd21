//! Stands for the peers when they are not built, so that only native Rust is raced.

use std::any::Any;

use crate::formula::{Data, Formula};
use crate::race::Runner;

pub const NAMES: &[&str] = &[];

pub type Starter = Box<dyn Fn(&[f64]) -> (f64, Box<dyn Any>)>;

pub fn calls<'a>(_: &'a Formula, _: &'a Data) -> Vec<(&'static str, Runner<'a>)> {
    Vec::new()
}

pub fn batches(_: &str, _: &[(&str, &[f64])]) -> Vec<(&'static str, Runner<'static>)> {
    Vec::new()
}

pub fn starter(_: &str, _: &Formula) -> Option<Starter> {
    None
}
