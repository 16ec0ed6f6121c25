//! The public face: a shared [`Tagger`], a [`Worker`] for each thread, and the [`Token`]s that it yields.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use crate::engine::beam::MAX_BEAM;
use crate::engine::{self, Engine, Scratch, Word};
use crate::error::{Error, Result};
use crate::model::{Model, TagId, TagInfo};
use crate::text::Piece;

/// Options for a [`Tagger`].
#[derive(Clone, Debug)]
#[must_use]
pub struct TaggerBuilder {
    model: PathBuf,
    beam: Option<usize>,
    mmap: bool,
}

impl TaggerBuilder {
    /// A built-in name (`pku`, the default, or `ud`) or a model file. A file called `pku` is `./pku`.
    pub fn model(self, model: impl Into<PathBuf>) -> Self {
        Self { model: model.into(), ..self }
    }

    /// How many hypotheses the search keeps, from 1 to 256. The default is the model's own.
    pub fn beam(self, beam: usize) -> Self {
        Self { beam: Some(beam), ..self }
    }

    /// Maps the model file instead of copying it, so that processes share its memory.
    ///
    /// Overwriting a mapped file kills the process; replace it by renaming.
    pub fn mmap(self, mmap: bool) -> Self {
        Self { mmap, ..self }
    }

    /// Loads and checks the model.
    ///
    /// # Errors
    ///
    /// If the model is missing, damaged or too new, or the beam is out of range.
    pub fn build(&self) -> Result<Tagger> {
        if let Some(beam) = self.beam.filter(|beam| !(1..=MAX_BEAM).contains(beam)) {
            return Err(Error::Invalid(format!("the beam must be from 1 to {MAX_BEAM}, not {beam}")));
        }
        Tagger::with_model(Model::open(&self.model, self.mmap)?, self.beam)
    }
}

/// A loaded model. It never changes, so any number of threads can share it.
pub struct Tagger {
    model: Model,
    engine: Box<dyn Engine>,
}

impl Tagger {
    /// Starts from the default options.
    pub fn builder() -> TaggerBuilder {
        TaggerBuilder { model: "pku".into(), beam: None, mmap: false }
    }

    /// A worker for one thread. Keep it: its buffers are reused from line to line.
    pub fn worker(&self) -> Worker<'_> {
        Worker { tagger: self, buffers: Buffers::default() }
    }

    pub(crate) fn with_model(model: Model, beam: Option<usize>) -> Result<Self> {
        Ok(Self { engine: engine::open(&model, beam)?, model })
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    pub(crate) fn tokens<'a, 'b>(&'a self, text: &'a str, buffers: &'b mut Buffers) -> Tokens<'a, 'b> {
        buffers.words.clear();
        Tokens { tagger: self, text, buffers, piece: 0..0, word: 0, atom: 0 }
    }

    /// From the byte `start`, where a piece starts: the next piece with any tokens, their number, and its end.
    pub(crate) fn piece_tokens<'a>(
        &'a self,
        text: &'a str,
        start: usize,
        buffers: &mut Buffers,
    ) -> (impl Iterator<Item = Token<'a>>, usize, usize) {
        let mut tokens = Tokens { piece: start..start, ..self.tokens(text, buffers) };
        tokens.next_piece();
        let (count, end) = (tokens.buffers.words.len(), tokens.piece.end);
        (tokens.take(count), count, end)
    }
}

impl fmt::Debug for Tagger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Tagger").field("model", &self.model.name).finish_non_exhaustive()
    }
}

/// All that tagging writes to. It fits any model.
#[derive(Default)]
pub(crate) struct Buffers {
    piece: Piece,
    scratch: Scratch,
    words: Vec<Word>,
}

/// One thread's handle on a [`Tagger`]. Once warm, it allocates nothing.
pub struct Worker<'t> {
    tagger: &'t Tagger,
    buffers: Buffers,
}

impl<'t> Worker<'t> {
    /// The words of `text`, in order. Whitespace, line ends included, separates words and is in none of them.
    ///
    /// Long text is searched a piece at a time as the iterator advances, so any length takes the same memory.
    pub fn tag<'a>(&mut self, text: &'a str) -> impl Iterator<Item = Token<'a>>
    where
        't: 'a,
    {
        self.tagger.tokens(text, &mut self.buffers)
    }
}

impl fmt::Debug for Worker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Worker").field("tagger", self.tagger).finish_non_exhaustive()
    }
}

/// A word and its tag. It borrows from the text and the [`Tagger`], and outlives the [`Worker`]'s next call.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    text: &'a str,
    start: usize,
    end: usize,
    tag: TagId,
    tags: &'a [TagInfo],
}

impl<'a> Token<'a> {
    /// The word, exactly as the text has it.
    #[inline]
    pub fn word(&self) -> &'a str {
        &self.text[self.range()]
    }

    /// Its tag, in the model's own tag set.
    #[inline]
    pub fn tag(&self) -> &'a str {
        &self.tags[self.tag.index()].name
    }

    /// Its Universal Dependencies tag, or `X` where the model has no mapping.
    pub fn upos(&self) -> &'a str {
        self.tags[self.tag.index()].upos.as_deref().unwrap_or("X")
    }

    /// Where the word lies in the text, in bytes.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub(crate) fn tag_id(&self) -> TagId {
        self.tag
    }
}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Token");
        fields.field("word", &self.word()).field("tag", &self.tag()).field("range", &self.range()).finish()
    }
}

pub(crate) struct Tokens<'a, 'b> {
    tagger: &'a Tagger,
    text: &'a str,
    buffers: &'b mut Buffers,
    /// The bytes of `text` that the buffers hold.
    piece: Range<usize>,
    /// The next word of the piece, and its first atom.
    word: usize,
    atom: usize,
}

impl Tokens<'_, '_> {
    /// Searches the next piece that has any words.
    fn next_piece(&mut self) -> Option<Word> {
        let Buffers { piece, scratch, words } = self.buffers;
        while self.piece.end < self.text.len() {
            let start = self.piece.end;
            self.piece = start..start + piece.read(&self.tagger.model.alphabet.view(), &self.text[start..]);
            if !piece.atoms().is_empty() {
                self.tagger.engine.decode(piece.atoms(), scratch, words);
                (self.word, self.atom) = (0, 0);
                return words.first().copied();
            }
        }
        None
    }
}

impl<'a> Iterator for Tokens<'a, '_> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        let word = match self.buffers.words.get(self.word) {
            Some(&word) => word,
            None => self.next_piece()?,
        };
        let spans = self.buffers.piece.spans();
        let start = self.piece.start + usize::from(spans[self.atom].start);
        (self.word, self.atom) = (self.word + 1, word.end.into());
        let end = self.piece.start + usize::from(spans[self.atom - 1].end);
        Some(Token { text: self.text, start, end, tag: word.tag, tags: &self.tagger.model.metadata.tags })
    }
}
