//! The three coarse-grained solvers, and the merging of their cuts into sub-words (sections 3.2 and 3.3 of the paper).

use super::idioms;
use super::labels::IobLabels;
use super::word_based::{WordBased, search};
use crate::engine::Word;
use crate::engine::published::classifier::{Buffers, Classifier};
use crate::engine::published::fields::CoarseTag;
use crate::engine::published::marks::obey;
use crate::engine::published::segmenter::{Scheme, Segmenter};
use crate::engine::published::spans::spans;
use crate::engine::published::templates::{BIAS, PLAIN, Templates};
use crate::engine::published::vocabulary::Vocabulary;
use crate::engine::published::weights::WeightSections;
use crate::learn::{Label, Slot, Table, best_of};
use crate::model::{Container, Section};
use crate::text::Atom;

pub const CHARACTER_BASED: WeightSections =
    WeightSections { features: "character-based.features", cells: "character-based.cells" };
pub const LOCAL: WeightSections = WeightSections { features: "local.features", cells: "local.cells" };
pub const IDIOMS: &str = "stacked.idioms";
pub const SECTIONS: [&str; 5] = [CHARACTER_BASED.features, CHARACTER_BASED.cells, LOCAL.features, LOCAL.cells, IDIOMS];

pub const CHARACTER_BASED_SCHEME: Scheme = Scheme::Bmes;

pub fn character_based_templates() -> Templates {
    Templates::new(&[&PLAIN])
}

pub fn local_templates() -> Templates {
    Templates::new(&[&PLAIN[..PLAIN.len() - 1], &[BIAS]])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    /// The paper's SegW.
    WordBased,
    /// SegC.
    CharacterBased,
    /// SegTagL, the only one that tags.
    Local,
}

impl Solver {
    /// The local classifier comes last, so that merging finds its words and labels still in the buffers.
    pub const ALL: [Self; 3] = [Self::WordBased, Self::CharacterBased, Self::Local];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SubWord {
    pub end: u16,
    pub coarse_tag: CoarseTag,
}

#[derive(Default)]
pub struct Scratch {
    pub buffers: Buffers,
    search: search::Search,
    with_idioms: Vec<Atom>,
    words: Vec<Word>,
    /// For each gap, whether some solver cuts there.
    is_cut: Vec<bool>,
}

pub struct Solvers {
    pub word_based: WordBased,
    pub character_based: Segmenter,
    pub local: Classifier,
    idioms: Section<Slot>,
    labels: IobLabels,
}

impl Solvers {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let labels = IobLabels { tags };
        Ok(Self {
            word_based: WordBased::read(container)?,
            character_based: Segmenter::read(
                CHARACTER_BASED,
                container,
                character_based_templates(),
                CHARACTER_BASED_SCHEME,
            )?,
            local: Classifier::read(LOCAL, container, local_templates(), labels.count())?,
            idioms: container.section(IDIOMS)?,
            labels,
        })
    }

    /// Replaces `words` with one solver's, and returns a segmenter's score.
    pub fn solve(&self, solver: Solver, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) -> f32 {
        let Scratch { buffers, search, with_idioms, .. } = scratch;
        match solver {
            Solver::WordBased => self.word_based.cut(self.mark_idioms(atoms, with_idioms), search, words),
            Solver::CharacterBased => self.character_based.cut(self.mark_idioms(atoms, with_idioms), buffers, words),
            Solver::Local => {
                self.classify(atoms, buffers, words);
                0.0
            }
        }
    }

    fn mark_idioms<'a>(&self, atoms: &[Atom], copy: &'a mut Vec<Atom>) -> &'a [Atom] {
        atoms.clone_into(copy);
        idioms::mark(Vocabulary(Table(&self.idioms)), copy);
        copy
    }

    /// Labels each atom by itself, and leaves the labels in the buffers. A word has the tag of its first atom.
    fn classify(&self, atoms: &[Atom], buffers: &mut Buffers, words: &mut Vec<Word>) {
        self.local.score(atoms, buffers);
        obey(atoms.iter().copied(), &mut buffers.scores, self.labels.count(), self.labels.tags);
        buffers.path.clear();
        for row in buffers.scores.chunks_exact(self.labels.count()) {
            let (label, _) = best_of(row.iter().copied());
            buffers.path.push(label as Label);
        }
        self.labels.bracket(&buffers.path, 1.., words);
    }

    /// Replaces `sub_words` with the runs of atoms that no solver cuts, and returns the segmenters' scores together.
    pub fn merge(&self, atoms: &[Atom], scratch: &mut Scratch, sub_words: &mut Vec<SubWord>) -> f32 {
        let mut words = std::mem::take(&mut scratch.words);
        let mut score = 0.0;
        scratch.is_cut.clear();
        scratch.is_cut.resize(atoms.len() + 1, false);
        for solver in Solver::ALL {
            score += self.solve(solver, atoms, scratch, &mut words);
            for word in &words {
                scratch.is_cut[usize::from(word.end)] = true;
            }
        }

        sub_words.clear();
        for local_word in spans(&words) {
            let mut start = local_word.start;
            for end in (local_word.start + 1..=local_word.end).filter(|&end| scratch.is_cut[end]) {
                let tag = self.labels.tag(scratch.buffers.path[start].into());
                let coarse_tag = CoarseTag::new(tag, start == local_word.start, end == local_word.end);
                sub_words.push(SubWord { end: end as u16, coarse_tag });
                start = end;
            }
        }
        scratch.words = words;
        score
    }
}
