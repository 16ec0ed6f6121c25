//! Lists every weight that scores a sequence of actions: the global feature vector, Φ in the paper.

use crate::engine::beam::agenda::Agenda;
use crate::engine::beam::features::{Features, Sink};
use crate::engine::beam::hypothesis::Action;
use crate::engine::beam::score::Score;
use crate::learn::FREE_LANE;
use crate::model::TagId;

/// Takes `actions` from the hypothesis with the index `parent`, starting at the step `first`. `visit` gets the step,
/// key and lane of each weight. The last hypothesis becomes the whole beam, and its index is returned.
pub fn replay<F: Features>(
    features: &F,
    agenda: &mut Agenda,
    mut parent: usize,
    first: usize,
    actions: &[Action],
    mut visit: impl FnMut(usize, u64, u8),
) -> usize {
    for (at, &action) in (first..).zip(actions) {
        let from = agenda.history()[parent];
        let word = features.word(at, (action == Action::Append).then_some(&from));
        let next = from.after(parent, at, action, Score::ZERO, word);
        let visit = &mut |key, lane| visit(at, key, lane);
        let sink = &mut EachWeight { chosen: next.tag, tag_free: F::TAG_FREE_WEIGHTS, visit };
        if action == Action::Append {
            features.append(at, &from, sink);
        } else {
            for set in (0..F::LOCAL_SETS).filter(|&set| features.fires(set, at)) {
                features.local(at, set, sink);
            }
            features.complete_word(at, &from, sink);
            features.complete_tag(at, &from, sink);
            features.separate(at, &from, agenda.history(), sink);
        }
        agenda.keep_only(next);
        parent = agenda.beam().start;
    }
    parent
}

struct EachWeight<'a> {
    /// The tag that the action chose.
    chosen: TagId,
    tag_free: bool,
    visit: &'a mut dyn FnMut(u64, u8),
}

impl<Feature: Copy + Into<u64>> Sink<Feature> for EachWeight<'_> {
    fn row(&mut self, feature: Feature) {
        self.cell(feature, self.chosen);
    }

    fn cell(&mut self, feature: Feature, tag: TagId) {
        (self.visit)(feature.into(), tag.0);
        if self.tag_free {
            self.single(feature);
        }
    }

    fn single(&mut self, feature: Feature) {
        (self.visit)(feature.into(), FREE_LANE);
    }
}
