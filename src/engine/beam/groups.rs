//! Shortcuts for the search under the paper's signature, where a wide beam holds many tags for each of a few last words.
//!
//! All that depends on the last word alone is worked out once, for every tag at the same time.

use fearless_simd::Simd;

use super::hypothesis::Hypothesis;
use super::lanes::Score;
use super::pruning::Ending;
use super::scoring::ForEachTag;

/// For how many starts of the last word a step remembers its results.
const REMEMBERED: usize = 8;

/// A result for each start of the last word, made when it is first asked for.
pub struct ByStart<T>([Option<(u16, T)>; REMEMBERED]);

impl<T: Copy> ByStart<T> {
    #[inline(always)]
    fn new() -> Self {
        Self([None; REMEMBERED])
    }

    #[inline(always)]
    pub fn get(&mut self, from: &Hypothesis, make: impl FnOnce() -> T) -> &T {
        let slot = &mut self.0[usize::from(from.start) % REMEMBERED];
        if !matches!(slot, Some((start, _)) if *start == from.start) {
            *slot = Some((from.start, make()));
        }
        &slot.as_ref().expect("it was just filled").1
    }
}

/// What one step remembers about the last words in its beam.
pub struct LastWords<S: Simd, const N: usize> {
    /// With the id of the longer word.
    pub appended: ByStart<(ForEachTag<N>, u32)>,
    pub completed: ByStart<(ForEachTag<N>, Score<S, N>)>,
    pub endings: ByStart<Ending>,
}

impl<S: Simd, const N: usize> LastWords<S, N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { appended: ByStart::new(), completed: ByStart::new(), endings: ByStart::new() }
    }
}

/// Tells most hypotheses that no other in the beam has their last word and tag, which spares searching for one.
pub struct Loners([u64; 4]);

impl Loners {
    #[inline(always)]
    fn bit(hypothesis: &Hypothesis) -> (usize, u64) {
        let hash = (hypothesis.tag.index() + 67 * usize::from(hypothesis.start)) % 256;
        (hash / 64, 1 << (hash % 64))
    }

    #[inline(always)]
    pub fn among(beam: &[Hypothesis]) -> Self {
        let (mut once, mut twice) = ([0; 4], [0; 4]);
        for hypothesis in beam {
            let (word, bit) = Self::bit(hypothesis);
            twice[word] |= once[word] & bit;
            once[word] |= bit;
        }
        Self(twice)
    }

    #[inline(always)]
    pub fn include(&self, hypothesis: &Hypothesis) -> bool {
        let (word, bit) = Self::bit(hypothesis);
        self.0[word] & bit == 0
    }
}
