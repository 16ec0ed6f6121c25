//! How sure the stages are of an analysis, and where it could be otherwise.

use super::duel::{self, Case, Table, case};
use super::gaps::{self, CERTAIN};
use super::guess::each_feature;
use super::islands::Draft;
use super::stages::{Board, Stages};
use super::words::{self, UNRIVALLED};
use crate::engine::beam::lanes::chunks_for;
use crate::engine::{Doubt, Reading, Word};
use crate::learn::probability;
use crate::model::TagId;
use crate::text::{Atom, Gap, TagHint};

/// How many other tags of a word are offered.
const OTHER_TAGS: usize = 3;
/// The least that any other tag costs a word whose own is taken for granted, in log odds.
const SURE_COST: f32 = 6.0;

case! {
    /// Above zero, a word is more likely right than wrong, in both its cuts and its tag.
    WordCase, "confidence" {
        /// How firm its two least certain gaps are, at its ends and inside it.
        weakest: Number,
        second_weakest: Number,
        margin: Number,
        /// The first of those and the margin, roughly.
        rough: Number,
        word: Unit,
        size: Number,
        tag: Tag,
    }
    [weakest]
    [second_weakest]
    [margin]
    [rough]
    [rough size]
    [word]
    [tag size]
}

/// The draft's word with just the sites `start..end`.
fn drafted(draft: Draft, start: u16, end: u16) -> Option<u16> {
    Some(draft.words.at(start)).filter(|&word| draft.words.sites(word) == (start, end))
}

/// The sites and the tag of each of `words`.
pub fn by_sites(words: &[Word]) -> impl Iterator<Item = (u16, u16, TagId)> {
    let starts = [0].into_iter().chain(words.iter().map(|word| word.end));
    starts.zip(words).map(|(start, word)| (start + 1, word.end + 1, word.tag))
}

/// The clues of each of `words`, which need not be the draft's own.
pub fn cases(draft: Draft, words: &[Word]) -> impl Iterator<Item = WordCase> {
    by_sites(words).map(move |(start, end, TagId(tag))| {
        let (mut weakest, mut second_weakest) = (CERTAIN, CERTAIN);
        for site in start..=end {
            let firmness = draft.cuts.scores[site] * if site == start || site == end { 1 } else { -1 };
            (weakest, second_weakest) = (weakest.min(firmness), second_weakest.min(weakest.max(firmness)));
        }
        let entry = drafted(draft, start, end).map(|word| draft.words.entries[word]);
        let margin = match entry {
            _ if tag >= draft.tags => UNRIVALLED,
            Some(entry) if entry.tag == tag => entry.margin,
            _ => 0,
        };
        // In halves of log odds.
        let gap_level = |firmness: i16| (firmness.max(0) as u32 / (gaps::SCALE as u32 / 2)).min(20);
        let margin = if margin == UNRIVALLED { 21 } else { (u32::from(margin) / (words::SCALE as u32 / 2)).min(20) };
        let unit = draft.lattice.unit(start, end);
        WordCase {
            weakest: gap_level(weakest),
            second_weakest: gap_level(second_weakest),
            margin,
            rough: gap_level(weakest) / 3 * 8 + margin / 3,
            word: unit.0.into(),
            size: draft.traits[unit.index()].size.into(),
            tag: tag.into(),
        }
    })
}

impl Stages<'_> {
    /// Appends the probability that each of `words` is right.
    pub fn confidence(&self, table: &Table, atoms: &[Atom], words: &[Word], board: &mut Board, out: &mut Vec<f32>) {
        self.cut(atoms, board);
        self.tag(atoms, board);
        let cases = cases(self.draft(atoms, board), words);
        out.extend(cases.map(|case| probability(case.plain_score(table) as f32 / duel::SCALE as f32)));
    }

    /// Appends the other reading of each free gap of `words`, and the likeliest other tags of each.
    pub fn doubts(&self, atoms: &[Atom], words: &[Word], board: &mut Board, out: &mut Vec<Doubt>) {
        self.cut(atoms, board);
        self.tag(atoms, board);
        let draft = self.draft(atoms, board);
        for (start, end, tag) in by_sites(words) {
            for site in (start..end).filter(|&site| atoms[usize::from(site) - 1].gap == Gap::Free) {
                // Where the search overruled the stages, it is taken to be as sure as they were.
                let cost = f32::from(draft.cuts.scores[site].abs().max(1)) / gaps::SCALE;
                let reading = if site == start { Reading::Join } else { Reading::Cut };
                out.push(Doubt { atom: site - 1, reading, cost });
            }
            if !matches!(atoms[usize::from(start) - 1].hint.tag, TagHint::Fixed(_))
                && let Some(word) = drafted(draft, start, end)
            {
                let others = self.other_tags(draft, word).into_iter().filter(|&(other, _)| other != tag);
                let doubt = |(tag, cost)| Doubt { atom: start - 1, reading: Reading::Tag(tag), cost };
                out.extend(others.take(OTHER_TAGS).map(doubt));
            }
        }
    }

    /// Every tag of the draft's `word` with the log odds against it if the analysis has another, the likeliest first.
    fn other_tags(&self, draft: Draft, word: u16) -> Vec<(TagId, f32)> {
        let (entry, mut scores) = (draft.words.entries[word], vec![0; self.tags]);
        let rare = draft.traits[entry.unit.index()].rare != 0;
        each_feature((draft.lattice, draft.words, draft.traits), word, rare, |feature| {
            let row = self.rows.row(feature, chunks_for(self.tags));
            scores.iter_mut().zip(row).for_each(|(score, &weight)| *score += i32::from(weight));
        });
        let (best, in_odds) = (scores.iter().copied().max().unwrap_or(0), |by: i32| by as f32 / words::SCALE as f32);
        let cost = |tag: u8, score: i32| match tag {
            _ if tag == entry.tag || tag == entry.runner_up => in_odds(entry.margin.max(1).into()),
            _ if entry.margin == UNRIVALLED => in_odds(best - score).max(SURE_COST),
            _ => in_odds((best - score).max(1)),
        };
        let mut tags = Vec::from_iter((0..=u8::MAX).zip(scores).map(|(tag, score)| (TagId(tag), cost(tag, score))));
        tags.sort_by(|a, b| a.1.total_cmp(&b.1));
        tags
    }
}
