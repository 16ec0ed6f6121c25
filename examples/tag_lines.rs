//! Tags the lines of standard input, and prints a row for each word.
//!
//! `echo 我爱北京 | cargo run --example tag_lines`

use std::error::Error;
use std::io::{self, BufWriter, Write};

use hanbeam::Tagger;

fn main() -> Result<(), Box<dyn Error>> {
    let tagger = Tagger::builder().build()?;
    let input = io::read_to_string(io::stdin())?;
    let mut out = BufWriter::new(io::stdout().lock());
    let mut worker = tagger.worker();
    worker.tag_many(input.lines(), |index, token| writeln!(out, "{}\t{}\t{}", index + 1, token.word(), token.tag()))?;
    Ok(out.flush()?)
}
