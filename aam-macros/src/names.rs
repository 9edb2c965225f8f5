//! The Rust and command-line spellings of a table's names.

/// `set!` gives `Set`, and `call/cc` gives `CallCc`.
pub fn camel(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_alphanumeric());
    let capitalized = words.flat_map(|word| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters)
    });
    capitalized.collect()
}

/// `LkOpt` gives `lk_opt` or `lk-opt`.
pub fn lowercase(name: &str, separator: char) -> String {
    let mut result = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !result.is_empty() {
            result.push(separator);
        }
        result.extend(letter.to_lowercase());
    }
    result
}
