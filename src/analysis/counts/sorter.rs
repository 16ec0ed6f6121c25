//! Sorts more records than memory holds: sorted runs go to one temporary file, and are merged from there.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;

/// So much of a key lies in its record. Nearly all fit.
const HEAD_BYTES: usize = 24;

/// Records sort by the bytes of their keys.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Record {
    pub key: Key,
    pub values: [u64; 4],
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    /// Big-endian, and padded with zeros.
    head: (u64, u64, u64),
    tail: Box<[u8]>,
    len: usize,
}

impl Key {
    pub fn new(bytes: &[u8]) -> Self {
        let (start, tail) = bytes.split_at(bytes.len().min(HEAD_BYTES));
        let mut head = [[0; size_of::<u64>()]; 3];
        head.as_flattened_mut()[..start.len()].copy_from_slice(start);
        Self { head: head.map(u64::from_be_bytes).into(), tail: tail.into(), len: bytes.len() }
    }

    pub fn append_to(&self, out: &mut Vec<u8>) {
        let head = <[u64; 3]>::from(self.head).map(u64::to_be_bytes);
        out.extend_from_slice(&head.as_flattened()[..self.len - self.tail.len()]);
        out.extend_from_slice(&self.tail);
    }
}

impl Record {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut bytes = [&self.key.len.to_ne_bytes(), bytemuck::bytes_of(&self.values)].concat();
        self.key.append_to(&mut bytes);
        out.write_all(&bytes)
    }

    /// The next one, unless `input` has ended.
    fn read(input: &mut impl BufRead) -> io::Result<Option<Self>> {
        if input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut len = 0_usize;
        input.read_exact(bytemuck::bytes_of_mut(&mut len))?;
        let mut values = [0; 4];
        input.read_exact(bytemuck::bytes_of_mut(&mut values))?;
        let mut key = vec![0; len];
        input.read_exact(&mut key)?;
        Ok(Some(Self { key: Key::new(&key), values }))
    }
}

pub struct Sorter {
    records: Vec<Record>,
    bytes: usize,
    most_bytes: usize,
    /// It has no name, so it goes when the process does.
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Sorter {
    pub fn new(most_bytes: usize) -> Self {
        Self { records: Vec::new(), bytes: 0, most_bytes, file: None, runs: Vec::new() }
    }

    pub fn push(&mut self, record: Record) -> io::Result<()> {
        self.bytes += size_of::<Record>() + record.key.tail.len();
        self.records.push(record);
        if self.bytes > self.most_bytes { self.write_run() } else { Ok(()) }
    }

    fn write_run(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let mut out = BufWriter::new(file);
        let start = out.stream_position()?;
        self.records.sort_unstable();
        self.records.drain(..).try_for_each(|record| record.write(&mut out))?;
        out.flush()?;
        self.runs.push(start..out.stream_position()?);
        self.bytes = 0;
        Ok(())
    }

    /// All the records, in order.
    pub fn finish(mut self) -> io::Result<Box<dyn Iterator<Item = io::Result<Record>>>> {
        if self.file.is_some() {
            self.write_run()?;
        }
        let Some(file) = self.file.map(Rc::new) else {
            self.records.sort_unstable();
            return Ok(Box::new(self.records.into_iter().map(Ok)));
        };
        let open = |rest| BufReader::new(Run { file: Rc::clone(&file), rest });
        let mut runs = Vec::from_iter(self.runs.into_iter().map(open));
        let mut firsts = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            firsts.extend(Record::read(run)?.map(|record| Reverse((record, index))));
        }
        Ok(Box::new(std::iter::from_fn(move || {
            let Reverse((record, index)) = firsts.pop()?;
            Some(Record::read(&mut runs[index]).map(|next| {
                firsts.extend(next.map(|next| Reverse((next, index))));
                record
            }))
        })))
    }
}

/// Reads one run of the file that they all share.
struct Run {
    file: Rc<File>,
    rest: Range<u64>,
}

impl Read for Run {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.rest.start))?;
        let len = file.take(self.rest.end - self.rest.start).read(buffer)?;
        self.rest.start += len as u64;
        Ok(len)
    }
}
