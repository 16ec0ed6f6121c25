//! Scans JSON without building or allocating anything.
//!
//! It takes what real corpora hold and strict parsers refuse: lone surrogates, and Python's `NaN` and `Infinity`.

use std::ops::Range;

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
        (self.peek()? == byte).then(|| self.at += 1)
    }

    /// Reads the items of an array or the members of an object, between `brackets`.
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

    fn take_any(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.rest().first().is_some_and(|byte| bytes.contains(byte));
        self.at += usize::from(is_next);
        is_next
    }

    fn digits(&mut self) -> Option<()> {
        let len = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        (len > 0).then(|| self.at += len)
    }

    /// Reads a string, and returns where it lies if it has no escapes. Otherwise its text is put in `unescaped`.
    pub fn string(&mut self, mut unescaped: Option<&mut String>) -> Option<Option<Range<usize>>> {
        self.take(b'"')?;
        let first = self.plain_run()?;
        if self.take_any(b"\"") {
            return Some(Some(first));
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
                    unescaped.iter_mut().for_each(|unescaped| unescaped.push(c));
                }
                b'"' => {
                    self.at += 1;
                    return Some(None);
                }
                _ => {
                    let run = &self.text[self.plain_run()?];
                    unescaped.iter_mut().for_each(|unescaped| unescaped.push_str(run));
                }
            }
        }
    }

    /// Up to the next quote or backslash.
    fn plain_run(&mut self) -> Option<Range<usize>> {
        let run = self.at..self.at + memchr::memchr2(b'"', b'\\', self.rest())?;
        let lowest = self.text.as_bytes()[run.clone()].iter().fold(u8::MAX, |lowest, &byte| lowest.min(byte));
        (lowest >= b' ').then(|| self.at = run.end)?;
        Some(run)
    }

    /// Reads a run of escapes of characters that take three bytes, which is nearly all of escaped Chinese.
    #[inline(never)]
    fn wide_escapes(&mut self, unescaped: &mut String) {
        let mut rest = self.rest();
        while let Some(c @ '\u{800}'..='\u{ffff}') = code_unit(rest).and_then(char::from_u32) {
            unescaped.push(c);
            rest = &rest[6..];
        }
        self.at = self.text.len() - rest.len();
    }

    #[inline]
    fn escape(&mut self) -> Option<char> {
        if let Some(unit) = code_unit(self.rest()) {
            self.at += 6;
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

    fn surrogate(&mut self, high: u32) -> char {
        let low = code_unit(self.rest()).filter(|low| high < 0xdc00 && (0xdc00..0xe000).contains(low));
        let pair = low.and_then(|low| char::from_u32(0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00)));
        pair.inspect(|_| self.at += 6).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

/// For each of four places, the value of each hexadecimal digit there, and for other bytes one with its sign set.
static HEX: [[i32; 256]; 4] = {
    let mut values = [[-1; 256]; 4];
    let mut index = 0;
    while index < 4 * 256 {
        let (place, byte) = (index / 256, index % 256);
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[place][byte] = (value << (12 - 4 * place)) as i32;
        }
        index += 1;
    }
    values
};

/// The value of a `\uXXXX` at the start of `bytes`. Escaped Chinese is little else, so this has one branch for all four.
#[inline]
fn code_unit(bytes: &[u8]) -> Option<u32> {
    let (_, digits) = bytes.first_chunk::<6>()?.split_first_chunk().filter(|(start, _)| *start == b"\\u")?;
    digits.iter().zip(&HEX).fold(0, |unit, (&digit, values)| unit | values[usize::from(digit)]).try_into().ok()
}
