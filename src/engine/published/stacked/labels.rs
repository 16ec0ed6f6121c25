//! The IOB-style labels of the local classifier and of the sub-word tagger: B with each tag, then I with each.

use crate::engine::Word;
use crate::learn::{Chain, Label};
use crate::model::TagId;

#[derive(Clone, Copy)]
pub struct IobLabels {
    pub tags: usize,
}

impl IobLabels {
    pub fn count(self) -> usize {
        2 * self.tags
    }

    #[cfg(feature = "cli")]
    pub fn label(self, begins_word: bool, tag: TagId) -> Label {
        (if begins_word { tag.index() } else { self.tags + tag.index() }) as Label
    }

    #[inline]
    pub fn begins_word(self, label: usize) -> bool {
        label < self.tags
    }

    #[inline]
    pub fn tag(self, label: usize) -> TagId {
        TagId((label % self.tags) as u8)
    }

    /// Allows an I only after a label with the same tag.
    pub fn chain(self) -> Chain {
        Chain::new(self.count(), &|previous, next| match next {
            Some(next) if !self.begins_word(next) => previous.is_some_and(|label| self.tag(label) == self.tag(next)),
            _ => true,
        })
    }

    /// Replaces `words` with those that `labels` make. The first is a B, and `ends` has the end of what each labels.
    pub fn bracket(self, labels: &[Label], ends: impl Iterator<Item = u16>, words: &mut Vec<Word>) {
        words.clear();
        for (&label, end) in labels.iter().zip(ends) {
            match words.last_mut() {
                Some(word) if !self.begins_word(label.into()) => word.end = end,
                _ => words.push(Word::new(end, TagId(label as u8))),
            }
        }
    }
}

#[test]
fn the_chain_has_one_path_for_each_bracketing_and_tagging() {
    let labels = IobLabels { tags: 3 };
    let mut expected = crate::engine::published::spans::every_analysis(4, 3);
    let mut words = Vec::new();
    for (path, score) in labels.chain().every_path(4, &[0.0; 24]) {
        if score == 0.0 {
            labels.bracket(&path, 1.., &mut words);
            expected.remove(expected.iter().position(|other| *other == words).unwrap());
        }
    }
    assert!(expected.is_empty());
}
