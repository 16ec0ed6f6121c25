//! Counts matching words and tags, sentence by sentence.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Add;

use super::align::{Scored, Verdict, segments};
use super::report::{Confusion, Recall, Report, Scores, TagScores, percent};
use super::vocabulary::Vocabulary;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    gold: u64,
    predicted: u64,
    /// Gold words that were cut right.
    cut: u64,
    /// Gold words that were cut and tagged right.
    tagged: u64,
}

impl Counts {
    fn add_gold_word(&mut self, verdict: Verdict) {
        self.gold += 1;
        self.cut += u64::from(verdict != Verdict::WrongCut);
        self.tagged += u64::from(verdict == Verdict::Right);
    }

    pub fn segmentation(self) -> Scores {
        Scores::new(self.cut, self.predicted, self.gold)
    }

    pub fn joint(self) -> Scores {
        Scores::new(self.tagged, self.predicted, self.gold)
    }
}

impl Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            gold: self.gold + other.gold,
            predicted: self.predicted + other.predicted,
            cut: self.cut + other.cut,
            tagged: self.tagged + other.tagged,
        }
    }
}

#[derive(Default)]
pub struct Tally<'a> {
    vocabulary: Option<&'a Vocabulary<'a>>,
    pub by_sentence: Vec<Counts>,
    /// Of the gold words that the vocabulary has, and of the rest.
    known: Counts,
    unknown: Counts,
    by_tag: BTreeMap<&'a str, Counts>,
    /// By gold tag and predicted tag.
    confusions: BTreeMap<(&'a str, &'a str), u64>,
}

impl<'a> Tally<'a> {
    pub fn new(vocabulary: Option<&'a Vocabulary>) -> Self {
        Self { vocabulary, ..Self::default() }
    }

    pub fn add(&mut self, gold: &[Scored<'a>], predicted: &[Scored<'a>]) {
        let mut sentence = Counts { predicted: predicted.len() as u64, ..Counts::default() };
        for word in predicted {
            self.by_tag.entry(word.tag).or_default().predicted += 1;
        }

        for segment in segments(gold, predicted) {
            let verdict = segment.verdict();
            for word in segment.gold {
                sentence.add_gold_word(verdict);
                self.by_tag.entry(word.tag).or_default().add_gold_word(verdict);
                if self.vocabulary.is_some_and(|vocabulary| vocabulary.knows(word.word)) {
                    self.known.add_gold_word(verdict);
                } else {
                    self.unknown.add_gold_word(verdict);
                }
            }
            if let Verdict::WrongTag { gold, predicted } = verdict {
                *self.confusions.entry((gold, predicted)).or_default() += 1;
            }
        }
        self.by_sentence.push(sentence);
    }

    /// `tagged` says whether both sides had tags to compare.
    pub fn report(self, tagged: bool) -> Report {
        let recall = |counts: Counts| Recall {
            words: counts.gold,
            recall: percent(counts.cut, counts.gold),
            joint_recall: tagged.then(|| percent(counts.tagged, counts.gold)),
        };
        let mut tags = Vec::new();
        let mut confusions = Vec::new();
        if tagged {
            for (tag, counts) in self.by_tag {
                tags.push(TagScores {
                    tag: tag.into(),
                    words: counts.gold,
                    accuracy: percent(counts.tagged, counts.cut),
                    scores: counts.joint(),
                    cut: counts.cut,
                    tagged: counts.tagged,
                });
            }
            for ((gold, predicted), count) in self.confusions {
                confusions.push(Confusion { gold: gold.into(), predicted: predicted.into(), count });
            }
        }
        tags.sort_by_cached_key(|scores| Reverse(scores.words));
        confusions.sort_by_cached_key(|confusion| Reverse(confusion.count));

        let all = self.by_sentence.iter().copied().fold(Counts::default(), Counts::add);
        Report {
            sentences: self.by_sentence.len() as u64,
            words: all.gold,
            segmentation: all.segmentation(),
            joint: tagged.then(|| all.joint()),
            tag_accuracy: tagged.then(|| percent(all.tagged, all.cut)),
            known: self.vocabulary.map(|_| recall(self.known)),
            unknown: self.vocabulary.map(|_| recall(self.unknown)),
            tags,
            confusions,
        }
    }
}
