//! Native code is written only for x86-64 on Linux with glibc. Elsewhere the feature `native` does nothing.

fn main() {
    let has = |name: &str, value: &str| std::env::var(name).is_ok_and(|own| own == value);
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    if has("CARGO_FEATURE_NATIVE", "1") && has("TARGET", "x86_64-unknown-linux-gnu") {
        println!("cargo::rustc-cfg=native");
    }
}
