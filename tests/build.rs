//! Writes the Rust that tests include: the tutorial's program, and machines with random grammars.

#[path = "support/grammars.rs"]
mod grammars;

use std::{env, fs, path::Path};

/// The tutorial's Rust blocks, joined into the program that its reader ends up with.
fn tutorial() -> String {
    println!("cargo::rerun-if-changed=../docs/tutorial.md");
    let page = fs::read_to_string("../docs/tutorial.md").unwrap().replace("\r\n", "\n");
    let blocks = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (mains, items): (Vec<&str>, Vec<&str>) = blocks.partition(|block| block.starts_with("fn main"));
    items.concat() + mains.last().unwrap()
}

fn main() {
    for (name, rust) in [("tutorial.rs", tutorial()), ("grammars.rs", grammars::rust())] {
        fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join(name), rust).unwrap();
    }
}
