//! Writes the `fast` weights as a model's sections.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::array::{VACANT, place};
use super::compiled::{self, Pair, Slots};
use super::gaps::Shapes;
use super::key::{CONTEXT_STARTS, Family, Feature, Second};
use super::trie::OwnedTrie;
use super::unit::Profile;
use crate::engine::beam::ROWS;
use crate::learn::{Chunk, FREE_LANE, MixedMap, Weight, mix};
use crate::model::Writer;

/// A weight and a tag-free weight must fit in one byte together.
pub const WEIGHT_LIMIT: i8 = i8::MAX / 2;

/// What the search's training does not change.
pub struct Fixed {
    pub symbols: usize,
    pub tags: usize,
    pub trie: OwnedTrie,
    pub shapes: Box<Shapes>,
    pub profiles: Vec<Profile>,
}

/// `weights` is sorted.
pub fn write(fixed: &Fixed, weights: &[Weight], chunks: usize, writer: &mut Writer) {
    let mut slots = [fixed.symbols, fixed.profiles.len()].map(|keys| vec![Slots::default(); keys]);
    let mut contexts = vec![0; CONTEXT_STARTS[CONTEXT_STARTS.len() - 1].into()];
    let mut paired = BTreeMap::<u64, Vec<Pair>>::new();
    let (mut rows, mut free) = (vec![Chunk::default(); chunks], vec![0]);
    for (row, users) in (1..=u16::MAX).zip(equal_rows(weights)) {
        // The tag-free weight is added to every lane.
        free.push(users[0].iter().find(|weight| weight.lane == FREE_LANE).map_or(0, |weight| weight.value));
        rows.resize(free.len() * chunks, Chunk::default());
        let lanes = &mut rows[usize::from(row) * chunks..].as_flattened_mut()[..=fixed.tags];
        lanes.fill(free[usize::from(row)]);
        users[0]
            .iter()
            .filter(|w| w.lane != FREE_LANE)
            .for_each(|weight| lanes[usize::from(weight.lane)] += weight.value);

        for feature in users.iter().map(|weights| Feature::unpack(weights[0].key)) {
            match (feature.family, feature.second_is()) {
                (Family::Context, _) => contexts[usize::from(feature.context())] = row,
                (family, Second::Nothing) => {
                    slots[family as usize][usize::from(feature.key)][feature.slot] = row.into()
                }
                _ => paired
                    .entry(Feature { second: 0, ..feature }.into())
                    .or_default()
                    .push(Pair { label: feature.second, row }),
            }
        }
    }
    let labels = Vec::from_iter(paired.values().map(|pairs| pairs.iter().map(|pair| pair.label).collect()));
    let (bases, len) = place(&labels, 0);
    let mut table = vec![Pair { label: VACANT, row: 0 }; len + fixed.symbols];
    for ((owner, pairs), base) in paired.into_iter().zip(bases) {
        let owner = Feature::unpack(owner);
        slots[owner.family as usize][usize::from(owner.key)][owner.slot] = base;
        pairs.into_iter().for_each(|pair| table[base as usize + usize::from(pair.label)] = pair);
    }

    // Those with the longest windows come first, so that the file itself is long enough to hold them.
    writer.required(compiled::HANDS, &fixed.trie.hands[..fixed.symbols]);
    writer.required(ROWS, &rows);
    writer.required(compiled::CHARS, &slots[Family::Char as usize]);
    writer.required(compiled::UNITS, &slots[Family::Unit as usize]);
    writer.required(compiled::CONTEXTS, &contexts);
    writer.required(compiled::PROFILES, &fixed.profiles);
    writer.required(compiled::SHAPES, &fixed.shapes[..]);
    writer.required(compiled::PAIRS, &table);
    writer.required(compiled::TRIE, &fixed.trie.nodes);
    writer.required(compiled::FREE, &free);
}

/// Each feature's weights, grouped with those that are equal, and the groups that hold the most weight first.
///
/// Those are the hot rows, which then share pages. A row's index has 16 bits, so a model keeps only that many groups,
/// and loses the lightest. Within the budget of weights, `pku` has under half as many.
fn equal_rows(weights: &[Weight]) -> Vec<Vec<&[Weight]>> {
    let values = |feature: &[Weight]| Vec::from_iter(feature.iter().map(|weight| (weight.lane, weight.value)));
    let (mut groups, mut by_hash) = (Vec::<Vec<&[Weight]>>::new(), MixedMap::default());
    for feature in weights.chunk_by(|a, b| a.key == b.key) {
        let hash =
            feature.iter().fold(1, |hash, w| mix(hash ^ u64::from(w.lane) << 8 ^ u64::from(w.value as u8) << 16));
        match *by_hash.entry(hash).or_insert(groups.len()) {
            same if groups.get(same).is_some_and(|group| values(group[0]) == values(feature)) => {
                groups[same].push(feature)
            }
            _ => groups.push(vec![feature]),
        }
    }
    let mass =
        |feature: &[Weight]| feature.iter().map(|weight| usize::from(weight.value.unsigned_abs())).sum::<usize>();
    groups.sort_by_cached_key(|group| Reverse(group.len() * mass(group[0])));
    groups
}
