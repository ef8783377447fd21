//! The back ends, which turn a tree or a vector loop into something that runs. No back end depends
//! on another.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx;
pub(crate) mod interpret;

cfg_select! {
    // The platforms that can run native code. Cargo.toml has the same condition for the crates that
    // generate it.
    all(
        target_pointer_width = "64",
        any(
            all(target_os = "linux", any(target_arch = "riscv64", target_arch = "s390x")),
            all(
                any(target_os = "linux", target_os = "android", target_os = "macos", target_os = "windows"),
                any(target_arch = "x86_64", target_arch = "aarch64"),
            ),
            all(
                any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd", target_os = "illumos"),
                target_arch = "x86_64",
            ),
        ),
    ) => {
        pub(crate) mod cranelift;
        mod pages;
    }
    _ => {
        #[path = "cranelift/absent.rs"]
        pub(crate) mod cranelift;
    }
}
