//! Derivatives and fast math.

mod derivatives;
mod fast_math;
mod optional_derivatives;
