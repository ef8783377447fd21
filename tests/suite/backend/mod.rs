//! The back ends, alone and against each other.

#[cfg(not(target_family = "wasm"))]
mod adaptive;
mod agreement;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod fibers;
#[cfg(unix)]
mod guard_pages;
mod lanes;
mod nans;
#[cfg(not(target_family = "wasm"))]
mod native_code;
#[cfg(target_os = "linux")]
mod no_executable_memory;
