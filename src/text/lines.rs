//! The lines of a file that is read whole, such as a corpus or a dictionary, and excerpts of them for messages.

const EXCERPT_CHARS: usize = 20;

/// The lines of `text` with their numbers. Files that were concatenated have byte-order marks in the middle.
pub fn numbered_lines(text: &str) -> impl Iterator<Item = (u64, &str)> + Clone {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(text.split(line_end).map(|line| line.trim_start_matches('\u{feff}').trim_end_matches('\r')))
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    let short: String = text.chars().take(EXCERPT_CHARS).collect();
    let ellipsis = if short.len() < text.len() { "…" } else { "" };
    format!("{short:?}{ellipsis}")
}
