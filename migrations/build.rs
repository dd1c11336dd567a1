//! The embedding macro cannot tell cargo about new folders, so this does.

fn main() {
    println!("cargo::rerun-if-changed=sqlite");
    println!("cargo::rerun-if-changed=postgres");
}
