//! The model that `train --from` adapts, and how its tags carry over.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::corpus::{Corpus, UNTAGGED};
use crate::engine::{BeamEngine, beam};
use crate::error::Result;
use crate::model::{Lexicon, Model, TagInfo};
use crate::tagger::Tagger;

/// A tag counts as renamed on the evidence of at least this many of its known words, if this share of its tokens has
/// the new name.
const RENAMED_WORDS: usize = 5;
const RENAMED_PERCENT: usize = 70;

pub struct Parent {
    /// It takes text as already cut.
    tagger: Tagger,
    pub engine: BeamEngine,
    pub lexicon: Lexicon,
}

impl Parent {
    pub fn open(source: &Path) -> Result<Self> {
        let tagger = Tagger::builder().model(source).segmented(true).build()?;
        let model = tagger.model();
        if model.metadata.engine != beam::NAME {
            let cause = format!("only models of the beam engine can be adapted, and this is {}", model.metadata.engine);
            return Err(model.error(cause));
        }
        let engine = BeamEngine::open(model, None).map_err(|cause| model.error(cause))?;
        Ok(Self { engine, lexicon: model.lexicon()?, tagger })
    }

    pub fn model(&self) -> &Model {
        self.tagger.model()
    }

    pub fn is_tagged(&self) -> bool {
        !matches!(&self.model().metadata.tags[..], [only] if only.name == UNTAGGED)
    }

    /// The model's tags. Where `corpora` never have one, and give its words a new tag instead, that takes its place.
    ///
    /// A few examples could never teach the new tag all the words and contexts that the old one had.
    pub fn tags_for(&self, corpora: &[Corpus]) -> Vec<TagInfo> {
        let mut tags = self.model().metadata.tags.clone();
        let mut commonest_first = Vec::from_iter(self.known_words_by_tag(corpora).into_iter().enumerate());
        commonest_first.sort_by_cached_key(|(_, by_gold_tag)| Reverse(tokens(by_gold_tag)));
        for (old, by_gold_tag) in commonest_first {
            let Some((&name, words)) = by_gold_tag.iter().max_by_key(|(_, words)| words.len()) else { continue };
            let is_gone = !corpora.iter().any(|corpus| corpus.tags.contains(&tags[old].name));
            let is_new = tags.iter().all(|tag| tag.name != name);
            let is_clear = BTreeSet::from_iter(words).len() >= RENAMED_WORDS
                && 100 * words.len() >= RENAMED_PERCENT * tokens(&by_gold_tag);
            if is_gone && is_new && is_clear {
                let model = &self.model().name;
                log::info!("the corpus has {name} where {model} has {}, so that tag is renamed", tags[old].name);
                tags[old].name = name.into();
            }
        }
        tags
    }

    /// For each of the model's tags, the tokens of known words in `corpora` that it gives that tag.
    fn known_words_by_tag<'a>(&self, corpora: &'a [Corpus]) -> Vec<ByGoldTag<'a>> {
        let alphabet = self.model().alphabet.view();
        let mut worker = self.tagger.worker();
        let mut found = vec![ByGoldTag::new(); self.model().metadata.tags.len()];
        for corpus in corpora {
            for sentence in &corpus.sentences {
                let words = Vec::from_iter(sentence.words.iter().map(|word| &sentence.text[word.range.clone()]));
                let mut text = String::new();
                let mut starts = Vec::new();
                for word in &words {
                    if !starts.is_empty() {
                        text.push(' ');
                    }
                    starts.push(text.len());
                    text.push_str(word);
                }
                for token in worker.tag(&text).filter(|token| self.lexicon.contains(&alphabet.fold(token.word()))) {
                    if let Ok(index) = starts.binary_search(&token.range().start) {
                        let gold = &*corpus.tags[sentence.words[index].tag];
                        found[token.tag_index()].entry(gold).or_default().push(words[index]);
                    }
                }
            }
        }
        found
    }
}

/// Tokens, by their tag in the corpus.
type ByGoldTag<'a> = BTreeMap<&'a str, Vec<&'a str>>;

fn tokens(by_gold_tag: &ByGoldTag) -> usize {
    by_gold_tag.values().map(Vec::len).sum()
}
