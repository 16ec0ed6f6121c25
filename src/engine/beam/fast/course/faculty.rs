//! Trains the stages before the search, one after another.
//!
//! Each stage must learn how far to trust those before it on text that they have not seen. So a *pupil* is trained for
//! each fifth of the corpus on the other four, and analyses that fifth for the next stage. One more, trained on all
//! five, goes into the model.

use super::Material;
use super::duels::{DuelCourse, Duels};
use super::effort::Effort;
use super::gaps::{GapCourse, GapWeights};
use super::guesses::{self, GuessCourse, Packed};
use super::lexicon::{FOLDS, Lexicon};
use crate::engine::beam::fast::duel::Case;
use crate::engine::beam::fast::guess::{Feature, WIDTHS};
use crate::engine::beam::fast::stages::{Board, Stages};
use crate::engine::beam::fast::trie::OwnedTrie;
use crate::engine::beam::fast::unit::{self, AllTraits, Unit};
use crate::engine::beam::fast::{judge, tags};
use crate::engine::beam::lanes::{Vectors, chunks_for};
use crate::learn::{Pace, in_parallel};
use crate::model::TagId;
use crate::text::Atom;

const DUELS: Pace = Pace { rate: 0.04, prior: 1.0, dropout: 1 };
const CONFIDENCE: Pace = Pace { rate: 0.1, prior: 1.0, dropout: 0 };
const ROWS_PRIOR: f32 = 0.3;

/// What training starts from: nothing, or the model that it adapts.
pub struct Start {
    pub lexicon: Lexicon,
    pub gaps: GapWeights,
    pub cut_duels: Duels,
    pub rows: guesses::Weights,
    pub tag_duels: Duels,
    /// How many units that model had.
    pub old_units: usize,
}

impl Start {
    pub fn adapts(&self) -> bool {
        self.old_units > 0
    }
}

/// An example as one fold sees it. The fold [`FOLDS`] stands for the finished model.
pub struct Lesson<'a> {
    pub atoms: &'a [Atom],
    /// For each atom, the tag of the word that starts there.
    pub gold: Vec<Option<TagId>>,
    pub fold: usize,
}

impl Lesson<'_> {
    /// The tag of the sites `start..end`, if they are a word.
    fn tag(&self, (start, end): (u16, u16)) -> Option<TagId> {
        let (start, end) = (usize::from(start) - 1, usize::from(end) - 1);
        let is_word = self.gold[start + 1..end].iter().all(Option::is_none) && self.gold.get(end) != Some(&None);
        self.gold[start].filter(|_| is_word)
    }
}

pub struct Pupil {
    pub gaps: GapWeights,
    pub cut_duels: Duels,
    pub rows: Packed,
    pub tag_duels: Duels,
}

/// The stages as each fold sees them.
pub struct Faculty {
    tags: usize,
    threads: usize,
    effort: Effort,
    vectors: Vectors,
    traits: Box<AllTraits>,
    /// By fold.
    tries: Vec<OwnedTrie>,
    /// By group, which is two folds. A model that is adapted has seen none of the text, so it needs only the last.
    pupils: Vec<Pupil>,
}

impl Faculty {
    pub fn train(
        Material { symbols, tags, threads, .. }: Material,
        effort: Effort,
        start: &Start,
        lessons: &[Lesson],
    ) -> Self {
        let pupil = || Pupil {
            gaps: start.gaps.clone(),
            cut_duels: start.cut_duels.clone(),
            rows: Packed::new([].into_iter(), chunks_for(tags)),
            tag_duels: start.tag_duels.clone(),
        };
        let (vectors, traits, board) = (Vectors::detect(), unit::traits(&start.lexicon.profiles), &mut Board::new());
        let mut faculty = Self { tags, threads, effort, vectors, traits, tries: Vec::new(), pupils: vec![pupil()] };
        faculty.build_tries(symbols, &start.lexicon);
        faculty.pupils.resize_with(if start.adapts() { 1 } else { FOLDS / 2 + 1 }, pupil);

        faculty.learn_gaps(symbols, start, lessons, board);
        faculty.build_tries(symbols, &start.lexicon);
        // Where every word is known, duels would unlearn what an adapted model knows of unknown ones.
        let for_duels = &lessons[..lessons.partition_point(|lesson| lesson.fold < FOLDS || !start.adapts())];
        faculty.learn_cut_duels(start, for_duels, board);
        log::info!("trained the stages that cut");
        faculty.learn_guesses(start, lessons, board);
        faculty.learn_tag_duels(start, for_duels, board);
        log::info!("trained the stages that tag");
        faculty
    }

    fn group(&self, fold: usize) -> usize {
        (fold / 2).min(self.pupils.len() - 1)
    }

    pub fn stages(&self, fold: usize) -> Stages<'_> {
        let Pupil { gaps, cut_duels, rows, tag_duels } = &self.pupils[self.group(fold)];
        Stages {
            tags: self.tags,
            vectors: self.vectors,
            trie: self.tries[fold].view(),
            shapes: &gaps.shapes,
            traits: &self.traits,
            cut_duels: &cut_duels.table,
            rows: rows.view(),
            tag_duels: &tag_duels.table,
        }
    }

    /// What goes into the model.
    pub fn graduate(&self) -> (&OwnedTrie, &Pupil) {
        (&self.tries[FOLDS], &self.pupils[self.group(FOLDS)])
    }

    fn build_tries(&mut self, symbols: usize, lexicon: &Lexicon) {
        self.tries.clear();
        let bare = in_parallel(&self.pupils, self.threads, |pupil| pupil.gaps.bare_trie(symbols, lexicon));
        self.tries = in_parallel(&Vec::from_iter(0..=FOLDS), self.threads, |&fold| {
            self.pupils[self.group(fold)].gaps.with_words(bare[self.group(fold)].clone(), lexicon, fold)
        });
    }

    /// Trains one stage of every pupil. `train` gets the group that it must leave out.
    fn teach<T: Send>(&mut self, stage: impl Fn(&mut Pupil) -> &mut T, train: impl Fn(Option<usize>) -> T + Sync) {
        let groups = Vec::from_iter((0..self.pupils.len() - 1).map(Some).chain([None]));
        let trained = in_parallel(&groups, self.threads, |&left_out| train(left_out));
        self.pupils.iter_mut().zip(trained).for_each(|(pupil, learned)| *stage(pupil) = learned);
    }

    fn learn_gaps(&mut self, symbols: usize, start: &Start, lessons: &[Lesson], board: &mut Board) {
        let (profiles, effort) = (&start.lexicon.profiles, self.effort);
        let mut course = GapCourse::new(symbols, profiles);
        for &Lesson { atoms, ref gold, fold } in lessons {
            self.stages(fold).score_gaps(atoms, board);
            course.add(atoms, gold, &board.lattice, self.group(fold));
        }
        self.teach(|pupil| &mut pupil.gaps, |out| course.compile(&course.train(out, effort), &start.gaps, profiles));
    }

    fn learn_cut_duels(&mut self, start: &Start, lessons: &[Lesson], board: &mut Board) {
        let (mut course, effort) = (DuelCourse::default(), self.effort);
        for &Lesson { atoms, ref gold, fold } in lessons {
            let stages = self.stages(fold);
            stages.score_gaps(atoms, board);
            for &site in board.cuts.doubts.all() {
                let (case, score) = board.cuts.case(&board.lattice, stages.traits, site);
                let is_cut = gold[usize::from(site) - 1].is_some();
                course.add(&case, score + case.plain_score(stages.cut_duels), is_cut, self.group(fold));
            }
        }
        let pace = Pace { prior: DUELS.prior + effort.inertia.cut_duels, ..DUELS };
        self.teach(|pupil| &mut pupil.cut_duels, |out| course.train(&start.cut_duels, out, pace, effort));
    }

    fn learn_guesses(&mut self, start: &Start, lessons: &[Lesson], board: &mut Board) {
        let (mut course, tags, effort) = (GuessCourse::default(), self.tags, self.effort);
        for lesson in lessons {
            let stages = self.stages(lesson.fold);
            stages.cut(lesson.atoms, board);
            stages.guess(lesson.atoms, board);
            for &word in board.words.common.all().iter().chain(board.words.rare.all()) {
                if let Some(tag) = lesson.tag(board.words.sites(word)) {
                    course.add(board, stages.traits, word, tag, self.group(lesson.fold));
                }
            }
        }
        let prior = |(table, place): Feature| {
            let unit = Unit((place / WIDTHS[table]) as u16);
            let inertia = match (table, place) == guesses::own_row(unit) {
                true if unit.index() >= start.old_units => 0.0,
                true if start.lexicon.profiles.get(unit.index()).is_some_and(|own| own.is_own()) => {
                    effort.inertia.own_rows
                }
                _ => effort.inertia.rows,
            };
            ROWS_PRIOR + inertia
        };
        self.teach(|pupil| &mut pupil.rows, |out| course.train(&start.rows, tags, out, prior, effort));
    }

    fn learn_tag_duels(&mut self, start: &Start, lessons: &[Lesson], board: &mut Board) {
        let (mut course, effort) = (DuelCourse::default(), self.effort);
        for lesson in lessons {
            let stages = self.stages(lesson.fold);
            stages.cut(lesson.atoms, board);
            stages.guess(lesson.atoms, board);
            for &word in board.words.close.all() {
                let entry = board.words.entries[word];
                let pair = [entry.guess.min(entry.runner_up), entry.guess.max(entry.runner_up)];
                if let Some(TagId(tag)) = lesson.tag(board.words.sites(word)).filter(|tag| pair.contains(&tag.0)) {
                    let (case, score) = tags::case(&board.lattice, &board.words, stages.traits, word);
                    let score = score + case.plain_score(stages.tag_duels);
                    course.add(&case, score, tag == pair[0], self.group(lesson.fold));
                }
            }
        }
        let pace = Pace { prior: DUELS.prior + effort.inertia.tag_duels, ..DUELS };
        self.teach(|pupil| &mut pupil.tag_duels, |out| course.train(&start.tag_duels, out, pace, effort));
    }

    /// Learns how often the stages are right, from each pupil's words in the text that it never saw.
    pub fn calibrate(&self, lessons: &[Lesson], board: &mut Board) -> Duels {
        let (mut course, mut words) = (DuelCourse::default(), Vec::new());
        for lesson in lessons.iter().filter(|lesson| lesson.fold < FOLDS) {
            let stages = self.stages(lesson.fold);
            stages.prepare(lesson.atoms, 1, None, board);
            stages.finish(lesson.atoms, board, &[], &mut words);
            let cases = judge::cases(stages.draft(lesson.atoms, board), &words);
            for (case, (start, end, tag)) in cases.zip(judge::by_sites(&words)) {
                course.add(&case, 0, lesson.tag((start, end)) == Some(tag), 0);
            }
        }
        course.train(&Duels::empty(), None, CONFIDENCE, self.effort)
    }
}
