//! Turns corpora into what training reads: a tag set, an alphabet, a lexicon, and examples made of atoms.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::parent::Parent;
use super::silver::{self, Standard, TaggedWord};
use crate::corpus::{Corpus, is_upos, upos_info};
use crate::engine::{Example, Word};
use crate::error::{Error, Result};
use crate::model::{Lexicon, MAX_TAGS, TagId, TagInfo, UsualTags};
use crate::text::{
    Alphabet, AlphabetTables, Atom, Class, Gap, PIECE_CHARS, Piece, Symbol, excerpt, is_sentence_final, survey,
};

pub struct TrainingData {
    /// Those of the model that is adapted, and then the most frequent first.
    pub tags: Vec<TagInfo>,
    pub tagged: bool,
    pub alphabet: AlphabetTables,
    pub lexicon: Lexicon,
    pub examples: Vec<Example>,
    pub silver: Vec<Example>,
    /// The word lists, with each word as the symbols of its atoms.
    pub lists: Vec<Vec<Vec<Symbol>>>,
    pub sentences: usize,
    pub words: usize,
    pub silver_words: usize,
}

/// What training is given beside its corpora.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// Overrides what the corpora say about their tags.
    pub described: &'a [TagInfo],
    pub lists: &'a [BTreeSet<String>],
    pub parent: Option<&'a Parent>,
    pub silver: &'a [Corpus],
    /// Whether a warning about the silver text is an error.
    pub strict: bool,
}

impl TrainingData {
    /// `corpora` is not empty.
    pub fn new(corpora: &[Corpus], Extras { described, lists, parent, silver, strict }: Extras) -> Result<Self> {
        check_all_tagged_or_none(corpora.iter().chain(silver), parent)?;
        let inherited_tags = parent.map(|parent| parent.tags_for(corpora)).unwrap_or_default();
        let inherited_symbols = parent.map(|parent| parent.model().alphabet.names()).unwrap_or_default();
        let mut data = Self {
            tags: tag_set(corpora, described, &inherited_tags)?,
            tagged: corpora[0].tagged,
            alphabet: survey(&word_counts(corpora.iter().chain(silver), lists), &inherited_symbols),
            lexicon: parent.map(|parent| parent.lexicon.clone()).unwrap_or_default(),
            lists: Vec::new(),
            examples: Vec::new(),
            sentences: 0,
            words: 0,
            silver: Vec::new(),
            silver_words: 0,
        };
        let mut piece = Piece::default();
        for corpus in corpora {
            data.add_gold(corpus, &mut piece)?;
        }
        if !silver.is_empty() {
            data.add_silver(corpora, silver, strict, &mut piece)?;
        }
        let alphabet = data.alphabet.view();
        for list in lists {
            let mut words = Vec::new();
            for word in list {
                piece.read(&alphabet, word);
                words.push(piece.atoms().iter().map(|atom| atom.symbol).collect());
            }
            data.lists.push(words);
        }
        Ok(data)
    }

    pub fn tag_id(&self, name: &str) -> Option<TagId> {
        self.tags.iter().position(|tag| tag.name == name).map(|index| TagId(index as u8))
    }

    pub fn usual_tags(&self) -> UsualTags {
        UsualTags { letters: self.usual_tag(Class::LETTERS), punctuation: self.usual_tag(Class::PUNCTUATION) }
    }

    /// The commonest tag of the words that are one atom of `class`.
    fn usual_tag(&self, class: Class) -> Option<u8> {
        let mut counts = BTreeMap::<TagId, u64>::new();
        for (word, tag) in self.examples.iter().flat_map(Example::tokens) {
            if matches!(word, [atom] if atom.class == class) {
                *counts.entry(tag).or_default() += 1;
            }
        }
        let (TagId(tag), _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
        Some(tag)
    }

    fn add_gold(&mut self, corpus: &Corpus, piece: &mut Piece) -> Result<()> {
        let ids: Vec<TagId> = corpus.tags.iter().filter_map(|tag| self.tag_id(tag)).collect();
        let alphabet = self.alphabet.view();
        for sentence in &corpus.sentences {
            let words = Vec::from_iter(sentence.words.iter().map(|word| (word.range.clone(), ids[word.tag])));
            append_examples(&sentence.text, &words, &alphabet, piece, &mut self.examples)
                .map_err(|cause| Error::line(&corpus.name, sentence.line, cause))?;
            self.sentences += 1;
            self.words += words.len();
            for (range, tag) in words {
                self.lexicon.add(alphabet.fold(&sentence.text[range]), tag);
            }
        }
        Ok(())
    }

    /// The model's lexicon stays that of the gold, so that scores call the same words unknown.
    fn add_silver(&mut self, gold: &[Corpus], silver: &[Corpus], strict: bool, piece: &mut Piece) -> Result<()> {
        let alphabet = self.alphabet.view();
        let standard = Standard::of(gold, silver, &self.tags, &alphabet);
        for corpus in silver {
            for (sentence, words) in silver::with_known_tags(corpus, &self.tags, strict)? {
                let words = standard.apply(&sentence.text, words);
                append_examples(&sentence.text, &words, &alphabet, piece, &mut self.silver)
                    .map_err(|cause| Error::line(&corpus.name, sentence.line, cause))?;
                self.silver_words += words.len();
            }
        }
        Ok(())
    }
}

/// Each word is read by itself, so that the given analysis is reachable even where it disagrees with the atoms.
fn append_examples(
    text: &str,
    words: &[TaggedWord],
    alphabet: &Alphabet,
    piece: &mut Piece,
    examples: &mut Vec<Example>,
) -> Result<(), String> {
    let mut example = Example::default();
    let mut previous_end = 0;
    for (range, tag) in words {
        let word = &text[range.clone()];
        if piece.read(alphabet, word) < word.len() {
            return Err(format!(
                "the word {} is over {PIECE_CHARS} characters long; is the text segmented?",
                excerpt(word)
            ));
        }
        if example.atoms.len() + piece.atoms().len() > PIECE_CHARS {
            examples.push(std::mem::take(&mut example));
        }
        let first = example.atoms.len();
        example.atoms.extend(piece.atoms().iter().map(|&atom| Atom { gap: Gap::Free, ..atom }));
        if first == 0 || previous_end < range.start {
            example.atoms[first].gap = Gap::Cut;
        }
        example.words.push(Word::new(example.atoms.len() as u16, *tag));
        if word.ends_with(is_sentence_final) {
            example.sentences.push(example.atoms.len() as u16);
        }
        previous_end = range.end;
    }
    // A copy has no spare room.
    examples.push(example.clone());
    Ok(())
}

fn check_all_tagged_or_none<'a>(
    corpora: impl Iterator<Item = &'a Corpus> + Clone,
    parent: Option<&'a Parent>,
) -> Result<()> {
    let first_name = |tagged: bool| match corpora.clone().find(|corpus| corpus.tagged == tagged) {
        Some(corpus) => Some(&corpus.name),
        None => parent.filter(|parent| parent.is_tagged() == tagged).map(|parent| &parent.model().name),
    };
    if let Some(with) = first_name(true)
        && let Some(without) = first_name(false)
    {
        return Err(Error::Invalid(format!(
            "{with} has tags but {without} has none; train on one kind, or add tags with `hanbeam tag --segmented`"
        )));
    }
    Ok(())
}

/// How often the corpora have each word. One that only a list has counts zero.
fn word_counts<'a>(corpora: impl Iterator<Item = &'a Corpus>, lists: &'a [BTreeSet<String>]) -> BTreeMap<&'a str, u64> {
    let mut counts = BTreeMap::new();
    for sentence in corpora.flat_map(|corpus| &corpus.sentences) {
        for word in &sentence.words {
            *counts.entry(&sentence.text[word.range.clone()]).or_default() += 1;
        }
    }
    for word in lists.iter().flatten() {
        counts.entry(word).or_default();
    }
    counts
}

/// The `inherited` tags, and then the others of the corpora, the most frequent first.
fn tag_set(corpora: &[Corpus], described: &[TagInfo], inherited: &[TagInfo]) -> Result<Vec<TagInfo>> {
    let counts = tag_counts(corpora, inherited)?;
    let all_universal = counts.keys().all(|tag| is_upos(tag));
    let describe = |name: &str| {
        if let Some(given) = described.iter().chain(inherited).find(|tag| tag.name == name) {
            return given.clone();
        }
        if all_universal && let Some(universal) = upos_info(name) {
            return universal;
        }
        TagInfo { name: name.into(), upos: usual_upos(corpora, name), meaning: None }
    };

    let mut new = Vec::from_iter(counts);
    new.retain(|&(name, _)| inherited.iter().all(|tag| tag.name != name));
    new.sort_by_cached_key(|&(_, count)| Reverse(count));

    let mut tags = Vec::from_iter(inherited.iter().map(|tag| describe(&tag.name)));
    tags.extend(new.into_iter().map(|(name, _)| describe(name)));
    Ok(tags)
}

/// How often the corpora have each tag. It is an error if those and the `inherited` ones are more than a model holds.
fn tag_counts<'a>(corpora: &'a [Corpus], inherited: &'a [TagInfo]) -> Result<BTreeMap<&'a str, u64>> {
    let mut counts: BTreeMap<&str, u64> = inherited.iter().map(|tag| (&*tag.name, 0)).collect();
    for corpus in corpora {
        for sentence in &corpus.sentences {
            for word in &sentence.words {
                let tag = &corpus.tags[word.tag];
                *counts.entry(tag).or_default() += 1;
                if counts.len() > MAX_TAGS {
                    let cause = format!("{} is one tag too many; a model holds {MAX_TAGS}", excerpt(tag));
                    return Err(Error::line(&corpus.name, sentence.line, cause));
                }
            }
        }
    }
    Ok(counts)
}

/// The universal tag that most often stands beside the tag `name`, in corpora that give both.
fn usual_upos(corpora: &[Corpus], name: &str) -> Option<String> {
    let mut counts = BTreeMap::<&str, u64>::new();
    for corpus in corpora {
        for ((tag, upos), count) in &corpus.upos {
            if corpus.tags[*tag] == name && is_upos(upos) {
                *counts.entry(upos).or_default() += count;
            }
        }
    }
    let (upos, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    Some(upos.into())
}
