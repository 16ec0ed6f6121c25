//! Reads a `fast` model back as the start of more training, and gives it the words of the new examples.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::duels::Duels;
use super::effort::Effort;
use super::faculty::Start;
use super::gaps::GapWeights;
use super::guesses::{self, head_start, own_row};
use super::lexicon::{Counts, FOLDS, Lexicon, count_words};
use super::{FastCourse, Material};
use crate::engine::Example;
use crate::engine::beam::fast::compiled::Compiled;
use crate::engine::beam::fast::guess::{self, UNITS, WIDTHS};
use crate::engine::beam::fast::trie::Entries;
use crate::engine::beam::fast::unit::{MAX_WORD, NO_TAG, Profile, Unit};
use crate::text::Symbol;

const DAMAGED: &str = "the model file is damaged: its tables do not agree";

impl FastCourse {
    /// Goes on from `model`, whose symbols and tags are the first of the material's.
    pub fn adapting(model: &Compiled, material: Material) -> Result<Self, String> {
        let mut student = Student::read(model, material.symbols).ok_or(DAMAGED)?;
        let like_listed = |len| student.most_like(Profile::of(len, 0, 1, [].into_iter())?);
        let listed: [Unit; MAX_WORD + 1] = std::array::from_fn(|len| like_listed(len).unwrap_or(Unit::NONE));
        for (word, counts) in count_words(material.examples) {
            student.meet(word, &counts);
        }
        let long = material.examples.iter().flat_map(Example::tokens).filter(|(word, _)| word.len() > MAX_WORD).count();
        if long > 0 {
            log::warn!(
                "the lexicon holds no word of over {MAX_WORD} characters, and the corpus has {long}; give such words to --dict"
            );
        }
        for word in material.lists.iter().flatten().filter(|word| (2..=MAX_WORD).contains(&word.len())) {
            student.words.entry(word.clone()).or_insert([listed[word.len()]; _]);
        }
        let Student { words, profiles, gaps, rows, old_units } = student;
        let [cut_duels, tag_duels, confidence] =
            model.duels.each_ref().map(|(table, keys)| Duels::with_keys(table.array(), keys));
        let start = Start { lexicon: Lexicon::of(words, profiles), gaps, cut_duels, rows, tag_duels, old_units };
        // A few examples could not calibrate the confidence anew.
        Ok(Self::train(material, Effort::adapting(material.atoms(), material.seed), start, Some(confidence)))
    }
}

/// The parts of a model that new words change.
struct Student {
    words: BTreeMap<Vec<Symbol>, [Unit; FOLDS + 1]>,
    profiles: Vec<Profile>,
    gaps: GapWeights,
    rows: guesses::Weights,
    old_units: usize,
}

impl Student {
    /// `None` if the model's tables contradict each other.
    fn read(model: &Compiled, symbols: usize) -> Option<Self> {
        let (profiles, units) = (model.profiles.to_vec(), model.unit_gaps.to_vec());
        let is_sound = |profile: &Profile| profile.tags().all(|tag| usize::from(tag) < model.tags);
        let counts_fit = (Unit::FIRST_WORD.index()..1 << 16).contains(&profiles.len()) && units.len() == profiles.len();
        (counts_fit && model.symbols() <= symbols && profiles.iter().all(is_sound)).then_some(())?;

        let (mut words, mut ngrams) = (BTreeMap::new(), Entries::new());
        for (key, node) in model.trie().entries(model.symbols(), MAX_WORD) {
            key.iter().all(|symbol| usize::from(symbol.0) < symbols).then_some(())?;
            let shared = if node.unit.is_word() { *units.get(node.unit.index())? } else { [0; 8] };
            let sums = node.weights.weights(key.len());
            words.extend(node.unit.is_word().then(|| (key.clone(), [node.unit; _])));
            ngrams.insert(key, std::array::from_fn(|lane| i16::from(sums[lane]) - i16::from(shared[lane])));
        }
        let gaps = GapWeights { ngrams, units, shapes: Box::new(*model.shapes.array()) };
        let rows = model.guess_weights().map(|(feature, row)| (feature, row.to_vec())).collect();
        Some(Self { words, old_units: profiles.len(), profiles, gaps, rows })
    }

    /// Takes in a word of the examples. One that is new, or has a tag that its unit would not expect, gets a unit to
    /// itself, so that what it teaches does not spill over to other words.
    fn meet(&mut self, word: Vec<Symbol>, counts: &Counts) {
        let totals = counts.iter().map(|(&tag, by_fold)| (tag, by_fold.iter().sum()));
        let Some(here) = Profile::of(word.len(), u64::MAX, 0, totals) else { return };
        let before = self.words.get(&word).map_or(Unit::NONE, |units| units[FOLDS]);
        let is_new = self.profiles[before.index()].usual == NO_TAG;
        let Some(mut unit) = (if is_new { self.most_like(here) } else { Some(before) }) else { return };
        let profile = self.profiles[unit.index()];
        if counts.keys().any(|tag| tag.0 != profile.usual) {
            if !is_new && profile.is_own() {
                self.profiles[unit.index()] = profile.unsure();
            } else if self.profiles.len() < usize::from(u16::MAX) {
                unit = self.copy(unit);
                self.rows.extend(is_new.then(|| (own_row(unit), head_start(here.tags()))));
            }
        }
        // A new word stays unknown to the one fold that has it, or training would forget that there are such words.
        let elsewhere = |fold: usize| counts.values().any(|by_fold| (0..FOLDS).any(|f| f != fold && by_fold[f] > 0));
        self.words.insert(word, std::array::from_fn(|fold| if !is_new || elsewhere(fold) { unit } else { before }));
    }

    /// The shared unit of the old model that best stands for a word with this profile.
    fn most_like(&self, wanted: Profile) -> Option<Unit> {
        let units = (0..).map(Unit).zip(&self.profiles[..self.old_units]).filter(|(unit, _)| unit.is_word());
        let likeness = |&(unit, profile): &(Unit, &Profile)| {
            let band = Reverse(profile.band.abs_diff(wanted.band.max(1)));
            let is_alike = (!profile.is_own(), (profile.usual == NO_TAG) == (wanted.usual == NO_TAG));
            let len = Reverse(profile.len.abs_diff(wanted.len));
            (is_alike, len, profile.usual == wanted.usual, band, Reverse((profile.tags().count(), unit)))
        };
        units.max_by_key(likeness).map(|(unit, _)| unit)
    }

    /// A new unit with the weights of `like`, whose tag is not taken for granted.
    fn copy(&mut self, like: Unit) -> Unit {
        let unit = Unit(self.profiles.len() as u16);
        self.profiles.push(self.profiles[like.index()].unsure());
        self.gaps.units.push(self.gaps.units[like.index()]);
        for slot in 0..WIDTHS[UNITS] as u8 {
            let row = self.rows.get(&guess::feature(UNITS, like.0, slot)).cloned();
            self.rows.extend(row.map(|row| (guess::feature(UNITS, unit.0, slot), row)));
        }
        unit
    }
}
