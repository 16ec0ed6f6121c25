//! Counts matching words and tags, sentence by sentence.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::report::{Confusion, Recall, Report, Scores, TagScores, percent};
use super::{Scored, Vocabulary};

const CONFUSIONS: usize = 10;

#[derive(Clone, Copy, Default)]
struct Counts {
    gold: u64,
    predicted: u64,
    /// Gold words that were cut right.
    cut: u64,
    /// Gold words that were cut and tagged right.
    tagged: u64,
}

pub struct Tally<'a> {
    vocabulary: Option<&'a Vocabulary<'a>>,
    sentences: u64,
    all: Counts,
    /// Unknown words, then known ones.
    by_knowledge: [Counts; 2],
    by_tag: BTreeMap<&'a str, Counts>,
    confusions: BTreeMap<(&'a str, &'a str), u64>,
}

/// Each word with its span in the text without whitespace, where two analyses can be compared.
fn spans<'s, 'a>(words: &'s [Scored<'a>]) -> impl Iterator<Item = ((usize, usize), &'s Scored<'a>)> {
    words.iter().scan(0, |end, scored| {
        let start = *end;
        *end += scored.word.split_whitespace().map(str::len).sum::<usize>();
        Some(((start, *end), scored))
    })
}

impl<'a> Tally<'a> {
    pub fn new(vocabulary: Option<&'a Vocabulary>) -> Self {
        let (all, by_tag, confusions) = Default::default();
        Self { vocabulary, sentences: 0, all, by_knowledge: [all; 2], by_tag, confusions }
    }

    pub fn add(&mut self, gold: &[Scored<'a>], predicted: &[Scored<'a>]) {
        self.sentences += 1;
        self.all.predicted += predicted.len() as u64;
        predicted.iter().for_each(|word| self.by_tag.entry(word.tag).or_default().predicted += 1);

        let mut predicted = spans(predicted).peekable();
        for (span, word) in spans(gold) {
            while predicted.next_if(|(other, _)| other.0 < span.0).is_some() {}
            let their_tag = predicted.peek().filter(|(other, _)| *other == span).map(|(_, theirs)| theirs.tag);
            let known = self.vocabulary.is_some_and(|vocabulary| vocabulary.knows(word.word));
            let of_tag = self.by_tag.entry(word.tag).or_default();
            for counts in [&mut self.all, &mut self.by_knowledge[usize::from(known)], of_tag] {
                counts.gold += 1;
                counts.cut += u64::from(their_tag.is_some());
                counts.tagged += u64::from(their_tag == Some(word.tag));
            }
            if let Some(wrong) = their_tag.filter(|&tag| tag != word.tag) {
                *self.confusions.entry((word.tag, wrong)).or_default() += 1;
            }
        }
    }

    /// `tagged` says whether both sides had tags to compare.
    pub fn report(self, tagged: bool) -> Report {
        let recall = |counts: Counts| Recall {
            words: counts.gold,
            recall: percent(counts.cut, counts.gold),
            joint_recall: tagged.then(|| percent(counts.tagged, counts.gold)),
        };
        let joint = |counts: Counts| Scores::new(counts.tagged, counts.predicted, counts.gold);
        let tag_scores = |(tag, counts): (&str, Counts)| TagScores {
            tag: tag.into(),
            words: counts.gold,
            accuracy: percent(counts.tagged, counts.cut),
            scores: joint(counts),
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
        confusions.truncate(CONFUSIONS);
        Report {
            sentences: self.sentences,
            words: self.all.gold,
            segmentation: Scores::new(self.all.cut, self.all.predicted, self.all.gold),
            joint: tagged.then(|| joint(self.all)),
            tag_accuracy: tagged.then(|| percent(self.all.tagged, self.all.cut)),
            known: self.vocabulary.map(|_| recall(self.by_knowledge[1])),
            unknown: self.vocabulary.map(|_| recall(self.by_knowledge[0])),
            tags,
            confusions,
        }
    }
}
