//! What holds whatever the model has learned: a mark is a word of its own, a link or a date has the tag of its kind,
//! and a repeated character swallows no word.
//!
//! The rules become constraints on the atoms before the search, so every engine obeys them.

mod exceptions;
mod marks;
mod repeats;
mod tags;

pub use exceptions::Exception;

use crate::model::{KnownWords, Model};
use crate::text::{Alphabet, Atom, Class, Gap, Hint, Piece, Span, visible_chars};
use exceptions::MarkedWords;
use marks::SymbolTable;
use tags::CorpusTags;

/// What the rules take from a model's corpus.
pub struct Rules {
    known_words: KnownWords,
    tags: CorpusTags,
    marked_words: MarkedWords,
    symbols: SymbolTable,
}

/// The characters of a piece's atoms.
#[derive(Clone, Copy)]
struct Spellings<'a> {
    alphabet: &'a Alphabet<'a>,
    text: &'a str,
    spans: &'a [Span],
}

impl Spellings<'_> {
    /// The first character of an atom, folded, or a space if there is none.
    fn of(&self, atom: usize) -> char {
        let first = self.spans.get(atom).and_then(|span| visible_chars(&self.text[span.range()]).next());
        first.map_or(' ', |c| self.alphabet.fold_char(c))
    }
}

impl Rules {
    pub fn new(model: &Model) -> Self {
        let alphabet = model.alphabet.view();
        let known_words = KnownWords::of(model);
        let with_marks = Vec::from_iter(known_words.with_marks());
        let tags = CorpusTags::new(model, &known_words, &with_marks);
        let marked_words = MarkedWords::new(&alphabet, &with_marks);
        let symbols = SymbolTable::new(&alphabet, &tags, &marked_words);
        Self { known_words, tags, marked_words, symbols }
    }

    /// Constrains the atoms of `piece`, which was read from `text`, and lists the marks that may be part of a word.
    pub fn constrain(&self, alphabet: &Alphabet, text: &str, piece: &mut Piece, exceptions: &mut Vec<Exception>) {
        let piece = piece.as_mut();
        let spellings = Spellings { alphabet, text, spans: piece.spans };
        exceptions.clear();
        self.constrain_marks(piece.atoms, piece.marks, spellings, exceptions);
        if piece.has_circles {
            self.constrain_circles(piece.atoms, spellings);
        }
        repeats::constrain(&self.known_words, piece.atoms, spellings);
        // The model saw few of these or none, so their context would only mislead it.
        for &(atom, kind) in piece.solitary {
            piece.atoms[usize::from(atom)].hint = Hint::new(0, self.tags.of_solitary(kind));
        }
    }
}

/// A rule gives the tag of one atom, or of a run of marks. This frees the tag of a `word` that is more than that.
#[inline]
pub fn free_tag_of_longer(word: &mut [Atom]) {
    if word.len() > 1 && word.iter().any(|atom| atom.class != Class::PUNCTUATION) {
        word[0].hint = Hint::default();
    }
}

/// Makes the gap before the atom `at` a cut, if there is such an atom.
#[inline(always)]
fn cut_before(atoms: &mut [Atom], at: usize) {
    if let Some(atom) = atoms.get_mut(at) {
        atom.gap = Gap::Cut;
    }
}
