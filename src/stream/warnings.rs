//! Says what was odd about the input: the first few of each kind, and at the end how many there were.

use std::fmt;

use log::Level;
use serde::{Deserialize, Serialize};

use super::fault::Fault;
use super::records::{Fields, RECORD_BYTES, RECORD_DEPTH};
use crate::error::{Error, Result};
use crate::io::Notice;
use crate::tagger::NBEST_BYTES;

/// Messages of a kind past this many are only counted.
const SHOWN: u64 = 10;

/// The counts that a resumed job carries over. A checkpoint stores them as an array, in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u64; 2]", into = "[u64; 2]")]
pub struct WarningCounts {
    pub damaged_lines: u64,
    pub untagged_records: u64,
}

impl From<[u64; 2]> for WarningCounts {
    fn from([damaged_lines, untagged_records]: [u64; 2]) -> Self {
        Self { damaged_lines, untagged_records }
    }
}

impl From<WarningCounts> for [u64; 2] {
    fn from(counts: WarningCounts) -> Self {
        [counts.damaged_lines, counts.untagged_records]
    }
}

#[derive(Default)]
struct Tally {
    count: u64,
    /// Without those from before the job was resumed.
    in_this_run: u64,
}

impl Tally {
    /// Counts one more, and returns whether to show it.
    fn add(&mut self) -> bool {
        self.count += 1;
        self.in_this_run += 1;
        self.in_this_run <= SHOWN
    }

    /// Logs the total, unless it is at most `obvious` and each has had its own message.
    fn sum_up(&self, obvious: u64, level: Level, things: &str, fate: &str) {
        if self.count > obvious.min(self.in_this_run) {
            log::log!(level, "{} {things} in all {fate}", self.count);
        }
    }
}

#[derive(Default)]
pub struct Warnings {
    /// Every warning is an error instead.
    strict: bool,
    fields: Option<Fields>,
    has_rejects: bool,
    damaged: Tally,
    untagged: Tally,
    without_nbest: Tally,
    without_line_feeds: Tally,
    skipped: Tally,
    detected: Tally,
    doubted: Tally,
}

impl Warnings {
    pub fn new(strict: bool, fields: Option<Fields>, has_rejects: bool) -> Self {
        Self { strict, fields, has_rejects, ..Self::default() }
    }

    pub fn counts(&self) -> WarningCounts {
        WarningCounts { damaged_lines: self.damaged.count, untagged_records: self.untagged.count }
    }

    pub fn restore(&mut self, counts: WarningCounts) {
        self.damaged.count = counts.damaged_lines;
        self.untagged.count = counts.untagged_records;
    }

    pub fn fault(&mut self, name: &str, line: u64, fault: Fault) -> Result<()> {
        if self.strict {
            return Err(Error::line(name, line, self.describe(fault)));
        }
        let tally = match fault {
            Fault::Damaged(_) => &mut self.damaged,
            Fault::TooLongForNbest => &mut self.without_nbest,
            Fault::CarriageReturns => &mut self.without_line_feeds,
            _ => &mut self.untagged,
        };
        if tally.add() {
            match fault {
                Fault::Damaged(encoding) => log::warn!("{name}:{line}: invalid {encoding} was replaced by U+FFFD"),
                _ => log::warn!("{name}:{line}: {}", self.describe(fault)),
            }
        }
        Ok(())
    }

    fn describe(&self, fault: Fault) -> String {
        let path = self.fields.as_ref().map_or("", |fields| &fields.path);
        let output = self.fields.as_ref().and_then(|fields| fields.output.as_deref()).unwrap_or_default();
        match fault {
            Fault::Damaged(encoding) => format!("invalid {encoding}; repair it, pass --encoding, or drop --strict"),
            Fault::TooLongForNbest => {
                format!("the text is over {NBEST_BYTES} bytes, so its nbest is empty; pass --sentences")
            }
            Fault::CarriageReturns => {
                r"the lines end in CR alone, so the file is read as one line; convert it with tr '\r' '\n'".into()
            }
            Fault::Array => {
                "this is a JSON array, not a JSON object; --field needs JSON Lines, as jq -c '.[]' makes".into()
            }
            Fault::HasMember(name) => format!("the record already has a field {name:?}; rename it, or drop --{name}"),
            Fault::Malformed { at } => format!("the record is not a JSON object (malformed near byte {})", at + 1),
            Fault::NoField => format!("the record has no field {path:?}; check --field"),
            Fault::NotText => format!("the record's field {path:?} is not a string; check --field"),
            Fault::HasOutput => format!("the record already has a field {output:?}; choose another --output-field"),
            Fault::TooLarge => format!("the record is over the size limit of {} MiB; split it", RECORD_BYTES >> 20),
            Fault::TooDeep => format!("the record is nested over the limit of {RECORD_DEPTH} levels"),
        }
    }

    pub fn notice(&mut self, notice: Notice) -> Result<()> {
        let tally = match notice {
            Notice::Doubt(message) if self.strict => return Err(Error::Invalid(message)),
            Notice::Doubt(_) => &mut self.doubted,
            Notice::Detected(_) => &mut self.detected,
        };
        if tally.add() {
            notice.log();
        }
        Ok(())
    }

    pub fn skip(&mut self, name: impl fmt::Display, reason: &str) {
        if self.skipped.add() {
            log::info!("{name}: skipped, as {reason}");
        }
    }

    pub fn sum_up(&self) {
        use Level::{Info, Warn};
        self.skipped.sum_up(SHOWN, Info, "files and folders", "were skipped");
        self.detected.sum_up(SHOWN, Info, "files", "were detected as GB18030 or Big5");
        self.doubted.sum_up(1, Warn, "files", "may have been read in the wrong encoding; pass --encoding");
        self.damaged.sum_up(1, Warn, "lines", "had invalid bytes; if the encoding is wrong, pass --encoding");
        self.without_nbest.sum_up(1, Warn, "lines", "were too long for --nbest");
        self.without_line_feeds.sum_up(1, Warn, "files", "have lines that end in CR alone");
        let records = if self.untagged.count == 1 { "record" } else { "records" };
        let fate = match &self.fields {
            Some(Fields { output: None, .. }) => "went uncounted",
            _ if self.has_rejects => "went to --rejects",
            _ => "went through unchanged",
        };
        self.untagged.sum_up(0, Warn, records, fate);
    }
}
