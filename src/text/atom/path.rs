//! Recognises the paths of files. A slash also means "or" and "per", so a path must show more than one slash does.

use super::cursor::Cursor;
use crate::text::width::narrow;

/// The most characters after the dot in a file's name.
const LONGEST_EXTENSION: usize = 10;
/// Marks that a segment of a path may hold beside letters and digits.
const MARKS: [char; 3] = ['.', '_', '-'];

/// What lies after a path's root.
struct Segments {
    count: usize,
    /// Where the path ends. Dots and hyphens at the very end belong to the sentence around it.
    end: usize,
    first_has_dot: bool,
    last_has_extension: bool,
}

fn is_separator(c: char) -> bool {
    c == '/' || c == '\\'
}

impl Segments {
    fn read(mut cursor: Cursor, separator: char) -> Self {
        let mut segments = Self { count: 0, end: cursor.at, first_has_dot: false, last_has_extension: false };
        let mut is_counted = false;
        loop {
            let follows_dot = cursor.take('.');
            let starts_with_letter = cursor.sees(|c| c.is_ascii_alphabetic());
            let len = cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
            if len > 0 {
                segments.count += usize::from(!is_counted);
                segments.end = cursor.at;
                segments.first_has_dot |= follows_dot && segments.count == 1;
                segments.last_has_extension = follows_dot && starts_with_letter && len <= LONGEST_EXTENSION;
                is_counted = true;
            } else if follows_dot || cursor.take('-') {
                continue;
            } else if cursor.take(separator) && (is_counted || segments.count == 0 || !cursor.sees(is_separator)) {
                segments.end = if is_counted { cursor.at } else { segments.end };
                is_counted = false;
            } else {
                return segments;
            }
        }
    }
}

/// The length in bytes of the path that starts `text`, if one does. `before` is the character before it.
pub fn path_len(text: &str, before: Option<char>) -> Option<usize> {
    let before = before.map(narrow);
    // This also keeps a failed match from being tried again at each of its segments.
    if before.is_some_and(|c| c.is_ascii_alphanumeric() || is_separator(c) || MARKS.contains(&c)) {
        return None;
    }
    let start = Cursor::new(text);
    match start.peek()? {
        '/' => absolute(start, before),
        _ => rooted(start).or_else(|| relative(start)),
    }
}

/// `/opt/tools`, but not `元/kg`, `安卓/iOS/Windows` or `</div>`.
fn absolute(mut cursor: Cursor, before: Option<char>) -> Option<usize> {
    cursor.take('/');
    let mut first = cursor;
    first.take('.');
    if !first.sees(|c| c.is_ascii_alphabetic()) || before.is_some_and(|c| "<>)]}%*".contains(c)) {
        return None;
    }
    let first_len = first.take_while(|c| c.is_ascii_lowercase() || c.is_ascii_digit());
    let is_lower_case = first_len > 1 && !first.sees(|c| c.is_ascii_uppercase());
    let segments = Segments::read(cursor, '/');
    let least_segments = match before {
        Some(c) if c.is_alphabetic() && is_lower_case => 2,
        Some(c) if c.is_alphabetic() => 3 - usize::from(segments.last_has_extension),
        Some(c) if !c.is_whitespace() && c != '`' => 2,
        _ if is_lower_case => 1,
        _ => 2,
    };
    (segments.count >= least_segments).then_some(segments.end)
}

/// `./run`, `../a`, `~/.profile` or `C:\Windows`.
fn rooted(mut cursor: Cursor) -> Option<usize> {
    let has_root = match cursor.take_if(|c| c.is_ascii_alphabetic()) {
        Some(_drive) => cursor.take(':'),
        None => cursor.take('~') || cursor.take_up_to(2, |c| c == '.') > 0,
    };
    let separator = cursor.take_if(is_separator).filter(|_| has_root)?;
    let segments = Segments::read(cursor, separator);
    (segments.count > 0).then_some(segments.end)
}

/// `src/main.rs`, but not `km/h` or `node.js/vue.js`.
fn relative(cursor: Cursor) -> Option<usize> {
    if !cursor.sees(|c| c.is_ascii_lowercase()) {
        return None;
    }
    let segments = Segments::read(cursor, '/');
    (segments.count > 1 && segments.last_has_extension && !segments.first_has_dot).then_some(segments.end)
}
