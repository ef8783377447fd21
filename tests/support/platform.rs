//! What tests do differently from one platform to another.

use std::fmt::Arguments;

use formulift::Backend;

pub const IS_WASM: bool = cfg!(target_family = "wasm");

/// The back ends that never change their code. The first is the reference.
pub const BACKENDS: &[Backend] =
    if IS_WASM { &[Backend::Interpreter] } else { &[Backend::Interpreter, Backend::Cranelift] };

/// The default limit on nesting.
pub const NESTING: usize = if IS_WASM { 64 } else { 256 };

/// Runs `work` on a thread that has `bytes` of stack, or in WebAssembly on the only one.
pub fn on_a_stack_of<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    if IS_WASM {
        return work();
    }
    let thread = std::thread::Builder::new().stack_size(bytes);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().expect("the work is done"))
}

cfg_select! {
    all(target_family = "wasm", target_os = "unknown") => {
        pub fn transcribe(result: Arguments<'_>) {
            say(&format!("=> {result}"));
        }

        /// Prints a line, by way of `.ci/emulate/wasm.mjs`.
        pub fn say(line: &str) {
            #[link(wasm_import_module = "runner")]
            unsafe extern "C" {
                fn print(text: *const u8, length: usize);
            }
            // SAFETY: it only reads these bytes.
            unsafe { print(line.as_ptr(), line.len()) };
        }
    }
    _ => {
        /// Prints a result for `.ci/platforms`, which demands the same on every platform.
        pub fn transcribe(result: Arguments<'_>) {
            if std::env::var_os("FORMULIFT_TRANSCRIPT").is_some() {
                // The test harness would swallow `println!`, and may have begun a line of its own.
                let line = format!("\n=> {result}\n");
                std::io::Write::write_all(&mut std::io::stdout(), line.as_bytes()).unwrap();
            }
        }
    }
}
