//! Trains the rows that guess tags.

use std::collections::{BTreeMap, HashMap};

use super::effort::Effort;
use crate::engine::beam::fast::guess::{self, Feature, ITSELF, Rows, UNITS, WIDTHS, each_feature};
use crate::engine::beam::fast::stages::Board;
use crate::engine::beam::fast::unit::{AllTraits, Profile, Unit};
use crate::engine::beam::fast::words::SCALE;
use crate::engine::beam::lanes::chunks_for;
use crate::learn::{Chunk, MixedMap, Random, Softmax, mix};
use crate::model::TagId;

const ALL: usize = 1 << 16;
const EPOCHS: usize = 3;
/// Words that lie together in the text are learned together, which spares the cache.
const RUN: usize = 8;
/// A frugal model drops weights under this, in log odds, before the last epoch.
const WEAKEST: f32 = 0.2;
/// What a word's usual tag and its second start from, in log odds.
const HEAD_STARTS: [i8; 2] = [4, 2];

/// Each feature's weight for each tag, or for the first few.
pub type Weights = BTreeMap<Feature, Vec<i8>>;

/// The row of `unit` as the word itself.
pub fn own_row(unit: Unit) -> Feature {
    guess::feature(UNITS, unit.0, ITSELF)
}

/// The row that a word with these `tags`, the likeliest first, starts from.
pub fn head_start(tags: impl Iterator<Item = u8>) -> Vec<i8> {
    let mut row = Vec::new();
    for (tag, odds) in tags.map(usize::from).zip(HEAD_STARTS) {
        row.resize(row.len().max(tag + 1), 0);
        row[tag] = odds * SCALE as i8;
    }
    row
}

/// What is known before any example.
pub fn untrained(profiles: &[Profile]) -> Weights {
    (0..).zip(profiles).map(|(unit, profile)| (own_row(Unit(unit)), head_start(profile.tags()))).collect()
}

/// Weights as tagging reads them.
pub struct Packed {
    pub tables: [Vec<u16>; 3],
    rows: Vec<Chunk>,
    /// How many chunks of the rows are in use.
    used: usize,
}

impl Packed {
    /// Equal rows are stored once. Those of the first `features` lie together, and past 65,535 the rest are lost.
    pub fn new<'a>(features: impl Iterator<Item = (Feature, &'a [i8])>, chunks: usize) -> Self {
        let (mut tables, mut rows) = (WIDTHS.map(|width| vec![0; ALL * width]), vec![[0; 16]; ALL * chunks]);
        let mut seen = HashMap::<&[i8], usize>::from([(&[][..], 0)]);
        for ((table, place), weights) in features {
            let weights = &weights[..weights.iter().rposition(|&weight| weight != 0).map_or(0, |last| last + 1)];
            let next = seen.len();
            if let Some(row) = seen.get(weights).copied().or((next < ALL).then_some(next)) {
                seen.insert(weights, row);
                rows[row * chunks..].as_flattened_mut()[..weights.len()].copy_from_slice(weights);
                tables[table][place] = row as u16;
            }
        }
        Self { tables, rows, used: seen.len() * chunks }
    }

    pub fn view(&self) -> Rows<'_> {
        Rows { tables: self.tables.each_ref().map(Vec::as_slice), rows: &self.rows }
    }

    pub fn rows(&self) -> &[Chunk] {
        &self.rows[..self.used]
    }
}

fn identity((table, place): Feature) -> u64 {
    mix((place * WIDTHS.len() + table) as u64)
}

struct Guess {
    /// Where its features end.
    end: u32,
    tag: TagId,
    group: u8,
}

#[derive(Default)]
pub struct GuessCourse {
    ids: MixedMap<u32>,
    /// By id, each feature and how often it fired.
    known: Vec<(Feature, u32)>,
    guesses: Vec<Guess>,
    features: Vec<u32>,
}

impl GuessCourse {
    /// Adds a word of `board` that should get `tag`.
    pub fn add(&mut self, board: &Board, traits: &AllTraits, word: u16, tag: TagId, group: usize) {
        let rare = traits[board.words.entries[word].unit.index()].rare != 0;
        each_feature((&board.lattice, &board.words, traits), word, rare, |feature| {
            let id = *self.ids.entry(identity(feature)).or_insert_with(|| {
                self.known.push((feature, 0));
                self.known.len() as u32 - 1
            });
            self.known[id as usize].1 += 1;
            self.features.push(id);
        });
        self.guesses.push(Guess { end: self.features.len() as u32, tag, group: group as u8 });
    }

    /// `before` with what the words outside the group `left_out` teach. `prior` says how slowly a feature moves.
    pub fn train(
        &self,
        before: &Weights,
        tags: usize,
        left_out: Option<usize>,
        prior: impl Fn(Feature) -> f32,
        effort: Effort,
    ) -> Packed {
        let mut softmax = Softmax::new(tags, effort.guess_rate);
        for &(feature, _) in &self.known {
            let start = before.get(&feature).into_iter().flatten();
            softmax.add_feature(start.map(|&weight| f32::from(weight) / SCALE as f32), prior(feature));
        }
        let chosen = (0..self.guesses.len()).filter(|&index| Some(self.guesses[index].group.into()) != left_out);
        let (chosen, mut random) = (Vec::from_iter(chosen), Random::new(effort.seed));
        let (mut runs, epochs) = (Vec::from_iter(chosen.chunks(RUN)), effort.epochs(EPOCHS));
        for epoch in 1..=epochs {
            if epoch == epochs && effort.frugal {
                softmax.drop_weaker(WEAKEST);
            }
            random.shuffle(&mut runs);
            for &index in runs.iter().copied().flatten() {
                let start = index.checked_sub(1).map_or(0, |previous| self.guesses[previous].end as usize);
                softmax.learn(&self.features[start..self.guesses[index].end as usize], self.guesses[index].tag.index());
            }
        }
        let round =
            |id: usize| softmax.weights(id).iter().map(|weight| (weight * SCALE as f32).round() as i8).collect();
        let learned = self.known.iter().enumerate().map(|(id, &(feature, count))| (count, feature, round(id)));
        let mut learned: Vec<(u32, Feature, Vec<i8>)> = learned.collect();
        // The hot rows come first, and so share their cache lines.
        learned.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));
        let kept = before.iter().filter(|&(&feature, _)| !self.ids.contains_key(&identity(feature)));
        let learned = learned.iter().map(|(_, feature, row)| (*feature, &row[..]));
        Packed::new(learned.chain(kept.map(|(&feature, row)| (feature, &row[..]))), chunks_for(tags))
    }
}
