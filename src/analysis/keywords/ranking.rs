//! Scores the phrases of a text, and chooses the best that do not merely repeat each other.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::candidates::{Candidates, NO_WORD, PHRASE_WORDS, Phrase, Word};
use super::{KeywordMethod, KeywordOptions};
use crate::analysis::word_kind::WordKind;

/// By its number of words, what the sum of a phrase's words is multiplied by.
const BY_WORDS: [f32; PHRASE_WORDS] = [1.0, 0.87, 0.8, 0.76];
/// Keywords are seldom longer than five Chinese characters. Each further one, or as many bytes, multiplies by this.
const USUAL_BYTES: u32 = 15;
const PER_EXTRA_CHAR: f32 = 0.78;
const BY_EXTRA_CHARS: [f32; 32] = {
    let mut powers = [1.0; 32];
    let mut extra = 1;
    while extra < powers.len() {
        powers[extra] = powers[extra - 1] * PER_EXTRA_CHAR;
        extra += 1;
    }
    powers
};
/// A phrase that first occurs after so many words has lost half of the advantage of coming first.
const OPENING_WORDS: f32 = 30.0;
/// The share of its score that a phrase loses once all its words are in other keywords.
const REPEAT_PENALTY: f32 = 0.4;

#[derive(Default)]
pub struct Ranking {
    /// Each phrase's score before any keyword is chosen.
    scores: Vec<f32>,
    queue: Vec<u64>,
    /// For each word, the most occurrences of a keyword that holds it.
    used: Vec<f32>,
    keywords: Vec<(Range<u32>, f32)>,
}

/// The keywords of a text, the best first.
#[derive(Clone, Copy)]
pub struct Ranked<'a> {
    source: &'a str,
    keywords: &'a [(Range<u32>, f32)],
}

impl<'a> Ranked<'a> {
    /// Each with its weight.
    pub fn iter(self) -> impl Iterator<Item = (&'a str, f32)> {
        self.keywords.iter().map(|(range, weight)| (spelled(self.source, range), *weight))
    }
}

fn spelled<'a>(source: &'a str, range: &Range<u32>) -> &'a str {
    &source[range.start as usize..range.end as usize]
}

impl Candidates {
    pub(in crate::analysis) fn rank(
        &mut self,
        options: KeywordOptions,
        is_stopword: impl Fn(&str) -> bool,
    ) -> Ranked<'_> {
        let Self { source, words, phrases, graph, ranking, .. } = self;
        if options.method == KeywordMethod::TextRank {
            let ranks = graph.ranks(words.len());
            words
                .iter_mut()
                .zip(ranks)
                .for_each(|(word, rank)| word.value = if word.count > 0.0 { rank / word.count } else { 0.0 });
        }
        let mut total = 0.0;
        for word in words.iter_mut() {
            word.value *= weight_of(word);
            total += word.count;
        }
        let alone = words.iter().filter(|word| !word.is_one_char & (word.alone.occurrences > 0.0));
        phrases.extend(alone.map(|word| word.alone.clone()));
        ranking.scores.clear();
        ranking.scores.extend(phrases.iter().map(|phrase| score(phrase, words) / total));
        ranking.choose(source, phrases, words.len(), options.top, is_stopword);
        Ranked { source, keywords: &ranking.keywords }
    }
}

/// How much of its value a word brings to a keyword.
fn weight_of(word: &Word) -> f32 {
    let is_weak = matches!(word.kind, WordKind::Verb | WordKind::Letters);
    let halvings = usize::from(word.kind == WordKind::Modifier) + usize::from(word.is_one_char);
    [1.0, 0.7][usize::from(is_weak)] * [1.0, 0.5, 0.25][halvings]
}

#[inline(always)]
fn score(phrase: &Phrase, words: &[Word]) -> f32 {
    let parts = phrase.words.map(|word| &words[usize::from(word)]);
    let sum: f32 = parts.iter().map(|word| word.value).sum();
    let is_several = phrase.len() > 1;
    let opens_badly = is_several & matches!(parts[0].kind, WordKind::Verb | WordKind::Morpheme);
    // Any words may meet once.
    let may_be_chance = is_several & (phrase.occurrences <= 1.0);
    let by_shape = [1.0, 0.5][usize::from(opens_badly)] * [1.0, 0.6][usize::from(may_be_chance)];
    let extra_chars = (phrase.spelling.end - phrase.spelling.start).saturating_sub(USUAL_BYTES) as usize / 3;
    let by_length = BY_WORDS[phrase.len() - 1] * BY_EXTRA_CHARS[extra_chars.min(BY_EXTRA_CHARS.len() - 1)];
    let before = phrase.place as f32;
    let by_place = (before + OPENING_WORDS) / (1.5 * before + OPENING_WORDS);
    phrase.occurrences * sum * by_shape * by_length * by_place
}

/// A phrase's place in the queue. Scores are positive, so their bits sort as they do. The earlier phrase wins a tie.
fn priority(score: f32, phrase: usize) -> u64 {
    u64::from(score.to_bits()) << u32::BITS | u64::from(!(phrase as u32))
}

impl Ranking {
    fn choose(
        &mut self,
        source: &str,
        phrases: &[Phrase],
        words: usize,
        top: usize,
        is_stopword: impl Fn(&str) -> bool,
    ) {
        self.keywords.clear();
        self.used.clear();
        self.used.resize(words.max(1), 0.0);
        self.used[usize::from(NO_WORD)] = f32::INFINITY;
        self.queue.clear();
        self.queue.extend(self.scores.iter().enumerate().map(|(index, &score)| priority(score, index)));
        let mut queue = BinaryHeap::from(std::mem::take(&mut self.queue));
        let mut last_bytes = 0;
        // Scores only fall as keywords are chosen, so each is brought up to date when it comes first.
        while self.keywords.len() < top
            && let Some(first) = queue.pop()
        {
            let index = !(first as u32) as usize;
            let phrase = &phrases[index];
            let Some(novelty) = self.novelty(phrase) else { continue };
            let score = self.scores[index] * novelty;
            if priority(score, index) < first {
                queue.push(priority(score, index));
                continue;
            }
            // The same text may have been cut in two ways. A bit for its last byte spares most of the comparisons.
            let spelling = spelled(source, &phrase.spelling);
            let bit = 1_u64 << (spelling.bytes().next_back().unwrap_or(0) % 64);
            if last_bytes & bit != 0 && self.keywords.iter().any(|(other, _)| spelled(source, other) == spelling) {
                continue;
            }
            if is_stopword(spelling) {
                continue;
            }
            last_bytes |= bit;
            self.keywords.push((phrase.spelling.clone(), score));
            for word in phrase.words {
                let used = &mut self.used[word as usize];
                *used = used.max(phrase.occurrences);
            }
        }
        self.queue = queue.into_vec();
    }

    /// What is left of a phrase's score beside the keywords so far, unless it is no more than a part of them.
    fn novelty(&self, phrase: &Phrase) -> Option<f32> {
        let used = phrase.words.map(|word| self.used[usize::from(word)]);
        let is_only_a_part = used.iter().fold(true, |all, &occurrences| all & (occurrences >= phrase.occurrences));
        let unused = used.iter().filter(|&&occurrences| occurrences == 0.0).count();
        let used_share = 1.0 - unused as f32 / phrase.len() as f32;
        (!is_only_a_part).then_some(1.0 - REPEAT_PENALTY * used_share)
    }
}
