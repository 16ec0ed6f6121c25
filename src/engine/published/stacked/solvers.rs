//! The three coarse solvers, and the merging of their cuts into sub-words (sections 3.2 and 3.3 of the paper).

use super::word_based::{self, WordBased};
use super::{idioms, label_name};
use crate::engine::names::Names;
use crate::engine::published::parts::classifier::{Buffers, Classifier};
use crate::engine::published::parts::marks::obey;
use crate::engine::published::parts::segmenter::{Scheme, Segmenter};
use crate::engine::published::parts::templates::{BIAS, PLAIN, Templates};
use crate::engine::published::parts::vocabulary::{Speller, Vocabulary};
use crate::engine::published::parts::weights::{Sections, Weights};
use crate::engine::published::parts::{Course, MARGIN_WORTH, spans};
use crate::engine::{Example, ListedWeight, Word};
use crate::learn::{Label, Ragged, Samples, Slot, Table, best_of, passive_aggressive, svm};
use crate::model::{Container, Section, TagId, Writer};
use crate::text::Atom;

const CHARACTER_BASED: Sections = ["character-based.features", "character-based.cells"];
const LOCAL: Sections = ["local.features", "local.cells"];
const IDIOMS: &str = "stacked.idioms";
pub const SECTIONS: [&str; 5] = [CHARACTER_BASED[0], CHARACTER_BASED[1], LOCAL[0], LOCAL[1], IDIOMS];

const LOCAL_C: f32 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    WordBased,
    CharacterBased,
    Local,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SubWord {
    pub end: u16,
    /// The local classifier's guess, as a token holds it.
    pub coarse: u16,
}

#[derive(Default)]
pub struct Scratch {
    pub buffers: Buffers,
    search: word_based::Search,
    with_idioms: Vec<Atom>,
    words: Vec<Word>,
    is_cut: Vec<bool>,
}

fn local_templates() -> Templates {
    Templates::new(&[&PLAIN[..PLAIN.len() - 1], &[BIAS]])
}

pub struct Solvers {
    pub(super) word_based: WordBased,
    character_based: Segmenter,
    local: Classifier,
    idioms: Section<Slot>,
    tags: usize,
}

impl Solvers {
    /// Trains on `examples`, not on the course's own. Returns the number of weights.
    pub fn train(course: &Course, examples: &[&Example], idioms: Table, writer: &mut Writer) -> usize {
        let (tags, schedule) = (course.tags, course.schedule);
        writer.required(IDIOMS, idioms.0);
        let mut count = word_based::train(examples, schedule, writer);

        let samples = Scheme::Bmes.samples(&Templates::new(&[&PLAIN]), examples.iter().copied());
        let learned = passive_aggressive(&samples, &Scheme::Bmes.chain(), schedule);
        count += Weights::write(CHARACTER_BASED, &learned, MARGIN_WORTH, writer);

        let (templates, mut samples, mut keys) = (local_templates(), Samples::new(2 * tags), Ragged::default());
        for example in examples {
            templates.extract(&example.atoms, &mut keys);
            let gold =
                example.tokens().flat_map(|(word, tag)| (0..word.len()).map(move |at| at.min(1) * tags + tag.index()));
            samples.add(&keys, gold.map(|label| label as Label), [].into_iter());
        }
        count += Weights::write(LOCAL, &svm::multiclass(&samples, LOCAL_C, schedule), MARGIN_WORTH, writer);
        count
    }

    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        Ok(Self {
            word_based: WordBased::read(container)?,
            character_based: Segmenter::read(CHARACTER_BASED, container, Templates::new(&[&PLAIN]), Scheme::Bmes)?,
            local: Classifier::read(LOCAL, container, local_templates(), 2 * tags)?,
            idioms: container.section(IDIOMS)?,
            tags,
        })
    }

    /// Replaces `words` with one solver's, and returns a segmenter's score.
    pub fn solve(&self, solver: Solver, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) -> f32 {
        let Scratch { buffers, search, with_idioms, .. } = scratch;
        if solver == Solver::Local {
            self.classify(atoms, buffers, words);
            return 0.0;
        }
        atoms.clone_into(with_idioms);
        idioms::mark(Vocabulary(Table(&self.idioms)), with_idioms);
        match solver {
            Solver::WordBased => self.word_based.cut(with_idioms, search, words),
            _ => self.character_based.cut(with_idioms, buffers, words),
        }
    }

    /// Labels each atom by itself, and leaves the labels in the buffers. A word has the tag of its first atom.
    fn classify(&self, atoms: &[Atom], buffers: &mut Buffers, words: &mut Vec<Word>) {
        self.local.score(atoms, buffers);
        obey(atoms.iter().copied(), &mut buffers.scores, 2 * self.tags, self.tags);
        buffers.path.clear();
        buffers
            .path
            .extend(buffers.scores.chunks_exact(2 * self.tags).map(|row| best_of(row.iter().copied()).0 as Label));
        super::bracket(buffers.path.iter().copied().zip(1..), self.tags, words);
    }

    /// Replaces `sub_words` with the stretches that no solver cuts, and returns the segmenters' scores together.
    pub fn merge(&self, atoms: &[Atom], scratch: &mut Scratch, sub_words: &mut Vec<SubWord>) -> f32 {
        let (mut words, mut score) = (std::mem::take(&mut scratch.words), 0.0);
        scratch.is_cut.clear();
        scratch.is_cut.resize(atoms.len() + 1, false);
        for solver in [Solver::WordBased, Solver::CharacterBased, Solver::Local] {
            score += self.solve(solver, atoms, scratch, &mut words);
            words.iter().for_each(|word| scratch.is_cut[usize::from(word.end)] = true);
        }
        sub_words.clear();
        for local in spans(&words) {
            let mut start = local.start;
            for end in (local.start + 1..=local.end).filter(|&end| scratch.is_cut[end]) {
                let tag = TagId((usize::from(scratch.buffers.path[start]) % self.tags) as u8);
                let coarse =
                    4 * (u16::from(tag.0) + 1) + 2 * u16::from(start > local.start) + u16::from(end == local.end);
                sub_words.push(SubWord { end: end as u16, coarse });
                start = end;
            }
        }
        scratch.words = words;
        score
    }

    pub fn list(&self, names: &Names, listed: &mut Vec<ListedWeight>) {
        let speller = Speller::new(names, Table(&[]));
        self.word_based.list(names, listed);
        self.character_based.list(&speller, listed);
        self.local.list(&speller, |label| label_name(names, self.tags, label), listed);
    }
}
