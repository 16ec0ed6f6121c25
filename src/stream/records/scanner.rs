//! Scans JSON without building or allocating anything.
//!
//! It takes what real corpora hold and strict parsers refuse: lone surrogates, and Python's `NaN` and `Infinity`.

use std::ops::Range;

/// The length of `\uXXXX`.
const UNICODE_ESCAPE_BYTES: usize = 6;
const HIGH_SURROGATES: Range<u32> = 0xd800..0xdc00;
const LOW_SURROGATES: Range<u32> = 0xdc00..0xe000;

/// Where the text of a string is to be found.
pub enum JsonString {
    /// It has no escapes, and is these bytes of the scanned text.
    Plain(Range<usize>),
    /// It had escapes, and is in the buffer that was given.
    Unescaped,
}

impl JsonString {
    pub fn text<'a>(self, scanned: &'a str, unescaped: &'a str) -> &'a str {
        match self {
            Self::Plain(range) => &scanned[range],
            Self::Unescaped => unescaped,
        }
    }
}

/// A place in a text. Every method returns `None` at malformed JSON, and leaves the place near the fault.
pub struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte that is not whitespace.
    pub fn peek(&mut self) -> Option<u8> {
        self.at += self.rest().iter().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n')).count();
        self.rest().first().copied()
    }

    /// Takes `byte` if it comes next, after any whitespace.
    pub fn take(&mut self, byte: u8) -> Option<()> {
        if self.peek()? != byte {
            return None;
        }
        self.at += 1;
        Some(())
    }

    /// Reads the items of an array or the members of an object, between the two brackets.
    pub fn list(&mut self, [open, close]: [u8; 2], mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        self.take(open)?;
        if self.peek()? != close {
            item(self)?;
            while self.take(b',').is_some() {
                item(self)?;
            }
        }
        self.take(close)
    }

    /// Passes over a number or a literal.
    pub fn scalar(&mut self) -> Option<()> {
        let literals = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];
        if let Some(literal) = literals.iter().find(|literal| self.rest().starts_with(literal.as_bytes())) {
            self.at += literal.len();
            return Some(());
        }
        self.take_any(b"-");
        if !self.take_any(b"0") {
            self.digits()?;
        }
        if self.take_any(b".") {
            self.digits()?;
        }
        if self.take_any(b"eE") {
            self.take_any(b"+-");
            self.digits()?;
        }
        Some(())
    }

    /// Takes the next byte if it is one of `bytes`, and returns whether it did.
    fn take_any(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.rest().first().is_some_and(|byte| bytes.contains(byte));
        self.at += usize::from(is_next);
        is_next
    }

    fn digits(&mut self) -> Option<()> {
        let len = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += len;
        (len > 0).then_some(())
    }

    /// Reads a string. If it has escapes, its text is put in `unescaped`.
    pub fn string(&mut self, mut unescaped: Option<&mut String>) -> Option<JsonString> {
        self.take(b'"')?;
        let first = self.plain_run()?;
        if self.take_any(b"\"") {
            return Some(JsonString::Plain(first));
        }
        if let Some(unescaped) = &mut unescaped {
            unescaped.clear();
            unescaped.push_str(&self.text[first]);
        }
        loop {
            if let Some(unescaped) = &mut unescaped {
                self.wide_escapes(unescaped);
            }
            match self.rest().first()? {
                b'\\' => {
                    let c = self.escape()?;
                    if let Some(unescaped) = &mut unescaped {
                        unescaped.push(c);
                    }
                }
                b'"' => {
                    self.at += 1;
                    return Some(JsonString::Unescaped);
                }
                _ => {
                    let run = &self.text[self.plain_run()?];
                    if let Some(unescaped) = &mut unescaped {
                        unescaped.push_str(run);
                    }
                }
            }
        }
    }

    /// Reads up to the next quote or backslash. A control character is malformed.
    fn plain_run(&mut self) -> Option<Range<usize>> {
        let run = self.at..self.at + memchr::memchr2(b'"', b'\\', self.rest())?;
        // With no early exit this vectorises.
        let lowest = self.text.as_bytes()[run.clone()].iter().fold(u8::MAX, |lowest, &byte| lowest.min(byte));
        if lowest < b' ' {
            return None;
        }
        self.at = run.end;
        Some(run)
    }

    /// Reads a run of escapes of characters that take three bytes, which is nearly all of escaped Chinese.
    #[inline(never)]
    fn wide_escapes(&mut self, unescaped: &mut String) {
        let mut rest = self.rest();
        while let Some(c @ '\u{800}'..='\u{ffff}') = code_unit(rest).and_then(char::from_u32) {
            unescaped.push(c);
            rest = &rest[UNICODE_ESCAPE_BYTES..];
        }
        self.at = self.text.len() - rest.len();
    }

    #[inline]
    fn escape(&mut self) -> Option<char> {
        if let Some(unit) = code_unit(self.rest()) {
            self.at += UNICODE_ESCAPE_BYTES;
            return Some(char::from_u32(unit).unwrap_or_else(|| self.surrogate(unit)));
        }
        let c = match self.rest().get(1)? {
            &byte @ (b'"' | b'\\' | b'/') => byte.into(),
            b'b' => '\u{8}',
            b'f' => '\u{c}',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            _ => return None,
        };
        self.at += 2;
        Some(c)
    }

    /// Reads the second half of the pair that `first` starts. A lone surrogate becomes U+FFFD.
    fn surrogate(&mut self, first: u32) -> char {
        match code_unit(self.rest()) {
            Some(second) if HIGH_SURROGATES.contains(&first) && LOW_SURROGATES.contains(&second) => {
                self.at += UNICODE_ESCAPE_BYTES;
                let code = 0x10000 + ((first - HIGH_SURROGATES.start) << 10) + (second - LOW_SURROGATES.start);
                char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
            }
            _ => char::REPLACEMENT_CHARACTER,
        }
    }
}

/// For each of four places, the value of each hexadecimal digit there. Other bytes have a negative one.
static HEX: [[i32; 256]; 4] = {
    let mut values = [[-1; 256]; 4];
    let mut index = 0;
    while index < 4 * 256 {
        let place = index / 256;
        let byte = index % 256;
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[place][byte] = (value << (12 - 4 * place)) as i32;
        }
        index += 1;
    }
    values
};

/// The value of a `\uXXXX` at the start of `bytes`. Escaped Chinese is little else, so one branch checks all four
/// digits.
#[inline]
fn code_unit(bytes: &[u8]) -> Option<u32> {
    let [b'\\', b'u', digits @ ..] = bytes.first_chunk::<UNICODE_ESCAPE_BYTES>()? else { return None };
    let mut unit = 0;
    for (&digit, values) in digits.iter().zip(&HEX) {
        unit |= values[usize::from(digit)];
    }
    u32::try_from(unit).ok()
}
