//! Recognises URLs, hosts and e-mail addresses, in half or full width.
//!
//! A link keeps the width of its first character, so the full-width comma after an ASCII URL is not part of it.

use crate::text::width::narrow;

/// The limits of RFC 5321. They also bound how far a failed match looks ahead, which keeps scanning linear.
const MAX_LOCAL_PART: usize = 64;
const MAX_DOMAIN: usize = 255;
/// Real ones are shorter than these.
const MAX_BARE_HOST: usize = 64;
const MAX_SCHEME: usize = 16;
/// One letter before a colon is more likely a drive.
const MIN_SCHEME: usize = 2;

const AFTER_SCHEME: &[u8] = b"://";
const WWW: &[u8] = b"www.";

/// With no scheme, only its last label tells a host from a name such as `Node.js` or `setup.py`. These are the generic
/// top-level domains in wide use, and the countries' that name no common kind of file.
const TOP_LEVEL_DOMAINS: &str = "com org net edu gov mil int info biz app dev xyz top site tech wiki \
    cn tw hk mo sg my jp kr uk us ca au de fr ru eu io co me cc tv ai ly be gl im";
const LONGEST_TOP_LEVEL_DOMAIN: usize = 4;
const IPV4_LABELS: usize = 4;

/// The characters of `text` as lower-case ASCII, for as long as they are graphic and have the width of the first.
fn ascii(text: &str) -> impl Iterator<Item = u8> + Clone {
    let width = first_width(text);
    text.chars().map_while(move |c| {
        let narrowed = narrow(c);
        let fits = c.len_utf8() == width && narrowed.is_ascii_graphic();
        fits.then(|| (narrowed as u8).to_ascii_lowercase())
    })
}

fn first_width(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The length in bytes of the link that starts `text`, if one does.
pub fn link_len(text: &str) -> Option<usize> {
    url_or_email_len(text).or_else(|| Some(bare_url_len(ascii(text))? * first_width(text)))
}

/// The same, but not for a host with no scheme, whose start does not show.
pub fn url_or_email_len(text: &str) -> Option<usize> {
    let chars = url_len(ascii(text)).or_else(|| email_len(ascii(text)))?;
    Some(chars * first_width(text))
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
    let first = text.clone().nth(prefix)?;
    if !first.is_ascii_alphanumeric() && !matches!(first, b'/' | b'[') {
        return None;
    }
    url_end(text, prefix)
}

/// `example.com`, `example.com/a` or `127.0.0.1:8080`.
fn bare_url_len(text: impl Iterator<Item = u8> + Clone) -> Option<usize> {
    let mut host = [0; MAX_BARE_HOST];
    let mut len = 0;
    for c in text.clone().take_while(|&c| c.is_ascii_alphanumeric() || b".-_".contains(&c)) {
        *host.get_mut(len)? = c;
        len += 1;
    }
    let host = str::from_utf8(&host[..len]).ok()?.trim_end_matches(['.', '-', '_']);
    let (_, last) = host.rsplit_once('.')?;
    let labels = || host.split('.');
    if labels().any(str::is_empty) {
        return None;
    }
    let mut rest = text.clone().skip(host.len());
    let has_port_or_path = match rest.next() {
        Some(b'/') => true,
        Some(b':') => rest.next().is_some_and(|c| c.is_ascii_digit()),
        _ => false,
    };
    let is_address = labels().count() == IPV4_LABELS && labels().all(|label| label.parse::<u8>().is_ok());
    let is_name = last.len() <= LONGEST_TOP_LEVEL_DOMAIN
        && last.starts_with(char::is_alphabetic)
        && TOP_LEVEL_DOMAINS.split(' ').any(|domain| domain == last);
    if has_port_or_path && (is_name || is_address) { url_end(text, host.len()) } else { is_name.then_some(host.len()) }
}

/// Where a URL ends, if it goes on after its first `prefix` characters.
fn url_end(text: impl Iterator<Item = u8>, prefix: usize) -> Option<usize> {
    let mut len = None;
    let mut open_brackets = 0_usize;
    for (at, c) in text.skip(prefix).enumerate() {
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
