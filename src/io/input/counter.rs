//! Counts the bytes that a stream gives, even while a decompressor or another thread holds it.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::io::lookahead::Stream;

#[derive(Clone, Default)]
pub struct ByteCounter(Arc<AtomicU64>);

impl ByteCounter {
    /// A stream that gives the same bytes as `stream`, and its counter.
    pub fn attach(stream: Stream) -> (Stream, Self) {
        let counter = Self::default();
        (Box::new(Counted { stream, counter: counter.clone() }), counter)
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub fn add(&self, bytes: u64) {
        self.0.fetch_add(bytes, Relaxed);
    }
}

struct Counted {
    stream: Stream,
    counter: ByteCounter,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.stream.read(buffer)?;
        self.counter.add(len as u64);
        Ok(len)
    }
}
