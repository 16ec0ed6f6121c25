//! Walks over the whole lines of a batch, and notes what is wrong with them.

use std::borrow::Cow;

use super::fault::Fault;
use super::plan::Plan;
use super::reader::{decode, lines};
use crate::io::Encoding;

pub enum Text<'a> {
    /// Lines that can be tagged together. The caller adds their number to [`Texts::line`].
    ShortLines(&'a str),
    Line(Cow<'a, str>),
}

pub struct Texts<'a, 'f> {
    plan: &'a Plan,
    rest: &'a [u8],
    encoding: Encoding,
    /// The number in its file of the last line that was taken.
    pub line: u64,
    faults: &'f mut Vec<(u64, Fault)>,
}

impl<'a, 'f> Texts<'a, 'f> {
    /// `bytes` come after `line`.
    pub fn new(
        plan: &'a Plan,
        bytes: &'a [u8],
        encoding: Encoding,
        line: u64,
        faults: &'f mut Vec<(u64, Fault)>,
    ) -> Self {
        if line == 0 && memchr::memchr(b'\n', bytes).is_none() && bytes.trim_ascii_end().contains(&b'\r') {
            faults.push((1, Fault::CarriageReturns));
        }
        Self { plan, rest: bytes, encoding, line, faults }
    }

    /// Notes a fault of the last line, and returns whether to go on.
    pub fn note(&mut self, fault: Fault) -> bool {
        self.faults.push((self.line, fault));
        !self.plan.options.strict
    }
}

impl<'a> Iterator for Texts<'a, '_> {
    type Item = Text<'a>;

    /// A strict job ends at its first fault.
    fn next(&mut self) -> Option<Text<'a>> {
        let Plan { options, pipeline, .. } = self.plan;
        if self.rest.is_empty() || (options.strict && !self.faults.is_empty()) {
            return None;
        }
        if options.fields.is_none()
            && let Some(short_lines) = pipeline.short_lines(self.rest)
        {
            self.rest = &self.rest[short_lines.len()..];
            return Some(Text::ShortLines(short_lines));
        }
        let bytes = lines(self.rest).next().unwrap_or_default();
        self.rest = self.rest.get(bytes.len() + 1..).unwrap_or_default();
        self.line += 1;
        let text = decode(bytes);
        let is_damaged = matches!(text, Cow::Owned(_));
        (!is_damaged || self.note(Fault::Damaged(self.encoding))).then_some(Text::Line(text))
    }
}
