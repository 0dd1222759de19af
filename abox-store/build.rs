//! Finds `migrations/`. A package has it inside, from a symbolic link, which a checkout on Windows lacks.

fn main() {
    let folder = if std::path::Path::new("migrations").is_dir() { "migrations" } else { "../migrations" };
    println!("cargo::rustc-env=DLOG_MIGRATIONS={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
