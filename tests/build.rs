//! Joins the tutorial's Rust blocks into the program that its reader ends up with.

use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=../docs/tutorial.md");
    let page = fs::read_to_string("../docs/tutorial.md").unwrap().replace("\r\n", "\n");
    let blocks = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (mains, items): (Vec<&str>, Vec<&str>) = blocks.partition(|block| block.starts_with("fn main"));
    let program = items.concat() + mains.last().unwrap();
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("tutorial.rs"), program).unwrap();
}
