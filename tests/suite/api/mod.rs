//! The public handles.

mod engine;
mod environments;
mod functions;
mod hygiene;
mod outputs;
mod overloads;
mod reports;
#[cfg(not(target_family = "wasm"))]
mod threads;
