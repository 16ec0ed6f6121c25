//! Turns corpora into what training reads: a tag set, an alphabet, a lexicon, and examples made of atoms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::corpus::{Corpus, Sentence, is_upos, upos_info};
use crate::engine::{Example, Word};
use crate::error::{Error, Result};
use crate::model::{Lexicon, MAX_TAGS, TagId, TagInfo, UsualTags};
use crate::text::{AlphabetTables, Atom, Class, Gap, PIECE_CHARS, Piece, excerpt, is_sentence_final, survey};

pub struct TrainingData {
    /// The most frequent first.
    pub tags: Vec<TagInfo>,
    pub tagged: bool,
    pub alphabet: AlphabetTables,
    pub lexicon: Lexicon,
    pub examples: Vec<Example>,
    pub sentences: usize,
    pub words: usize,
}

impl TrainingData {
    /// `corpora` is not empty. `described` overrides what the corpora say about their tags.
    pub fn new(corpora: &[Corpus], described: &[TagInfo]) -> Result<Self> {
        if let (Some(with), Some(without)) = (corpora.iter().find(|c| c.tagged), corpora.iter().find(|c| !c.tagged)) {
            return Err(Error::Invalid(format!(
                "{} has tags but {} has none; train on one kind",
                with.name, without.name
            )));
        }
        let mut words = BTreeMap::new();
        for sentence in corpora.iter().flat_map(|corpus| &corpus.sentences) {
            sentence.words.iter().for_each(|word| *words.entry(&sentence.text[word.range.clone()]).or_default() += 1);
        }
        let mut data = Self {
            tags: tag_set(corpora, described)?,
            tagged: corpora[0].tagged,
            alphabet: survey(&words),
            lexicon: Lexicon::default(),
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

fn tag_set(corpora: &[Corpus], described: &[TagInfo]) -> Result<Vec<TagInfo>> {
    let mut counts: BTreeMap<&str, u64> = BTreeMap::new();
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
        let given = described.iter().find(|tag| tag.name == name).cloned();
        given.or_else(|| upos_info(name).filter(|_| all_universal)).unwrap_or(counted)
    };
    let mut ranked: Vec<_> = counts.into_iter().collect();
    ranked.sort_by_key(|&(_, count)| Reverse(count));
    Ok(ranked.into_iter().map(|(name, _)| describe(name)).collect())
}
