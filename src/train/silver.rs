//! Brings the silver text of `train --silver` into line with the gold, wherever the gold settles a cut or a tag.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

use crate::corpus::{Corpus, Sentence};
use crate::error::{Error, Result};
use crate::model::{TagId, TagInfo};
use crate::text::{Alphabet, excerpt};

/// The gold settles what it has this often, and never otherwise.
const SETTLED: u64 = 3;
/// The most words that are joined to make one, or that one is cut into.
const MOST_PARTS: usize = 3;
/// A word with fewer tokens may have a tag that the gold happens not to show, if one in so many words with its usual
/// tag has that too.
const FULLY_SEEN: u64 = 30;
const PLAUSIBLE_ODDS: usize = 20;

/// A range of a sentence's text, and its tag.
pub type TaggedWord = (Range<usize>, TagId);

/// The sentences of `corpus` whose tags are all among `tags`, with their words. A warning names the first of the others.
pub fn with_known_tags<'a>(
    corpus: &'a Corpus,
    tags: &[TagInfo],
    strict: bool,
) -> Result<impl Iterator<Item = (&'a Sentence, Vec<TaggedWord>)> + use<'a>> {
    let ids = tag_ids(corpus, tags);
    let unknown_tag = |sentence: &Sentence| sentence.words.iter().map(|word| word.tag).find(|&tag| ids[tag].is_none());
    let mut faults = corpus.sentences.iter().filter_map(|sentence| Some((sentence.line, unknown_tag(sentence)?)));
    if let Some((line, tag)) = faults.next() {
        let count = 1 + faults.count();
        let total = corpus.sentences.len();
        let cause = format!("the gold has no tag {}", excerpt(&corpus.tags[tag]));
        let extent = format!("{count} of {total} sentences have such a tag");
        if strict || 2 * count > total {
            return Err(Error::line(&corpus.name, line, format!("{cause}; {extent}, so use the gold's tags")));
        }
        log::warn!("{}:{line}: {cause}; {extent}, and are skipped", corpus.name);
    }
    Ok(corpus.sentences.iter().filter_map(move |sentence| {
        let words = sentence.words.iter().map(|word| Some((word.range.clone(), ids[word.tag]?)));
        Some((sentence, words.collect::<Option<_>>()?))
    }))
}

/// For each tag of `corpus`, its index in `tags`. Letter case is ignored where that tells no tags apart.
fn tag_ids(corpus: &Corpus, tags: &[TagInfo]) -> Vec<Option<TagId>> {
    let find = |name: &String| {
        let in_any_case = || tags.iter().position(|tag| tag.name.eq_ignore_ascii_case(name));
        tags.iter().position(|tag| tag.name == *name).or_else(in_any_case)
    };
    corpus.tags.iter().map(|name| find(name).map(|index| TagId(index as u8))).collect()
}

/// How the gold cuts a string: each part's length in folded characters, and its tag.
type Parts = Vec<(usize, TagId)>;

/// How often each folded word has each tag.
type TagCounts = HashMap<String, BTreeMap<TagId, u64>>;

/// What the gold says of the folded strings that silver text may disagree on.
pub struct Standard<'a> {
    alphabet: &'a Alphabet<'a>,
    words: TagCounts,
    /// How often it has each way of cutting such a string into several words.
    cut: HashMap<String, BTreeMap<Parts, u64>>,
    /// Pairs of a usual tag and another that words often have beside it.
    plausible: BTreeSet<(TagId, TagId)>,
}

impl<'a> Standard<'a> {
    pub fn of(gold: &[Corpus], silver: &[Corpus], tags: &[TagInfo], alphabet: &'a Alphabet) -> Self {
        let mut words = TagCounts::new();
        for (word, tag) in folded_sentences(gold, tags, alphabet).flatten() {
            *words.entry(word).or_default().entry(tag).or_default() += 1;
        }
        let mut spellings = HashSet::new();
        for sentence in silver.iter().flat_map(|corpus| &corpus.sentences) {
            spellings.extend(sentence.words.iter().map(|word| &sentence.text[word.range.clone()]));
        }
        let silver_words = HashSet::<String>::from_iter(spellings.into_iter().map(|word| alphabet.fold(word)));

        let mut cut = HashMap::<String, BTreeMap<Parts, u64>>::new();
        for sentence in folded_sentences(gold, tags, alphabet) {
            for run in (2..=MOST_PARTS).flat_map(|len| sentence.windows(len)) {
                let joined = String::from_iter(run.iter().map(|(word, _)| &**word));
                if words.contains_key(&joined) || silver_words.contains(&joined) {
                    let parts = run.iter().map(|(word, tag)| (word.chars().count(), *tag)).collect();
                    *cut.entry(joined).or_default().entry(parts).or_default() += 1;
                }
            }
        }
        let plausible = plausible_tags(&words);
        Self { alphabet, words, cut, plausible }
    }

    /// The `words` of `text`, joined, cut and tagged as the gold would have them.
    pub fn apply(&self, text: &str, words: Vec<TaggedWord>) -> Vec<TaggedWord> {
        let folded = Vec::from_iter(words.iter().map(|(range, _)| self.alphabet.fold(&text[range.clone()])));
        let mut conformed = Vec::new();
        let mut index = 0;
        while let Some((range, tag)) = words.get(index).cloned() {
            let mut taken = 1;
            if let Some((parts, tag)) = self.joined(&words[index..], &folded[index..]) {
                taken = parts;
                conformed.push((range.start..words[index + parts - 1].0.end, tag));
            } else if let Some(parts) = self.parts(&folded[index])
                && let Some(parts) = cut_into(text, range.clone(), parts)
            {
                conformed.extend(parts);
            } else {
                conformed.push((range, self.tag(&folded[index], tag)));
            }
            index += taken;
        }
        conformed
    }

    /// How many of the first `words` make one that the gold never cuts, and its tag.
    fn joined(&self, words: &[TaggedWord], folded: &[String]) -> Option<(usize, TagId)> {
        let touching =
            1 + words.windows(2).take(MOST_PARTS - 1).take_while(|pair| pair[0].0.end == pair[1].0.start).count();
        (2..=touching).rev().find_map(|parts| {
            let joined = folded[..parts].concat();
            let tags = self.words.get(&joined).filter(|tags| total(tags) >= SETTLED)?;
            (!self.cut.contains_key(&joined)).then(|| (parts, usual(tags)))
        })
    }

    /// The commonest parts of a string that the gold always cuts.
    fn parts(&self, folded: &str) -> Option<&Parts> {
        let ways = self.cut.get(folded).filter(|ways| total(ways) >= SETTLED && !self.words.contains_key(folded))?;
        ways.iter().max_by_key(|&(_, count)| count).map(|(parts, _)| parts)
    }

    /// `given`, or the word's usual tag if the gold rules that out.
    fn tag(&self, folded: &str, given: TagId) -> TagId {
        let Some(tags) = self.words.get(folded).filter(|tags| !tags.contains_key(&given)) else { return given };
        let is_plausible = total(tags) < FULLY_SEEN && self.plausible.contains(&(usual(tags), given));
        if total(tags) < SETTLED || is_plausible { given } else { usual(tags) }
    }
}

/// Each sentence's folded words, with their tags.
fn folded_sentences(
    gold: &[Corpus],
    tags: &[TagInfo],
    alphabet: &Alphabet,
) -> impl Iterator<Item = Vec<(String, TagId)>> {
    gold.iter().flat_map(move |corpus| {
        let ids = Vec::from_iter(tag_ids(corpus, tags).into_iter().flatten());
        corpus.sentences.iter().map(move |Sentence { text, words, .. }| {
            words.iter().map(|word| (alphabet.fold(&text[word.range.clone()]), ids[word.tag])).collect()
        })
    })
}

/// `None` if the word has characters that folding drops.
fn cut_into(text: &str, word: Range<usize>, parts: &Parts) -> Option<Vec<TaggedWord>> {
    let mut ends = text[word.clone()].char_indices().map(|(offset, c)| word.start + offset + c.len_utf8());
    let mut start = word.start;
    let mut words = Vec::new();
    for &(len, tag) in parts {
        let end = ends.nth(len.checked_sub(1)?)?;
        words.push((start..end, tag));
        start = end;
    }
    (start == word.end).then_some(words)
}

fn plausible_tags(counts: &TagCounts) -> BTreeSet<(TagId, TagId)> {
    let mut words = BTreeMap::<(TagId, TagId), usize>::new();
    for tags in counts.values().filter(|tags| total(tags) >= SETTLED) {
        for &tag in tags.keys() {
            *words.entry((usual(tags), tag)).or_default() += 1;
        }
    }
    let is_plausible =
        |&(usual, other): &(TagId, TagId)| words[&(usual, other)] * PLAUSIBLE_ODDS >= words[&(usual, usual)];
    words.keys().copied().filter(is_plausible).collect()
}

fn total<T>(counts: &BTreeMap<T, u64>) -> u64 {
    counts.values().sum()
}

fn usual(tags: &BTreeMap<TagId, u64>) -> TagId {
    tags.iter().max_by_key(|&(_, count)| count).map_or(TagId(0), |(&tag, _)| tag)
}
