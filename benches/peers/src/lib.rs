//! Makes a library into a filter like `hanbeam tag`: lines from standard input, answers in order to standard output.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Write, stdin, stdout};
use std::os::fd::AsFd;
use std::sync::Mutex;

use anyhow::{Context, Result};

const CHUNK_BYTES: usize = 64 << 10;

/// Appends a word and the space after it. Like hanbeam, it leaves out the input's own spaces.
#[inline]
pub fn push_word(out: &mut String, word: &str, tag: Option<&str>) {
    if word == " " {
        return;
    }
    out.push_str(word);
    if let Some(tag) = tag {
        out.push('/');
        out.push_str(tag);
    }
    out.push(' ');
}

/// Ends a line of [`push_word`]s.
#[inline]
pub fn end_line(out: &mut String) {
    if out.ends_with(' ') {
        out.pop();
    }
    out.push('\n');
}

/// The lines of a chunk. `str::lines` is slower, which would count against the library.
pub fn lines(chunk: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    memchr::memchr_iter(b'\n', chunk.as_bytes()).map(move |end| &chunk[std::mem::replace(&mut start, end + 1)..end])
}

/// Calls `answer` on chunks of whole lines until the input ends. Each thread does its own reading and writing.
pub fn filter(threads: &str, answer: impl Fn(&str, &mut String) -> Result<()> + Sync) -> Result<()> {
    let threads: usize = threads.parse().context("THREADS must be a number")?;
    // Plain files, because the standard handles would copy each chunk once more.
    let input = stdin().as_fd().try_clone_to_owned()?.into();
    let output = stdout().as_fd().try_clone_to_owned()?.into();
    let reader = Mutex::new(Reader { input, unfinished: Vec::new(), count: 0 });
    let writer = Mutex::new(Writer { output, early: BTreeMap::new(), spare: Vec::new(), next: 0 });
    let work = || -> Result<()> {
        let mut buffer = Vec::new();
        let mut out = String::new();
        loop {
            let Some((number, len)) = reader.lock().unwrap().read(&mut buffer)? else { return Ok(()) };
            answer(simdutf8::basic::from_utf8(&buffer[..len]).context("the input is not UTF-8")?, &mut out)?;
            writer.lock().unwrap().write(number, &mut out)?;
        }
    };
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
        others.into_iter().fold(work(), |result, other| result.and(other.join().unwrap()))
    })
}

struct Reader {
    input: File,
    unfinished: Vec<u8>,
    count: u64,
}

impl Reader {
    /// Puts whole lines at the start of `buffer`, as soon as there is one, and gives the chunk's number and length.
    fn read(&mut self, buffer: &mut Vec<u8>) -> Result<Option<(u64, usize)>> {
        let mut len = self.unfinished.len();
        buffer.resize(buffer.len().max(len), 0);
        buffer[..len].copy_from_slice(&self.unfinished);
        self.unfinished.clear();
        loop {
            buffer.resize(buffer.len().max(len + CHUNK_BYTES), 0);
            let start = len;
            len += self.input.read(&mut buffer[start..start + CHUNK_BYTES])?;
            if len == start {
                anyhow::ensure!(len == 0, "the input's last line has no line end");
                return Ok(None);
            }
            if let Some(last) = memchr::memrchr(b'\n', &buffer[start..len]) {
                let end = start + last + 1;
                self.unfinished.extend_from_slice(&buffer[end..len]);
                self.count += 1;
                return Ok(Some((self.count - 1, end)));
            }
        }
    }
}

struct Writer {
    output: File,
    /// Answers that came before their turn: no thread waits for another.
    early: BTreeMap<u64, String>,
    spare: Vec<String>,
    next: u64,
}

impl Writer {
    /// Takes the answer to chunk `number`, and leaves an empty buffer in its place.
    fn write(&mut self, number: u64, answer: &mut String) -> Result<()> {
        self.early.insert(number, std::mem::take(answer));
        while let Some(mut due) = self.early.remove(&self.next) {
            self.output.write_all(due.as_bytes())?;
            self.next += 1;
            due.clear();
            self.spare.push(due);
        }
        *answer = self.spare.pop().unwrap_or_default();
        Ok(())
    }
}
