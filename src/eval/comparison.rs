//! Two predictions of one gold corpus: which scores can be compared, and what the differences mean.

use std::fmt;

use serde::Serialize;

use super::bootstrap::{Bootstrap, Outcome, Pair, RESAMPLES};
use super::prediction::{Prediction, are_alike, tag_set};
use super::tally::Counts;

#[derive(Serialize)]
pub struct Comparison<'a> {
    #[serde(skip)]
    ours: &'a str,
    pub(super) model: &'a str,
    segmentation: Outcome,
    joint: Option<Outcome>,
    /// Why there is no `joint`.
    joint_skipped: Option<String>,
}

impl<'a> Comparison<'a> {
    pub(super) const COLUMNS: [&'static str; 5] = ["F1", "against", "difference", "95% interval", "p"];

    pub fn new(ours: &Prediction<'a>, theirs: &Prediction<'a>, threads: usize) -> Self {
        let pairs = ours.tally(None).by_sentence.into_iter().zip(theirs.tally(None).by_sentence);
        let bootstrap = Bootstrap::new(pairs.map(|(ours, theirs)| Pair { ours, theirs }).collect(), threads);
        let joint_skipped = tag_mismatch(ours).or_else(|| tag_mismatch(theirs));
        Self {
            ours: ours.name,
            model: theirs.name,
            segmentation: bootstrap.test(Counts::segmentation),
            joint: joint_skipped.is_none().then(|| bootstrap.test(Counts::joint)),
            joint_skipped,
        }
    }

    pub(super) fn method(&self) -> String {
        format!("{} against {}, by a paired bootstrap with {RESAMPLES} resamples", self.ours, self.model)
    }

    /// Each score's name, and its cells under [`Self::COLUMNS`].
    pub(super) fn rows(&self) -> impl Iterator<Item = (&'static str, [String; 5])> {
        self.outcomes().map(|(name, outcome)| {
            let [low, high] = outcome.interval;
            let cells = [
                format!("{:.2}", outcome.ours.f1),
                format!("{:.2}", outcome.theirs.f1),
                format!("{:+.2}", outcome.difference),
                format!("{low:+.2} to {high:+.2}"),
                format!("{:.4}", outcome.p_value),
            ];
            (name, cells)
        })
    }

    /// A line in plain words for each score.
    pub(super) fn conclusions(&self) -> impl Iterator<Item = String> {
        let tested = self.outcomes().map(|(name, outcome)| format!("{name}: {}", self.conclusion(outcome)));
        tested.chain(self.joint_skipped.iter().map(|cause| format!("joint: not compared, because {cause}")))
    }

    fn outcomes(&self) -> impl Iterator<Item = (&'static str, &Outcome)> {
        [("segmentation", &self.segmentation)].into_iter().chain(self.joint.iter().map(|joint| ("joint", joint)))
    }

    fn conclusion(&self, outcome: &Outcome) -> String {
        let better = if outcome.difference > 0.0 { self.ours } else { self.model };
        match outcome.differing_sentences {
            _ if outcome.significant => format!("significant; {better} is better"),
            0 => "not significant; the two score the same on every sentence".into(),
            few if outcome.lacks_evidence() => {
                format!("not significant; the two differ on only {few} of the sentences")
            }
            _ => "not significant; the difference may be chance".into(),
        }
    }
}

/// Why the joint score would say nothing about how well `prediction` tags.
pub fn tag_mismatch(prediction: &Prediction) -> Option<String> {
    let name = prediction.name;
    let tags = &prediction.tags;
    let gold_name = &prediction.gold.name;
    let gold_tags = tag_set(&prediction.gold.tags);
    if gold_tags.is_empty() {
        return Some(format!("{gold_name} has no tags"));
    }
    if tags.is_empty() {
        return Some(format!("{name} has no tags"));
    }
    (!are_alike(&gold_tags, tags)).then(|| format!("{name} and {gold_name} have different tag sets"))
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}", self.method())?;
        let heading = ("", Self::COLUMNS.map(String::from));
        for (name, [ours, theirs, difference, interval, p]) in [heading].into_iter().chain(self.rows()) {
            writeln!(out, "{name:14}{ours:>11}{theirs:>11}{difference:>12}{interval:>21}{p:>9}")?;
        }
        writeln!(out)?;
        for line in self.conclusions() {
            writeln!(out, "{line}")?;
        }
        Ok(())
    }
}
