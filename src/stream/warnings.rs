//! Says what was odd about the input: the first few of each kind, and at the end how many there were.

use std::fmt;

use super::record::{Fields, RECORD_BYTES, RECORD_DEPTH};
use crate::error::{Error, Result};
use crate::io::{Encoding, Notice};
use crate::tagger::NBEST_BYTES;

/// Messages of a kind past this many are only counted.
const SHOWN: u64 = 10;

/// What is wrong with a line. All but the first two keep a record from being tagged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Damaged(Encoding),
    TooLongForNbest,
    Malformed { at: usize },
    NoField,
    NotText,
    HasOutput,
    HasNbest,
    TooLarge,
    TooDeep,
}

#[derive(Default)]
struct Tally {
    count: u64,
    shown: u64,
}

impl Tally {
    /// Counts one more, and returns whether to show it.
    fn add(&mut self) -> bool {
        (self.count, self.shown) = (self.count + 1, self.shown + 1);
        self.shown <= SHOWN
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
    skipped: Tally,
    detected: Tally,
    doubted: Tally,
}

impl Warnings {
    pub fn new(strict: bool, fields: Option<Fields>, has_rejects: bool) -> Self {
        Self { strict, fields, has_rejects, ..Self::default() }
    }

    /// The damaged lines and the untagged records, which a checkpoint carries over.
    pub fn counts(&self) -> [u64; 2] {
        [self.damaged.count, self.untagged.count]
    }

    pub fn restore(&mut self, counts: [u64; 2]) {
        [self.damaged.count, self.untagged.count] = counts;
    }

    pub fn fault(&mut self, name: &str, line: u64, fault: Fault) -> Result<()> {
        match fault {
            _ if self.strict => return Err(Error::line(name, line, self.describe(fault))),
            Fault::Damaged(encoding) if self.damaged.add() => {
                log::warn!("{name}:{line}: invalid {encoding} was replaced by U+FFFD");
            }
            Fault::TooLongForNbest if self.without_nbest.add() => log::warn!("{name}:{line}: {}", self.describe(fault)),
            Fault::Damaged(_) | Fault::TooLongForNbest => {}
            _ if self.untagged.add() => log::warn!("{name}:{line}: {}", self.describe(fault)),
            _ => {}
        }
        Ok(())
    }

    fn describe(&self, fault: Fault) -> String {
        let (path, output) = self.fields.as_ref().map_or(("", ""), |fields| (&fields.path, &fields.output));
        match fault {
            Fault::Damaged(encoding) => format!("invalid {encoding}; repair it, pass --encoding, or drop --strict"),
            Fault::TooLongForNbest => {
                format!("the text is over {NBEST_BYTES} bytes, so its nbest is empty; pass --sentences")
            }
            Fault::HasNbest => "the record already has a field \"nbest\"; rename it, or drop --nbest".into(),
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
        use log::Level::{Info, Warn};
        let untagged = if self.has_rejects { "went to --rejects" } else { "went through unchanged" };
        let sums = [
            (&self.skipped, SHOWN, Info, "files and folders", "were skipped"),
            (&self.detected, SHOWN, Info, "files", "were detected as GB18030 or Big5"),
            (&self.doubted, 1, Warn, "files", "may have been read in the wrong encoding; pass --encoding"),
            (&self.damaged, 1, Warn, "lines", "had invalid bytes; if the encoding is wrong, pass --encoding"),
            (&self.without_nbest, 1, Warn, "lines", "were too long for --nbest"),
            (&self.untagged, 0, Warn, if self.untagged.count == 1 { "record" } else { "records" }, untagged),
        ];
        for (tally, plain_to_see, level, things, fate) in sums {
            if tally.count > plain_to_see.min(tally.shown) {
                log::log!(level, "{} {things} in all {fate}", tally.count);
            }
        }
    }
}
