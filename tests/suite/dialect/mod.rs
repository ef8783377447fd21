//! The dialects, and what they tell editors.

mod arithmetic;
mod completion;
mod food;
mod outlines;
mod standard;
mod zilly;
