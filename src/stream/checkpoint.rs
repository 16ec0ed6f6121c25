//! The record of how far a job has got. Its format is in docs/corpora.md.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::pipeline::Place;
use super::warnings::WarningCounts;
use crate::error::{Error, Result};
use crate::io::Output;

const VERSION: u32 = 1;
/// Far more than a real one takes, even with a million failed files.
const MAX_BYTES: u64 = 16 << 20;
/// Every stored count is less, so that counting on cannot overflow.
const COUNT_LIMIT: u64 = 1 << 62;

/// All that the output depends on.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub release: String,
    pub tagger: String,
    pub options: String,
    pub inputs: String,
}

/// The first of the input that has no result yet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// An index into the job's files. Past the last, only renaming is left.
    pub file: usize,
    /// Where the line starts in that file, once decompressed and in UTF-8.
    pub offset: u64,
    /// The lines before it in its file.
    pub line: u64,
    /// The lines of earlier files that share its output.
    pub earlier_lines: u64,
    /// How far a long line has got.
    pub within: Option<Place>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct State {
    pub position: Position,
    pub output_bytes: u64,
    pub rejects_bytes: u64,
    pub warnings: WarningCounts,
    /// The files that could not be read to their end, in order.
    pub failed: Vec<usize>,
}

impl State {
    fn is_in_range(&self) -> bool {
        let position = self.position;
        let place = position.within.unwrap_or_default();
        let counts = [
            position.offset,
            position.line,
            position.earlier_lines,
            place.bytes,
            place.offset,
            place.blocks,
            self.output_bytes,
            self.rejects_bytes,
            self.warnings.damaged_lines,
            self.warnings.untagged_records,
        ];
        let files = self.failed.iter().chain([&position.file]);
        counts.iter().all(|&count| count < COUNT_LIMIT) && files.is_sorted_by(|file, next| file < next)
    }
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    hanbeam_checkpoint: u32,
    pub identity: Identity,
    pub state: State,
}

impl Checkpoint {
    pub fn new(identity: Identity) -> Self {
        Self { hanbeam_checkpoint: VERSION, identity, state: State::default() }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Header {
            hanbeam_checkpoint: u32,
        }
        let damaged = |cause| format!("the checkpoint is damaged ({cause})");
        let version = serde_json::from_slice::<Header>(bytes).map_err(damaged)?.hanbeam_checkpoint;
        if version != VERSION {
            return Err(format!("the checkpoint has version {version}, and this release reads version {VERSION}"));
        }
        let checkpoint: Self = serde_json::from_slice(bytes).map_err(damaged)?;
        if !checkpoint.state.is_in_range() {
            return Err("the checkpoint is damaged (a number is out of range)".into());
        }
        Ok(checkpoint)
    }

    /// Takes over the state at `path`, of a job with so many `files`. Returns false if there is no checkpoint.
    pub fn load(&mut self, path: &Path, files: usize) -> Result<bool> {
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
            Ok(_) => {}
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(false),
            Err(cause) => return Err(Error::io(path.display(), cause)),
        }
        let refuse = |cause| Error::Invalid(format!("{}: {cause}; to start again, drop --resume", path.display()));
        let Self { identity: then, state, .. } = Self::parse(&bytes).map_err(refuse)?;
        let now = &self.identity;
        let changes = [
            (then.release != now.release, "the release of hanbeam"),
            (then.tagger != now.tagger, "the model, the dictionaries or the tagging options"),
            (then.options != now.options, "the options"),
            (then.inputs != now.inputs || state.position.file > files, "the input (a file's name, size or time)"),
        ];
        if let Some((_, what)) = changes.into_iter().find(|&(changed, _)| changed) {
            return Err(refuse(format!("{what} changed since this checkpoint")));
        }
        self.state = state;
        Ok(true)
    }

    /// Replaces the file at `path` in one step that outlasts a power cut.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut file = Output::open(path, 0)?;
        file.write(self.to_line().as_bytes())?;
        let files = [file];
        Output::sync_all(&files)?;
        Output::publish_all(&files)
    }

    fn to_line(&self) -> String {
        serde_json::to_string(self).expect("a checkpoint is plain data") + "\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORED: &str = include_str!("../../tests/data/v1.checkpoint");

    #[test]
    fn version_1_is_still_read_and_written() {
        let checkpoint = Checkpoint::parse(STORED.as_bytes()).unwrap();
        let within = Some(Place { bytes: 73_728, offset: 24_576, blocks: 6, quotes: [true, false] });
        assert_eq!(checkpoint.state.position, Position { file: 2, offset: 4096, line: 17, earlier_lines: 0, within });
        assert_eq!(checkpoint.to_line(), STORED);
    }

    #[test]
    fn damage_and_later_versions_are_refused() {
        let refusal = |text: &str| Checkpoint::parse(text.as_bytes()).unwrap_err();
        assert!((0..STORED.trim().len()).all(|len| refusal(&STORED[..len]).contains("damaged")));
        assert!(refusal(&STORED.replace(":17", ":18446744073709551615")).contains("out of range"));
        assert!(refusal(&STORED.replace("[1]", "[2]")).contains("out of range"));
        assert!(refusal(r#"{"hanbeam_checkpoint":2}"#).contains("version 2"));
    }
}
