//! Remembers, within one step, what depends on a hypothesis's last word alone.
//!
//! A wide beam holds a few last words, each with many tags, so most hypotheses find their result already there.

use fearless_simd::Simd;

use super::dictionaries::KnownWord;
use super::hypothesis::Hypothesis;
use super::score::StoredTagScores;
use super::scoring::Completion;

/// How many words are remembered at once.
const SLOTS: usize = 8;

/// A last word, by its first step and the step after its last.
type Span = [u16; 2];

pub struct ByLastWord<T>([Option<(Span, T)>; SLOTS]);

impl<T: Copy> ByLastWord<T> {
    #[inline(always)]
    fn new() -> Self {
        Self([None; SLOTS])
    }

    /// The result for the word that `from` ends with before the step `at`. `make` works it out if need be.
    #[inline(always)]
    pub fn get(&mut self, at: usize, from: &Hypothesis, make: impl FnOnce() -> T) -> &T {
        let span = [from.start, at as u16];
        let slot = &mut self.0[usize::from(from.start) % SLOTS];
        if !matches!(slot, Some((held, _)) if *held == span) {
            *slot = Some((span, make()));
        }
        &slot.as_ref().expect("it was just filled").1
    }
}

/// What appending to a word gives.
#[derive(Clone, Copy)]
pub struct Appended<const N: usize> {
    pub by_own_tag: StoredTagScores<N>,
    /// The id of the longer word.
    pub word: u32,
}

pub struct LastWords<S: Simd, const N: usize> {
    pub appended: ByLastWord<Appended<N>>,
    pub completed: ByLastWord<Completion<S, N>>,
    pub known: ByLastWord<KnownWord>,
}

impl<S: Simd, const N: usize> LastWords<S, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { appended: ByLastWord::new(), completed: ByLastWord::new(), known: ByLastWord::new() }
    }
}
