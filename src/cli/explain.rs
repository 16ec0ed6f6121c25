//! `hanbeam tag --explain`

use std::path::PathBuf;

use super::Usage;
use super::output::print;
use crate::engine::Names;
use crate::error::Error;
use crate::format::Explained;
use crate::io::{Encoding, read_short_text};
use crate::tagger::Tagger;

/// An explanation is thousands of times as long as its text.
const LINE_CHARS: usize = 200;
const INPUT_BYTES: usize = 64 << 10;

pub fn run(tagger: &Tagger, inputs: &[PathBuf], encoding: Option<Encoding>, strict: bool) -> anyhow::Result<()> {
    let names = &Names::new(tagger.model());
    let mut texts = Vec::new();
    let mut explainer = tagger.explainer(names).map_err(Usage)?;
    for path in inputs {
        if path.is_dir() {
            return Err(Error::Invalid(format!("{}: --explain takes files, not a folder", path.display())).into());
        }
        let input = read_short_text(path, encoding, INPUT_BYTES, "--explain", strict)?;
        if let Some(index) = input.text.lines().position(|line| line.chars().count() > LINE_CHARS) {
            let cause =
                format!("--explain takes lines of up to {LINE_CHARS} characters; give it only the part in question");
            return Err(Error::line(&input.name, index as u64 + 1, cause).into());
        }
        texts.push(input.text);
    }
    for line in texts.iter().flat_map(|text| text.lines()) {
        print(&Explained { line: &explainer.explain(line), names }.to_string())?;
    }
    Ok(())
}
