//! Turns corpora into what training reads: a tag set, an alphabet, a lexicon, and examples made of atoms.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Parent;
use crate::corpus::{Corpus, Sentence, is_upos, upos_info};
use crate::engine::{Example, Word};
use crate::error::{Error, Result};
use crate::model::{Lexicon, MAX_TAGS, TagId, TagInfo, UsualTags};
use crate::text::{AlphabetTables, Atom, Class, Gap, PIECE_CHARS, Piece, Symbol, excerpt, is_sentence_final, survey};

pub struct TrainingData {
    /// Those of the model that is adapted, and then the most frequent first.
    pub tags: Vec<TagInfo>,
    pub tagged: bool,
    pub alphabet: AlphabetTables,
    pub lexicon: Lexicon,
    pub examples: Vec<Example>,
    pub lists: Vec<Vec<Vec<Symbol>>>,
    pub sentences: usize,
    pub words: usize,
}

/// What training is given beside its corpora.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// Overrides what the corpora say about their tags.
    pub described: &'a [TagInfo],
    pub lists: &'a [BTreeSet<String>],
    pub parent: Option<&'a Parent>,
}

impl TrainingData {
    /// `corpora` is not empty.
    pub fn new(corpora: &[Corpus], Extras { described, lists, parent }: Extras) -> Result<Self> {
        let kinds = corpora.iter().map(|corpus| (&corpus.name, corpus.tagged));
        let kinds = kinds.chain(parent.map(|parent| (&parent.model().name, parent.is_tagged())));
        if let (Some((with, _)), Some((without, _))) =
            (kinds.clone().find(|kind| kind.1), kinds.clone().find(|kind| !kind.1))
        {
            return Err(Error::Invalid(format!(
                "{with} has tags but {without} has none; train on one kind, or add tags with `hanbeam tag --segmented`"
            )));
        }
        let mut words = BTreeMap::new();
        for sentence in corpora.iter().flat_map(|corpus| &corpus.sentences) {
            sentence.words.iter().for_each(|word| *words.entry(&sentence.text[word.range.clone()]).or_default() += 1);
        }
        lists.iter().flatten().for_each(|word| _ = words.entry(word).or_default());
        let inherited = parent.map(|parent| parent.tags_for(corpora)).unwrap_or_default();
        let mut data = Self {
            tags: tag_set(corpora, described, inherited)?,
            tagged: corpora[0].tagged,
            alphabet: survey(&words, &parent.map(|parent| parent.model().alphabet.names()).unwrap_or_default()),
            lexicon: parent.map(|parent| parent.lexicon.clone()).unwrap_or_default(),
            lists: Vec::new(),
            examples: Vec::new(),
            sentences: 0,
            words: 0,
        };
        let mut piece = Piece::default();
        for corpus in corpora {
            let ids: Vec<TagId> = corpus.tags.iter().filter_map(|tag| data.tag_id(tag)).collect();
            for sentence in &corpus.sentences {
                data.add(sentence, &ids, &mut piece)
                    .map_err(|cause| Error::line(&corpus.name, sentence.line, cause))?;
            }
        }
        let alphabet = data.alphabet.view();
        let mut symbols = |word: &String| {
            piece.read(&alphabet, word);
            piece.atoms().iter().map(|atom| atom.symbol).collect()
        };
        data.lists = lists.iter().map(|list| list.iter().map(&mut symbols).collect()).collect();
        Ok(data)
    }

    pub fn tag_id(&self, name: &str) -> Option<TagId> {
        self.tags.iter().position(|tag| tag.name == name).map(|index| TagId(index as u8))
    }

    pub fn usual_tags(&self) -> UsualTags {
        let usual = |class| {
            let mut counts = vec![0_u64; self.tags.len()];
            let tokens = self.examples.iter().flat_map(Example::tokens);
            tokens
                .filter(|(word, _)| matches!(word, [atom] if atom.class == class))
                .for_each(|(_, tag)| counts[tag.index()] += 1);
            (0..=u8::MAX)
                .zip(counts)
                .filter(|&(_, count)| count > 0)
                .max_by_key(|&(_, count)| count)
                .map(|(tag, _)| tag)
        };
        UsualTags { letters: usual(Class::LETTERS), punctuation: usual(Class::PUNCTUATION) }
    }

    /// Each word is read by itself, so that the gold analysis is reachable even where it disagrees with the atoms.
    fn add(&mut self, sentence: &Sentence, ids: &[TagId], piece: &mut Piece) -> Result<(), String> {
        let alphabet = self.alphabet.view();
        let mut example = Example::default();
        let mut previous_end = 0;
        for annotation in &sentence.words {
            let (word, tag) = (&sentence.text[annotation.range.clone()], ids[annotation.tag]);
            if piece.read(&alphabet, word) < word.len() {
                return Err(format!(
                    "the word {} is over {PIECE_CHARS} characters long; is the text segmented?",
                    excerpt(word)
                ));
            }
            if example.atoms.len() + piece.atoms().len() > PIECE_CHARS {
                self.examples.push(std::mem::take(&mut example));
            }
            let first = example.atoms.len();
            example.atoms.extend(piece.atoms().iter().map(|&atom| Atom { gap: Gap::Free, ..atom }));
            if first == 0 || previous_end < annotation.range.start {
                example.atoms[first].gap = Gap::Cut;
            }
            example.words.push(Word { end: example.atoms.len() as u16, tag });
            if word.ends_with(is_sentence_final) {
                example.sentences.push(example.atoms.len() as u16);
            }
            previous_end = annotation.range.end;
            self.lexicon.add(alphabet.fold(word), tag);
        }
        self.examples.push(example);
        self.sentences += 1;
        self.words += sentence.words.len();
        Ok(())
    }
}

fn tag_set(corpora: &[Corpus], described: &[TagInfo], inherited: Vec<TagInfo>) -> Result<Vec<TagInfo>> {
    let mut counts: BTreeMap<&str, u64> = inherited.iter().map(|tag| (&*tag.name, 0)).collect();
    let mut universal: BTreeMap<(&str, &str), u64> = BTreeMap::new();
    for corpus in corpora {
        for sentence in &corpus.sentences {
            for word in &sentence.words {
                *counts.entry(&corpus.tags[word.tag]).or_default() += 1;
                if counts.len() > MAX_TAGS {
                    let cause =
                        format!("{} is one tag too many; a model holds {MAX_TAGS}", excerpt(&corpus.tags[word.tag]));
                    return Err(Error::line(&corpus.name, sentence.line, cause));
                }
            }
        }
        for ((tag, upos), count) in corpus.upos.iter().filter(|((_, upos), _)| is_upos(upos)) {
            *universal.entry((&corpus.tags[*tag], upos)).or_default() += count;
        }
    }
    let all_universal = counts.keys().all(|tag| is_upos(tag));
    let describe = |name: &str| {
        let usual = universal.iter().filter(|((tag, _), _)| *tag == name).max_by_key(|&(_, count)| count);
        let counted = TagInfo { name: name.into(), upos: usual.map(|((_, upos), _)| (*upos).into()), meaning: None };
        let given = described.iter().chain(&inherited).find(|tag| tag.name == name).cloned();
        given.or_else(|| upos_info(name).filter(|_| all_universal)).unwrap_or(counted)
    };
    let mut ranked: Vec<_> =
        counts.into_iter().filter(|(name, _)| inherited.iter().all(|tag| tag.name != *name)).collect();
    ranked.sort_by_key(|&(_, count)| Reverse(count));
    Ok(inherited.iter().map(|tag| &*tag.name).chain(ranked.into_iter().map(|(name, _)| name)).map(describe).collect())
}
