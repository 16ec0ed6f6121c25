//! Counts matching words and tags, sentence by sentence.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Add;

use super::Vocabulary;
use super::align::{Scored, Verdict, stretches};
use super::report::{Confusion, Recall, Report, Scores, TagScores, percent};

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
    /// Unknown words, then known ones.
    by_knowledge: [Counts; 2],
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
        predicted.iter().for_each(|word| self.by_tag.entry(word.tag).or_default().predicted += 1);

        for stretch in stretches(gold, predicted) {
            let verdict = stretch.verdict();
            for word in stretch.gold {
                let known = self.vocabulary.is_some_and(|vocabulary| vocabulary.knows(word.word));
                let of_tag = self.by_tag.entry(word.tag).or_default();
                for counts in [&mut sentence, &mut self.by_knowledge[usize::from(known)], of_tag] {
                    counts.gold += 1;
                    counts.cut += u64::from(verdict != Verdict::WrongCut);
                    counts.tagged += u64::from(verdict == Verdict::Right);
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
        let tag_scores = |(tag, counts): (&str, Counts)| TagScores {
            tag: tag.into(),
            words: counts.gold,
            accuracy: percent(counts.tagged, counts.cut),
            scores: counts.joint(),
            cut: counts.cut,
            tagged: counts.tagged,
        };
        let confusion = |((gold, predicted), count): ((&str, &str), u64)| Confusion {
            gold: gold.into(),
            predicted: predicted.into(),
            count,
        };

        let mut tags: Vec<_> = self.by_tag.into_iter().filter(|_| tagged).map(tag_scores).collect();
        tags.sort_by_key(|scores| Reverse(scores.words));
        let mut confusions: Vec<_> = self.confusions.into_iter().filter(|_| tagged).map(confusion).collect();
        confusions.sort_by_key(|confusion| Reverse(confusion.count));
        let all = self.by_sentence.iter().copied().fold(Counts::default(), Counts::add);
        Report {
            sentences: self.by_sentence.len() as u64,
            words: all.gold,
            segmentation: all.segmentation(),
            joint: tagged.then(|| all.joint()),
            tag_accuracy: tagged.then(|| percent(all.tagged, all.cut)),
            known: self.vocabulary.map(|_| recall(self.by_knowledge[1])),
            unknown: self.vocabulary.map(|_| recall(self.by_knowledge[0])),
            tags,
            confusions,
        }
    }
}
