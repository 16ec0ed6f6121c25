//! Recognises URLs and e-mail addresses, in half or full width.
//!
//! A link keeps the width of its first character, so the full-width comma after an ASCII URL is not part of it.

/// The limits of RFC 5321. They also bound how far a failed match looks ahead, which keeps scanning linear.
const MAX_LOCAL_PART: usize = 64;
const MAX_DOMAIN: usize = 255;
const MAX_SCHEME: usize = 16;
/// One letter before a colon is more likely a drive.
const MIN_SCHEME: usize = 2;

const AFTER_SCHEME: &[u8] = b"://";
const WWW: &[u8] = b"www.";

/// How far the full-width forms lie above their ASCII characters.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// The ASCII character that a full-width one stands for; any other is returned as it is.
pub fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - FULL_WIDTH_OFFSET) as u8),
        _ => c,
    }
}

/// The length in bytes of the link that starts `text`, if one does.
pub fn link_len(text: &str) -> Option<usize> {
    let width = text.chars().next()?.len_utf8();
    let ascii = text.chars().map_while(move |c| {
        let narrowed = narrow(c);
        let fits = c.len_utf8() == width && narrowed.is_ascii_graphic();
        fits.then(|| (narrowed as u8).to_ascii_lowercase())
    });
    let chars = url_len(ascii.clone()).or_else(|| email_len(ascii))?;
    Some(chars * width)
}

/// The length of the `scheme://` or `www.` that starts `text`.
fn url_prefix_len(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    if !text.clone().next()?.is_ascii_alphabetic() {
        return None;
    }
    let scheme = text.clone().take(MAX_SCHEME).take_while(|&c| c.is_ascii_alphanumeric() || c == b'+').count();
    let has_at = |at: usize, wanted: &[u8]| text.clone().skip(at).take(wanted.len()).eq(wanted.iter().copied());
    if scheme >= MIN_SCHEME && has_at(scheme, AFTER_SCHEME) {
        Some(scheme + AFTER_SCHEME.len())
    } else if scheme == WWW.len() - 1 && has_at(0, WWW) {
        Some(WWW.len())
    } else {
        None
    }
}

fn url_len(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    let prefix = url_prefix_len(text.clone())?;
    let mut body = text.skip(prefix).peekable();
    let first = *body.peek()?;
    if !first.is_ascii_alphanumeric() && !matches!(first, b'/' | b'[') {
        return None;
    }
    let mut len = None;
    let mut open_brackets = 0_usize;
    for (at, c) in body.enumerate() {
        match c {
            b'"' | b'<' | b'>' | b'\\' | b'^' | b'`' | b'{' | b'|' | b'}' => break,
            b')' | b']' if open_brackets == 0 => break,
            b')' | b']' => open_brackets -= 1,
            b'(' | b'[' => open_brackets += 1,
            _ => {}
        }
        // A mark at the very end belongs to the sentence around the link.
        if !b".,;:!?'*([".contains(&c) {
            len = Some(prefix + at + 1);
        }
    }
    len
}

fn email_len(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    let in_local_part = |c: &u8| c.is_ascii_alphanumeric() || b"._%+-".contains(c);
    let local = text.clone().take(MAX_LOCAL_PART).take_while(in_local_part).count();
    let mut rest = text.skip(local);
    if local == 0 || rest.next() != Some(b'@') {
        return None;
    }
    let domain_start = local + 1;
    let mut len = None;
    let mut has_dot = false;
    let mut label_len = 0;
    for (at, c) in rest.take(MAX_DOMAIN).enumerate() {
        match c {
            b'.' if label_len > 0 => {
                has_dot = true;
                label_len = 0;
            }
            b'-' => label_len += 1,
            _ if c.is_ascii_alphanumeric() => {
                label_len += 1;
                if has_dot {
                    len = Some(domain_start + at + 1);
                }
            }
            _ => break,
        }
    }
    len
}
