//! The core of the public API, as calls that must keep compiling and passing as written.

#[cfg(not(target_family = "wasm"))]
mod adaptive;
#[cfg(not(target_family = "wasm"))]
mod basics;
#[cfg(all(feature = "rayon", not(target_family = "wasm")))]
mod columns;
#[cfg(feature = "serde")]
mod data;
mod editors;
#[cfg(not(target_family = "wasm"))]
mod stopping;
#[cfg(not(target_family = "wasm"))]
mod time;
