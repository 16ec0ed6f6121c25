//! The daemon's way to [`Pipeline`], until it calls that itself.

use super::{Format, Offsets};
use crate::error::Result;
use crate::stream::{Extras, Layout, Pipeline, Reply};
use crate::tagger::{Buffers, Tagger};

#[derive(Clone, Copy)]
pub enum Shape {
    Line,
    JsonMembers(Offsets, Extras),
}

#[derive(Default)]
pub struct Progress(Option<Reply>);

pub struct Renderer(Pipeline);

impl Renderer {
    pub fn new(tagger: Tagger, format: Format, offsets: Offsets) -> Result<Self> {
        Pipeline::new(tagger, Layout::new(format, offsets)).map(Self)
    }

    pub fn tagger(&self) -> &Tagger {
        self.0.tagger()
    }

    pub fn group<'a>(&self, bytes: &'a [u8]) -> Option<&'a str> {
        self.0.short_lines(bytes)
    }

    pub fn render_lines(&self, lines: &str, buffers: &mut Buffers, out: &mut Vec<u8>) -> u64 {
        self.0.write_short_lines(lines, buffers, out)
    }

    pub fn render_part(
        &self,
        line: &str,
        shape: Shape,
        limit: usize,
        progress: &mut Progress,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        let reply = progress.0.get_or_insert_with(|| match shape {
            Shape::Line => self.0.line_reply(),
            Shape::JsonMembers(offsets, extras) => self.0.json_reply(offsets, extras).expect("the extras were checked"),
        });
        self.0.write_reply(reply, line, limit, buffers, out)
    }
}
