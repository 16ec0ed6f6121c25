//! Full-width forms of ASCII.

/// How far the full-width forms lie above their ASCII characters.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// The ASCII character that a full-width one stands for; any other is returned as it is.
#[inline]
pub fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - FULL_WIDTH_OFFSET) as u8),
        _ => c,
    }
}

/// The ASCII character that these bytes of UTF-8 are, or are the full-width form of.
#[inline(always)]
pub fn ascii_of<const WIDTH: usize>(bytes: &[u8; WIDTH]) -> Option<u8> {
    match bytes[..] {
        [byte @ ..0x80] => Some(byte),
        [0xef, 0xbc, last @ 0x81..=0xbf] => Some(last - 0x81 + b'!'),
        [0xef, 0xbd, last @ 0x80..=0x9e] => Some(last - 0x80 + b'`'),
        _ => None,
    }
}
