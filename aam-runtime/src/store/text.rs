//! Bounds on the text that messages quote. One name or literal of a program may be megabytes long.

/// The most characters of one name or value in a message.
pub const QUOTED_CHARACTERS: usize = 400;

/// At most so many characters, the last an ellipsis if any are left out.
pub fn shortened(text: &str, width: usize) -> String {
    if text.chars().nth(width).is_none() {
        text.to_owned()
    } else {
        text.chars().take(width - 1).chain(['…']).collect()
    }
}

/// A name or a value, as much as a message may quote.
pub fn quoted(text: &str) -> String {
    shortened(text, QUOTED_CHARACTERS)
}

/// A whole message, with an ellipsis for its middle if it is too long. What it says comes before and
/// after what it quotes, so both ends stay.
pub fn abridged(message: String) -> String {
    let head = message.char_indices().nth(2 * QUOTED_CHARACTERS);
    let tail = message.char_indices().nth_back(2 * QUOTED_CHARACTERS);
    match head.zip(tail) {
        Some(((head, _), (tail, _))) if head < tail => format!("{}…{}", &message[..head], &message[tail..]),
        _ => message,
    }
}
