//! Reads the buffers of Arrow strings, and fills those of Arrow lists of tokens. pyarrow does the rest.

use std::ops::Range;

use hanbeam::Tagger;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;

use crate::memory::{Memory, with_room};
use crate::pipeline::Pipeline;
use crate::search::{Signals, Span};
use crate::text::{Batch, MAX_BYTES};

/// The offsets and the data of a `large_string` array.
pub type Strings = (PyBuffer<i8>, PyBuffer<i8>);

/// Tags every string, into chunks with at most `limit` bytes of words or tags, unless one text has more.
pub fn tag(
    tagger: &Tagger,
    tags: &[&str],
    arrays: &[Strings],
    threads: Option<isize>,
    limit: usize,
) -> PyResult<Vec<Chunk>> {
    let mut pipeline = Pipeline::new(tagger.clone(), threads)?;
    let mut signals = Signals::new();
    let tags = Tags::new(tags);
    let mut rows = arrays.iter().flat_map(rows).peekable();
    let mut bytes_left: usize = rows.clone().flatten().map(<[u8]>::len).sum();
    let mut chunks = Vec::new();
    let mut chunk = Chunk::new(bytes_left.min(limit));
    loop {
        while pipeline.has_room() && rows.peek().is_some() {
            let mut batch = Batch::with_room();
            while !batch.is_full()
                && let Some(row) = rows.next()
            {
                let text = row.ok_or_else(|| PyValueError::new_err("the array's offsets are damaged"))?;
                batch.push_bytes(text)?;
            }
            pipeline.push(batch);
        }
        let Some((batch, found)) = pipeline.pop(&mut signals)? else { break };
        for (index, text) in batch.texts().enumerate() {
            let spans = found.of(index);
            let at_most = text.len().max(spans.len().saturating_mul(tags.longest));
            if at_most > MAX_BYTES {
                return Err(PyOverflowError::new_err("a text's tags could pass 2 GiB; cut it at its line ends"));
            }
            if chunk.bytes() > 0 && chunk.bytes() + at_most > limit {
                chunks.push(std::mem::replace(&mut chunk, Chunk::new(bytes_left.min(limit))));
            }
            chunk.push(text.as_bytes(), spans, &tags);
            bytes_left = bytes_left.saturating_sub(text.len());
        }
    }
    chunks.push(chunk);
    Ok(chunks)
}

/// Each string, or `None` where the offsets point outside the data.
fn rows((offsets, data): &Strings) -> impl Iterator<Item = Option<&[u8]>> + Clone {
    let offset = |bytes| usize::try_from(i64::from_ne_bytes(bytes)).ok();
    let data = contents(data);
    let (offsets, _) = contents(offsets).as_chunks();
    offsets.windows(2).map(move |ends| data.get(offset(ends[0])?..offset(ends[1])?))
}

fn contents(buffer: &PyBuffer<i8>) -> &[u8] {
    match buffer.as_slice_ptr() {
        // SAFETY: `buffer` keeps the memory in place, and Arrow's arrays never change.
        Some(bytes) if !bytes.is_empty() => unsafe { std::slice::from_raw_parts(bytes.cast().as_ptr(), bytes.len()) },
        _ => &[],
    }
}

/// Tags are nearly always this short, and copying a fixed size is far cheaper than a call to `memcpy`.
const SHORT: usize = 8;

struct TagName<'a> {
    /// Its start, padded with zeros.
    short: [u8; SHORT],
    whole: &'a [u8],
}

struct Tags<'a> {
    names: Vec<TagName<'a>>,
    longest: usize,
}

impl<'a> Tags<'a> {
    fn new(tags: &[&'a str]) -> Self {
        let mut names = Vec::new();
        for whole in tags.iter().map(|tag| tag.as_bytes()) {
            let short = std::array::from_fn(|at| whole.get(at).copied().unwrap_or(0));
            names.push(TagName { short, whole });
        }
        let longest = tags.iter().map(|tag| tag.len()).max().unwrap_or(0);
        Self { names, longest }
    }
}

/// The buffers of a `list<struct<word, tag, start, end>>` array.
pub struct Chunk {
    row_offsets: Vec<i32>,
    word_offsets: Vec<i32>,
    words: Vec<u8>,
    tag_offsets: Vec<i32>,
    tags: Vec<u8>,
    starts: Vec<i32>,
    ends: Vec<i32>,
}

impl Chunk {
    /// With room for the tokens of that many bytes of Chinese, where a character takes three.
    fn new(bytes: usize) -> Self {
        let chars = bytes / 3;
        let mut chunk = Self {
            row_offsets: vec![0],
            word_offsets: with_room(chars),
            words: with_room(bytes),
            tag_offsets: with_room(chars),
            tags: with_room(bytes),
            starts: with_room(chars),
            ends: with_room(chars),
        };
        chunk.word_offsets.push(0);
        chunk.tag_offsets.push(0);
        chunk
    }

    fn bytes(&self) -> usize {
        self.words.len().max(self.tags.len())
    }

    fn push(&mut self, text: &[u8], spans: &[Span], tags: &Tags) {
        self.push_words(text, spans);
        self.push_tags(spans, tags);
        self.starts.extend(spans.iter().map(|span| span.chars.start as i32));
        self.ends.extend(spans.iter().map(|span| span.chars.end as i32));
        self.row_offsets.push(self.ends.len() as i32);
    }

    /// Words that touch are copied together.
    fn push_words(&mut self, text: &[u8], spans: &[Span]) {
        for run in spans.chunk_by(|span, next| span.bytes.end == next.bytes.start) {
            let Range { start, end } = run[0].bytes.start..run[run.len() - 1].bytes.end;
            let offset = self.words.len() as u32;
            self.word_offsets.extend(run.iter().map(|span| (offset + (span.bytes.end - start)) as i32));
            self.words.extend_from_slice(&text[start as usize..end as usize]);
        }
    }

    fn push_tags(&mut self, spans: &[Span], tags: &Tags) {
        let mut end = self.tags.len();
        self.tags.resize(end + spans.len() * tags.longest + SHORT, 0);
        let room = &mut self.tags[..];
        let names = &tags.names[..];
        self.tag_offsets.extend(spans.iter().map(move |span| {
            let TagName { short, whole } = &names[span.tag as usize];
            if whole.len() <= SHORT {
                room[end..end + SHORT].copy_from_slice(short);
            } else {
                room[end..end + whole.len()].copy_from_slice(whole);
            }
            end += whole.len();
            end as i32
        }));
        self.tags.truncate(self.tag_offsets.last().map_or(0, |&end| end as usize));
    }

    /// In the order of the fields.
    pub fn into_memory(self) -> [Memory; 7] {
        let Self { row_offsets, word_offsets, words, tag_offsets, tags, starts, ends } = self;
        [
            Memory::new(row_offsets),
            Memory::new(word_offsets),
            Memory::new(words),
            Memory::new(tag_offsets),
            Memory::new(tags),
            Memory::new(starts),
            Memory::new(ends),
        ]
    }
}
