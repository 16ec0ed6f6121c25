//! The marks that may be part of a word: in a word of the corpus, and the dot in a foreign name.
//!
//! The model decides whether they are. If it makes no such word, the mark is cut out of whatever it made.

use std::collections::BTreeMap;
use std::ops::Range;

use super::tags::Kind;
use crate::dict::Label;
use crate::model::KnownWord;
use crate::tagger::token::Found;
use crate::text::{Alphabet, Atom, Class, Gap, Piece, Span, Symbol, TagHint};

/// The most atoms in a word that counts, and the most words that share a mark and its neighbour. They bound the work
/// for each mark.
const LONGEST_WORD: usize = 32;
const MOST_ALIKE: usize = 256;

/// Folded.
pub const NAME_DOTS: [char; 2] = ['·', '•'];

/// An atom's symbol, with all numbers alike: `1/3` in the corpus stands for any fraction.
#[inline(always)]
pub fn key(atom: &Atom) -> Symbol {
    if atom.class == Class::NUMBER { Class::NUMBER.symbol() } else { atom.symbol }
}

/// A mark that may be part of a word.
#[derive(Clone, Debug)]
pub struct Exception {
    pub mark: usize,
    /// The atoms that a word must have to hold it.
    pub word: Range<usize>,
    /// Its tag as a word of its own.
    pub tag: TagHint,
}

/// A word of the corpus, and where in it one mark is.
struct MarkedWord {
    keys: Box<[Symbol]>,
    mark: usize,
}

/// A mark, and the atom before it in its word, or the one after it if it comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Anchor {
    pub mark: Symbol,
    pub neighbour: Symbol,
    pub starts_word: bool,
}

/// The words of a corpus that hold a mark beside something else.
pub struct MarkedWords {
    by_anchor: BTreeMap<Anchor, Vec<MarkedWord>>,
}

impl MarkedWords {
    pub fn new(alphabet: &Alphabet, words: &[KnownWord]) -> Self {
        let mut by_anchor = BTreeMap::<Anchor, Vec<MarkedWord>>::new();
        let mut piece = Piece::default();
        for word in words {
            if word.folded.chars().nth(LONGEST_WORD).is_some() {
                continue;
            }
            piece.read(alphabet, word.folded);
            let atoms = piece.atoms();
            if atoms.len() < 2 || is_extended_mark(word.folded) || is_slip(*word, atoms) {
                continue;
            }
            let keys: Box<[Symbol]> = atoms.iter().map(key).collect();
            for (mark, span) in piece.spans().iter().enumerate() {
                let is_name_dot = word.folded[span.range()].starts_with(NAME_DOTS) && is_inside_name(atoms, mark);
                if atoms[mark].class != Class::PUNCTUATION || is_name_dot {
                    continue;
                }
                let neighbour = keys[mark.checked_sub(1).unwrap_or(1)];
                let alike =
                    by_anchor.entry(Anchor { mark: keys[mark], neighbour, starts_word: mark == 0 }).or_default();
                if alike.len() < MOST_ALIKE && !alike.iter().any(|other| other.keys == keys && other.mark == mark) {
                    alike.push(MarkedWord { keys: keys.clone(), mark });
                }
            }
        }
        Self { by_anchor }
    }

    pub fn anchors(&self) -> impl Iterator<Item = Anchor> {
        self.by_anchor.keys().copied()
    }

    /// The shortest such word that the atoms around `mark` spell.
    pub fn around(&self, atoms: &[Atom], mark: usize) -> Option<Range<usize>> {
        let mut shortest: Option<Range<usize>> = None;
        for starts_word in [false, true] {
            let Some(neighbour) = atoms.get(if starts_word { mark + 1 } else { mark.wrapping_sub(1) }) else {
                continue;
            };
            let anchor = Anchor { mark: atoms[mark].symbol, neighbour: key(neighbour), starts_word };
            let Some(alike) = self.by_anchor.get(&anchor) else { continue };
            for word in alike.iter().filter_map(|word| word.place(atoms, mark)) {
                // At its end a mark is more likely the sentence's, so any word that goes on counts first.
                let rank = |word: &Range<usize>| (word.end == mark + 1, word.len());
                if shortest.as_ref().is_none_or(|other| rank(&word) < rank(other)) {
                    shortest = Some(word);
                }
            }
        }
        shortest
    }
}

fn is_extended_mark(word: &str) -> bool {
    word.chars().next().is_some_and(|first| Kind::of(first) == Kind::Extensible && word.chars().all(|c| c == first))
}

/// A word that occurs once, with a mark at one end, most likely lacks a space.
fn is_slip(word: KnownWord, atoms: &[Atom]) -> bool {
    let has_mark_at_end =
        [atoms.first(), atoms.last()].into_iter().flatten().any(|atom| atom.class == Class::PUNCTUATION);
    has_mark_at_end && word.counts().flatten().map(|(_, count)| count).eq([1])
}

impl MarkedWord {
    fn place(&self, atoms: &[Atom], mark: usize) -> Option<Range<usize>> {
        let start = mark.checked_sub(self.mark)?;
        let word = start..start + self.keys.len();
        let found = atoms.get(word.clone())?;
        let is_spelled = found.iter().map(key).eq(self.keys.iter().copied());
        // The corpus's -5 is not in 3-5.
        let follows_run = self.mark == 0
            && atoms[mark].gap != Gap::Cut
            && atoms[..mark].last().is_some_and(|atom| matches!(atom.class, Class::NUMBER | Class::LETTERS));
        (is_spelled && !follows_run && found[1..].iter().all(|atom| atom.gap != Gap::Cut)).then_some(word)
    }
}

/// Whether the atom `dot` lies between two parts of a name, with no whitespace.
pub fn is_inside_name(atoms: &[Atom], dot: usize) -> bool {
    let Some([before, dot, after]) = dot.checked_sub(1).and_then(|first| atoms[first..].first_chunk()) else {
        return false;
    };
    let is_part = |atom: &Atom| atom.class.is_han() || atom.class == Class::LETTERS;
    is_part(before) && is_part(after) && dot.gap != Gap::Cut && after.gap != Gap::Cut
}

impl Exception {
    /// Makes the mark a word of its own among `words`, unless one of them may hold it. It takes the `label` that a
    /// dictionary gives it, if any.
    pub fn settle(&self, spans: &[Span], label: Option<Label>, words: &mut Vec<Found>) {
        let mark = spans[self.mark];
        let index = words.partition_point(|word| word.end <= mark.start);
        let word = words[index];
        let end = spans[self.word.end - 1].end;
        let ends_with_mark = self.word.end == self.mark + 1;
        let start = spans[self.word.start].start;
        let holds_it = match ends_with_mark {
            true => word.start == start && word.end == end,
            false => word.start <= start && word.end >= end,
        };
        if holds_it {
            return;
        }
        let own_label = match self.tag {
            TagHint::Fixed(tag) => tag.into(),
            TagHint::Any | TagHint::Likely(_) => word.label,
        };
        let parts = [
            Found { end: mark.start, ..word },
            Found::new(mark.start, mark.end, label.unwrap_or(own_label)),
            Found { start: mark.end, ..word },
        ];
        words.splice(index..=index, parts.into_iter().filter(|part| part.start < part.end));
    }
}
