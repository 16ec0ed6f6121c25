//! Recognises URLs and e-mail addresses, in half or full width.
//!
//! A link keeps the width of its first character, so the full-width comma after an ASCII URL is not part of it.

/// The limits of RFC 5321. They also bound how far a failed match looks ahead, which keeps scanning linear.
const MAX_LOCAL_PART: usize = 64;
const MAX_DOMAIN: usize = 255;
const MAX_SCHEME: usize = 16;

/// The ASCII character that a full-width one stands for; any other is returned as it is.
pub fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    }
}

/// The length in bytes of the link that starts `text`, if one does.
pub fn link_len(text: &str) -> Option<usize> {
    let width = text.chars().next()?.len_utf8();
    let ascii = text.chars().map_while(move |c| {
        (c.len_utf8() == width && narrow(c).is_ascii_graphic()).then(|| (narrow(c) as u8).to_ascii_lowercase())
    });
    url(ascii.clone()).or_else(|| email(ascii)).map(|chars| chars * width)
}

fn url(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    let scheme = text.clone().take(MAX_SCHEME).take_while(|&c| c.is_ascii_alphanumeric() || c == b'+').count();
    text.clone().next().filter(u8::is_ascii_alphabetic)?;
    let prefix = if scheme >= 2 && text.clone().skip(scheme).take(3).eq(*b"://") {
        scheme + 3
    } else if scheme == 3 && text.clone().take(4).eq(*b"www.") {
        4
    } else {
        return None;
    };
    let mut body = text.skip(prefix).peekable();
    body.peek().filter(|&&c| c.is_ascii_alphanumeric() || matches!(c, b'/' | b'['))?;
    let (mut len, mut open) = (None, 0_usize);
    for (at, c) in body.enumerate() {
        match c {
            b'"' | b'<' | b'>' | b'\\' | b'^' | b'`' | b'{' | b'|' | b'}' => break,
            b')' | b']' if open == 0 => break,
            b')' | b']' => open -= 1,
            b'(' | b'[' => open += 1,
            _ => {}
        }
        // A mark at the very end belongs to the sentence around the link.
        if !b".,;:!?'*([".contains(&c) {
            len = Some(prefix + at + 1);
        }
    }
    len
}

fn email(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    let in_local_part = |c: &u8| c.is_ascii_alphanumeric() || b"._%+-".contains(c);
    let local = text.clone().take(MAX_LOCAL_PART).take_while(in_local_part).count();
    let mut rest = text.skip(local);
    rest.next().filter(|&c| c == b'@' && local > 0)?;
    let (mut len, mut dotted, mut label) = (None, false, 0);
    for (at, c) in rest.take(MAX_DOMAIN).enumerate() {
        match c {
            b'.' if label > 0 => (dotted, label) = (true, 0),
            b'-' => label += 1,
            _ if c.is_ascii_alphanumeric() => {
                label += 1;
                len = if dotted { Some(local + at + 2) } else { None };
            }
            _ => break,
        }
    }
    len
}
