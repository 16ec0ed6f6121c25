//! The scores of one evaluation, as JSON or as text. Every rate is a percentage.

use std::fmt;

use serde::{Serialize, Serializer};

const LISTED_CONFUSIONS: usize = 10;

pub fn percent(part: u64, whole: u64) -> f64 {
    if whole == 0 { 0.0 } else { 100.0 * part as f64 / whole as f64 }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Scores {
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
}

impl Scores {
    pub fn new(right: u64, predicted: u64, gold: u64) -> Self {
        Self {
            precision: percent(right, predicted),
            recall: percent(right, gold),
            f1: percent(2 * right, predicted + gold),
        }
    }
}

impl fmt::Display for Scores {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:>11.2}{:>11.2}{:>11.2}", self.precision, self.recall, self.f1)
    }
}

#[derive(Debug, Serialize)]
pub struct Recall {
    pub words: u64,
    pub recall: f64,
    pub joint_recall: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct TagScores {
    pub tag: String,
    pub words: u64,
    /// Of the words with this gold tag that were cut right, those that were tagged right.
    pub accuracy: f64,
    #[serde(flatten)]
    pub scores: Scores,
    /// The counts behind `accuracy`.
    #[serde(skip)]
    pub cut: u64,
    #[serde(skip)]
    pub tagged: u64,
}

#[derive(Debug, Serialize)]
pub struct Confusion {
    pub gold: String,
    pub predicted: String,
    pub count: u64,
}

/// The confusions that are worth listing.
pub fn commonest(confusions: &[Confusion]) -> &[Confusion] {
    &confusions[..confusions.len().min(LISTED_CONFUSIONS)]
}

fn serialize_commonest<S: Serializer>(confusions: &[Confusion], serializer: S) -> Result<S::Ok, S::Error> {
    commonest(confusions).serialize(serializer)
}

/// What needs tags is `None` if either side has none, and what needs a lexicon if there is no model.
#[derive(Debug, Serialize)]
pub struct Report {
    pub segmentation: Scores,
    pub joint: Option<Scores>,
    pub sentences: u64,
    pub words: u64,
    pub tag_accuracy: Option<f64>,
    pub known: Option<Recall>,
    pub unknown: Option<Recall>,
    pub tags: Vec<TagScores>,
    /// All of them, the commonest first.
    #[serde(serialize_with = "serialize_commonest")]
    pub confusions: Vec<Confusion>,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{} sentences, {} words\n", self.sentences, self.words)?;
        writeln!(out, "{:14}{:>11}{:>11}{:>11}", "", "precision", "recall", "F1")?;
        writeln!(out, "{:14}{}", "segmentation", self.segmentation)?;
        if let Some(joint) = self.joint {
            writeln!(out, "{:14}{joint}", "joint")?;
        }
        if let (Some(known), Some(unknown)) = (&self.known, &self.unknown) {
            writeln!(out, "\n{:14}{:>11}{:>11}{:>11}", "recall", "words", "cut", "joint")?;
            for (name, row) in [("known", known), ("unknown", unknown)] {
                let joint = row.joint_recall.map_or("-".into(), |recall| format!("{recall:.2}"));
                writeln!(out, "{name:14}{:>11}{:>11.2}{joint:>11}", row.words, row.recall)?;
            }
        }
        if let Some(accuracy) = self.tag_accuracy {
            writeln!(out, "\ntagging accuracy on words that were cut right: {accuracy:.2}\n")?;
            writeln!(
                out,
                "{:14}{:>11}{:>11}{:>11}{:>11}{:>11}",
                "tag", "words", "accuracy", "precision", "recall", "F1"
            )?;
            for row in &self.tags {
                writeln!(out, "{:14}{:>11}{:>11.2}{}", row.tag, row.words, row.accuracy, row.scores)?;
            }
        }
        if !self.confusions.is_empty() {
            writeln!(out, "\ncommonest confusions (gold -> predicted)")?;
            for row in commonest(&self.confusions) {
                writeln!(out, "{:14}{:>11}", format!("{} -> {}", row.gold, row.predicted), row.count)?;
            }
        }
        Ok(())
    }
}
