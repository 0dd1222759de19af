//! Finds `ontologies/`. A package has it inside, from a symbolic link, which a checkout on Windows lacks.

fn main() {
    let folder = if std::path::Path::new("ontologies").is_dir() { "ontologies" } else { "../ontologies" };
    println!("cargo::rustc-env=DLOG_ONTOLOGIES={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
