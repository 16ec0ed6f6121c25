//! The word tagger: one linear SVM for known and unknown words alike (section 3.2 of the paper).

use crate::engine::Word;
use crate::engine::published::classifier::{Buffers, Classifier};
use crate::engine::published::fields::{TagSet, Token};
use crate::engine::published::marks::obey_tag;
use crate::engine::published::spans::spans;
use crate::engine::published::templates::{BIAS, Templates};
use crate::engine::published::vocabulary::{Vocabulary, WordId};
use crate::engine::published::weights::WeightSections;
use crate::learn::{Slot, Table, best_of};
use crate::model::{Container, Section, TagId};
use crate::text::Atom;

pub const WEIGHTS: WeightSections = WeightSections { features: "svm.features", cells: "svm.cells" };
pub const VOCABULARY: &str = "svm.vocabulary";
pub const TAG_SETS: &str = "svm.tags";
pub const SECTIONS: [&str; 4] = [WEIGHTS.features, WEIGHTS.cells, VOCABULARY, TAG_SETS];

/// Table 4 of the paper.
pub fn templates() -> Templates {
    Templates::new(&[
        &[BIAS, "w-2", "w-1", "w0", "w1", "w2", "w-2 w-1", "w-1 w0", "w0 w1", "w1 w2"],
        &["w-2 w0", "w-1 w1", "w0 w2", "w1 w3", "tags(w0)", "tag(w0)"],
        &["prefix1(w-1)", "prefix2(w-1)", "prefix3(w-1)", "suffix1(w-1)", "suffix2(w-1)", "suffix3(w-1)"],
        &["prefix1(w0)", "prefix2(w0)", "prefix3(w0)", "suffix1(w0)", "suffix2(w0)", "suffix3(w0)"],
        &["prefix1(w1)", "prefix2(w1)", "prefix3(w1)", "suffix1(w1)", "suffix2(w1)", "suffix3(w1)"],
    ])
}

/// The words that the tagger knows, which are those with tags.
pub struct Lexicon<'a> {
    pub vocabulary: Vocabulary<'a>,
    /// By the words' ids.
    pub tag_sets: &'a [TagSet],
}

impl Lexicon<'_> {
    /// Replaces `tokens` with those of `words`.
    pub fn read_tokens(&self, atoms: &[Atom], words: &[Word], tokens: &mut Vec<Token>) {
        tokens.clear();
        tokens.extend(spans(words).map(|span| {
            let atoms = &atoms[span];
            let found = self.vocabulary.find(atoms);
            let tags = self.tag_sets.get(found.0 as usize).copied().unwrap_or(TagSet::EMPTY);
            let word = if tags == TagSet::EMPTY { WordId::UNKNOWN } else { found };
            Token { tags, ..Token::new(word, atoms) }
        }));
    }
}

pub struct WordTagger {
    /// Its labels are the tags.
    pub classifier: Classifier,
    vocabulary: Section<Slot>,
    tag_sets: Section<TagSet>,
}

impl WordTagger {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        Ok(Self {
            classifier: Classifier::read(WEIGHTS, container, templates(), tags)?,
            vocabulary: container.section(VOCABULARY)?,
            tag_sets: container.section(TAG_SETS)?,
        })
    }

    pub fn lexicon(&self) -> Lexicon<'_> {
        Lexicon { vocabulary: Vocabulary(Table(&self.vocabulary)), tag_sets: &self.tag_sets }
    }

    /// Sets the tag of each of `words`.
    pub fn tag(&self, atoms: &[Atom], tokens: &mut Vec<Token>, buffers: &mut Buffers, words: &mut [Word]) {
        self.lexicon().read_tokens(atoms, words, tokens);
        self.classifier.score(tokens, buffers);
        let tags = self.classifier.labels;
        let mut start = 0;
        for (word, row) in words.iter_mut().zip(buffers.scores.chunks_exact_mut(tags)) {
            obey_tag(&atoms[start], row, tags);
            let (tag, _) = best_of(row.iter().copied());
            word.tag = TagId(tag as u8);
            start = word.end.into();
        }
    }
}
