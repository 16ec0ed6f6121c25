//! The model that `train --from` adapts, and how its tags carry over.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::corpus::{Corpus, UNTAGGED};
use crate::engine::beam::{self, BeamEngine};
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
        let (mut tags, alphabet, mut worker) =
            (self.model().metadata.tags.clone(), self.model().alphabet.view(), self.tagger.worker());
        // For each of the model's tags, the known words that it gives that tag, by their tag in the corpus.
        let mut given = vec![BTreeMap::<&str, Vec<&str>>::new(); tags.len()];
        for corpus in corpora {
            for sentence in &corpus.sentences {
                let words = Vec::from_iter(sentence.words.iter().map(|word| &sentence.text[word.range.clone()]));
                let text = words.join(" ");
                let starts = words.iter().scan(0, |at, word| Some(std::mem::replace(at, *at + word.len() + 1)));
                let starts = Vec::from_iter(starts);
                for token in worker.tag(&text).filter(|token| self.lexicon.contains(&alphabet.fold(token.word()))) {
                    if let Ok(index) = starts.binary_search(&token.range().start) {
                        let gold = &*corpus.tags[sentence.words[index].tag];
                        given[token.tag_index()].entry(gold).or_default().push(words[index]);
                    }
                }
            }
        }
        let mut old = Vec::from_iter(given.iter().enumerate());
        let tokens = |by_gold: &BTreeMap<&str, Vec<&str>>| by_gold.values().map(Vec::len).sum::<usize>();
        old.sort_by_key(|(_, by_gold)| std::cmp::Reverse(tokens(by_gold)));
        for (index, by_gold) in old {
            let Some((&name, words)) = by_gold.iter().max_by_key(|(_, words)| words.len()) else { continue };
            let is_gone = !corpora.iter().any(|corpus| corpus.tags.contains(&tags[index].name));
            let is_plain = BTreeSet::from_iter(words).len() >= RENAMED_WORDS
                && 100 * words.len() >= RENAMED_PERCENT * tokens(by_gold);
            if is_gone && is_plain && tags.iter().all(|tag| tag.name != name) {
                log::info!(
                    "the corpus has {name} where {} has {}, so that tag is renamed",
                    self.model().name,
                    tags[index].name
                );
                tags[index].name = name.into();
            }
        }
        tags
    }
}
