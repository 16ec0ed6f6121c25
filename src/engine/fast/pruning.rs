//! How boldly the classifiers prune the search. The beam is the one dial: the wider it is, the less they rule out.

use super::scores::{GapScore, TagMargin};

/// From this beam on they rule out nothing, and the search runs over every atom.
pub const FULL_BEAM: usize = 16;
/// Up to this beam the search leaves out the features that cost it the most time for the least gain.
pub const NARROW_BEAM: usize = 4;
/// The beam that a model's margin is given for.
const MARGIN_BEAM: usize = 4;
/// Past this beam the margin grows no more.
const WIDEST_MARGIN_BEAM: usize = 32;

/// A call that is closer than this is a close call. Under that beam, the search gets its share of those.
pub const CLOSE_GAP: GapScore = GapScore(40);
const CLOSE_TAG: TagMargin = TagMargin(32);

#[derive(Clone, Copy)]
pub enum Pruning {
    None,
    /// Only a gap that is closer than this is searched, with the tags of its words and those beside them that are so close.
    AllBut {
        gap: GapScore,
        tag: TagMargin,
    },
}

impl Pruning {
    /// A beam of one is greedy, and takes every call as it is. `every_atom` is as in a model's metadata.
    pub fn for_beam(beam: usize, every_atom: bool) -> Self {
        if beam >= FULL_BEAM && every_atom {
            return Self::None;
        }
        let beam = if beam == 1 { 0 } else { beam.min(FULL_BEAM) };
        let gap = GapScore((CLOSE_GAP.0 as usize * beam / FULL_BEAM) as i16);
        Self::AllBut { gap, tag: TagMargin((usize::from(CLOSE_TAG.0) * beam / FULL_BEAM) as u8) }
    }

    /// Whether a gap with this score, and with no mark that forces it, is searched.
    #[inline(always)]
    pub fn leaves_open(self, score: GapScore) -> bool {
        match self {
            Self::None => true,
            Self::AllBut { gap, .. } => score.abs() < gap,
        }
    }
}

/// A model's `margin`, with four fifths more for each doubling of the beam.
pub fn margin_for_beam(margin: u16, beam: usize) -> u16 {
    let doublings = (beam.clamp(MARGIN_BEAM, WIDEST_MARGIN_BEAM) / MARGIN_BEAM).ilog2();
    (u32::from(margin) * (5 + 4 * doublings) / 5).try_into().unwrap_or(u16::MAX)
}
