//! The public face of this layer: a tagger, with the words to leave out and the frequencies to weigh keywords by.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::filter::{Filter, tag_names};
use super::folding::{FoldBuffers, FoldTable, Folded, fold_word};
use super::keywords::{Candidates, Idf, Keyword, KeywordMethod, KeywordOptions, Ranked};
use super::stopwords;
use super::terms::{PieceTerms, Term, TermBuffers};
use super::word_kind::WordKind;
use super::word_map::Spelling;
use crate::error::{Error, Result};
use crate::tagger::{Buffers, Detail, PieceTokens, Tagger, Token};
use crate::text::Alphabet;

/// Makes search terms and keywords from a tagger's words, and leaves out those that are not wanted.
///
/// Threads can share it. A clone is cheap, and shares the tables that are made at the first use.
///
/// ```
/// # #[cfg(feature = "model-pku")] {
/// use hanbeam::{Buffers, Extractor, KeywordMethod, Tagger};
///
/// let extractor = Extractor::new(&Tagger::builder().build()?).stopwords(["的"]);
/// let mut buffers = Buffers::default();
///
/// let mut terms = Vec::new();
/// extractor.terms("臺灣的Hotel。", &mut buffers, |term| terms.push(term.text.to_owned()));
/// assert_eq!(terms, ["台湾", "hotel"]);
///
/// let keywords = extractor.keywords("我们研究了神经网络，神经网络很大。", 1, KeywordMethod::TfIdf, &mut buffers);
/// assert_eq!(keywords[0].word, "神经网络");
/// # }
/// # Ok::<(), hanbeam::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Extractor {
    tagger: Tagger,
    tables: Arc<Tables>,
    filter: Filter,
    /// For each label, whether the filter keeps it, and what it is to a keyword.
    allowed: Arc<[bool]>,
    kinds: Arc<[WordKind]>,
    /// In place of the model's.
    idf: Option<Arc<Idf>>,
}

#[derive(Default)]
struct Tables {
    folds: OnceLock<FoldTable>,
    idf: OnceLock<Idf>,
}

/// One thread's memory, which its [`Buffers`] keep.
#[derive(Default)]
pub struct Scratch {
    fold: FoldBuffers,
    #[cfg(feature = "cli")]
    kept: (Vec<crate::tagger::Found>, Vec<f32>),
    terms: TermBuffers,
    candidates: Candidates,
}

impl Extractor {
    /// One that leaves out nothing.
    pub fn new(tagger: &Tagger) -> Self {
        Self {
            tagger: tagger.clone(),
            tables: Arc::default(),
            filter: Filter::default(),
            allowed: Arc::default(),
            kinds: Arc::default(),
            idf: None,
        }
        .with_tags_settled()
    }

    /// Keeps only the words with these tags: the tagger's own or universal ones, in any letter case.
    ///
    /// # Errors
    ///
    /// If a tag is unknown, or there is none.
    pub fn keep_tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        self.filter.kept = tag_names(tags, self.tagger.tags())?;
        if self.filter.kept.is_empty() {
            return Err(Error::Invalid("the list of tags to keep is empty".into()));
        }
        Ok(self.with_tags_settled())
    }

    /// Leaves out the words with these tags.
    ///
    /// # Errors
    ///
    /// If a tag is unknown.
    pub fn drop_tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        self.filter.dropped = tag_names(tags, self.tagger.tags())?;
        Ok(self.with_tags_settled())
    }

    /// Leaves out these words too, in either script and in any width or letter case.
    pub fn stopwords(mut self, words: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.filter.add_stopwords(&self.tagger.model().alphabet.view(), words);
        self
    }

    /// The same for the text of a file that `--stopwords` takes. `name` is for messages.
    ///
    /// # Errors
    ///
    /// If it is JSON, but no list of words.
    pub fn stopwords_text(self, name: &str, text: &str) -> Result<Self> {
        Ok(self.stopwords(stopwords::read(name, text)?))
    }

    /// Weighs keywords by the text of a file from `hanbeam count`, or of jieba's IDF file, and not by the model's
    /// frequencies. `name` is for messages.
    ///
    /// # Errors
    ///
    /// If a line is malformed, or there are no words.
    pub fn idf_text(self, name: &str, text: &str) -> Result<Self> {
        let idf = Idf::read(name, text, &self.alphabet())?;
        Ok(Self { idf: Some(Arc::new(idf)), ..self })
    }

    /// Whether a token of the same tagger is kept.
    pub fn allows(&self, token: &Token) -> bool {
        self.allowed.get(token.tag_index()) == Some(&true) && !self.is_stopword(token.word())
    }

    /// Gives `visit` the search terms of `text`, by their starts and then by their ends: each word, the words inside a
    /// long one, and the other reading wherever the model is unsure of a cut. Marks are left out.
    pub fn terms(&self, text: &str, buffers: &mut Buffers, mut visit: impl FnMut(Term<'_>)) {
        let mut position = 0;
        self.each_piece(text, self.detail_for_terms(), buffers, |tokens, scratch| {
            let terms = self.terms_of(tokens, scratch);
            terms.iter(position).for_each(&mut visit);
            position += terms.positions();
        });
    }

    /// Up to `top` words and noun phrases that say what `text` is about, the best first.
    pub fn keywords(&self, text: &str, top: usize, method: KeywordMethod, buffers: &mut Buffers) -> Vec<Keyword> {
        let options = KeywordOptions { top, method };
        self.each_piece(text, Detail::Tags, buffers, |tokens, scratch| self.add_candidates(tokens, options, scratch));
        let mut keywords = Vec::new();
        buffers.with_extension(|_, scratch| {
            self.finish_keywords(options, scratch, |ranked| {
                keywords.extend(ranked.iter().map(|(word, weight)| Keyword { word: word.into(), weight }));
            });
        });
        keywords
    }

    fn each_piece(
        &self,
        text: &str,
        detail: Detail,
        buffers: &mut Buffers,
        mut visit: impl FnMut(&PieceTokens, &mut Scratch),
    ) {
        buffers.with_extension(|buffers, scratch| {
            self.tagger.each_piece(text, text.len(), detail, buffers, |tokens| visit(tokens, scratch));
        });
    }

    fn is_stopword(&self, word: &str) -> bool {
        let mut folded = String::new();
        self.filter.has_stopwords() && {
            fold_word(&self.alphabet(), word, &mut folded);
            self.filter.is_stopword(Spelling::new(folded.as_bytes()))
        }
    }

    fn with_tags_settled(self) -> Self {
        let tags = self.tagger.tags();
        let kind_of = |tag| match WordKind::of(tag) {
            _ if !self.filter.allows_tag(tag) => WordKind::Function,
            // Whoever asks for a tag wants keywords with it.
            WordKind::Modifier | WordKind::OtherContent | WordKind::Function if !self.filter.kept.is_empty() => {
                WordKind::Noun
            }
            kind => kind,
        };
        let allowed = tags.iter().map(|tag| self.filter.allows_tag(tag)).collect();
        Self { allowed, kinds: tags.iter().map(kind_of).collect(), ..self }
    }

    fn alphabet(&self) -> Alphabet<'_> {
        self.tagger.model().alphabet.view()
    }

    fn fold<'a>(&'a self, tokens: &PieceTokens<'a, '_>, buffers: &'a mut FoldBuffers) -> Folded<'a> {
        let table = self.tables.folds.get_or_init(|| FoldTable::new(&self.alphabet()));
        let mut part = tokens.extent();
        // Only those of the last word can reach further.
        part.end = tokens.other_words.iter().fold(part.end, |end, other| end.max(other.range().end));
        Folded::new(tokens.piece_text(), part, self.alphabet(), table, buffers)
    }

    pub(crate) fn detail_for_terms(&self) -> Detail {
        Detail::OtherWords { needs_tags: self.filter.names_tags() }
    }

    pub(crate) fn terms_of<'a>(&'a self, tokens: &PieceTokens<'a, '_>, scratch: &'a mut Scratch) -> PieceTerms<'a> {
        let folded = self.fold(tokens, &mut scratch.fold);
        PieceTerms::new(tokens, folded, &self.filter, &self.allowed, &mut scratch.terms)
    }

    /// Adds the next piece of the text whose keywords are wanted.
    pub(crate) fn add_candidates(&self, tokens: &PieceTokens, options: KeywordOptions, scratch: &mut Scratch) {
        let idf = match (options.method, &self.idf) {
            (KeywordMethod::TextRank, _) => None,
            (KeywordMethod::TfIdf, Some(idf)) => Some(&**idf),
            (KeywordMethod::TfIdf, None) => Some(self.tables.idf.get_or_init(|| Idf::of_model(self.tagger.model()))),
        };
        let mut folded = self.fold(tokens, &mut scratch.fold);
        scratch.candidates.add(tokens, &mut folded, &self.kinds, &self.filter, idf);
    }

    /// Gives `take` the keywords of that text, and forgets it.
    pub(crate) fn finish_keywords(&self, options: KeywordOptions, scratch: &mut Scratch, take: impl FnOnce(Ranked)) {
        take(scratch.candidates.rank(options, |phrase| self.is_stopword(phrase)));
        scratch.candidates.clear();
    }
}

#[cfg(feature = "cli")]
impl Extractor {
    #[inline]
    pub(crate) fn tagger(&self) -> &Tagger {
        &self.tagger
    }

    #[inline]
    pub(crate) fn filter(&self) -> &Filter {
        &self.filter
    }

    /// `filter` may have been made for another tagger. A tag that this one lacks then matches nothing.
    #[cfg(all(unix, feature = "daemon"))]
    pub(crate) fn with_filter(&self, filter: &Filter) -> Self {
        Self { filter: filter.clone(), ..self.clone() }.with_tags_settled()
    }

    /// For a tagger with the same model, so that the tables need not be made again.
    #[cfg(all(unix, feature = "daemon"))]
    pub(crate) fn with_tagger(&self, tagger: Tagger) -> Self {
        Self { tagger, ..self.clone() }.with_tags_settled()
    }

    /// Those of `tokens` that are kept.
    #[inline]
    pub(crate) fn filtered<'a, 'b>(
        &self,
        tokens: &PieceTokens<'a, 'b>,
        scratch: &'b mut Scratch,
    ) -> PieceTokens<'a, 'b> {
        if self.filter.is_empty() {
            return tokens.clone();
        }
        let (found, confidence) = &mut scratch.kept;
        found.clear();
        confidence.clear();
        let mut folded = self.filter.has_stopwords().then(|| self.fold(tokens, &mut scratch.fold));
        for (index, word) in tokens.found.iter().enumerate() {
            let is_stopword = |folded: &mut Folded| self.filter.has_stopword_at(folded, word.range());
            if self.allowed[usize::from(word.label)] && !folded.as_mut().is_some_and(is_stopword) {
                found.push(*word);
                confidence.extend(tokens.confidence.get(index));
            }
        }
        PieceTokens { found, confidence, ..tokens.clone() }
    }
}

impl fmt::Debug for Extractor {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Extractor").field("tagger", &self.tagger).finish_non_exhaustive()
    }
}
