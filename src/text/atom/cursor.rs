//! Reads short patterns of ASCII, in half or full width.

use crate::text::width::narrow;

/// A place in a text. To try a pattern, read it with a copy.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    /// How many bytes were read.
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next character, narrowed.
    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next().map(narrow)
    }

    pub fn sees(&self, test: impl Fn(char) -> bool) -> bool {
        self.peek().is_some_and(test)
    }

    /// Reads the next character if, narrowed, it passes `test`.
    pub fn take_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest().chars().next().filter(|&c| test(narrow(c)))?;
        self.at += c.len_utf8();
        Some(narrow(c))
    }

    pub fn take(&mut self, wanted: char) -> bool {
        self.take_if(|c| c == wanted).is_some()
    }

    /// Reads at most `limit` characters that pass `test`, and returns their number.
    pub fn take_up_to(&mut self, limit: usize, test: impl Fn(char) -> bool) -> usize {
        (0..limit).take_while(|_| self.take_if(&test).is_some()).count()
    }

    pub fn take_while(&mut self, test: impl Fn(char) -> bool) -> usize {
        self.take_up_to(usize::MAX, test)
    }
}
