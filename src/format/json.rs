//! Writes JSON strings.

pub fn push_string(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("writing to memory cannot fail");
}

/// Whether `bytes` have nothing to escape, as nearly all text has not.
pub fn is_plain(bytes: &[u8]) -> bool {
    // With no early exit this vectorises.
    bytes.iter().fold(true, |plain, &byte| plain & (byte >= 0x20) & (byte != b'"') & (byte != b'\\'))
}

/// Escapes in place what `out` holds from `start` on, so that it can stand between quotes.
pub fn escape_from(start: usize, out: &mut Vec<u8>) {
    if is_plain(&out[start..]) {
        return;
    }
    let mut source_end = out.len();
    let mut target_end = source_end + out[start..].iter().map(|&byte| growth(byte)).sum::<usize>();
    out.resize(target_end, 0);
    // From the back, so that no byte moves twice.
    while let Some(index) = out[start..source_end].iter().rposition(|&byte| growth(byte) > 0) {
        let at = start + index;
        let byte = out[at];
        let escape: &[u8] = match byte {
            b'\n' => b"\\n",
            0..0x20 => &[b'\\', b'u', b'0', b'0', hex_digit(byte >> 4), hex_digit(byte & 0xf)],
            _ => &[b'\\', byte],
        };
        let plain = at + 1..source_end;
        let plain_start = target_end - plain.len();
        out.copy_within(plain, plain_start);
        source_end = at;
        target_end = plain_start - escape.len();
        out[target_end..plain_start].copy_from_slice(escape);
    }
}

/// How much longer than `byte` its escape is.
fn growth(byte: u8) -> usize {
    match byte {
        b'"' | b'\\' | b'\n' => 1,
        0..0x20 => 5,
        _ => 0,
    }
}

fn hex_digit(value: u8) -> u8 {
    b"0123456789abcdef"[usize::from(value)]
}
