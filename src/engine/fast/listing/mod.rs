//! Lists every weight of a `fast` model with its feature, for `info --weights`.

mod speller;
mod stored;

use super::FastEngine;
use super::boundary_classifier::NodeWeights;
use super::boundary_reranker::BoundaryInstance;
use super::confidence::WordInstance;
use super::descriptions::HashedTemplate;
use super::reranker::{FeatureKey, Instance, Slot};
use super::tag_classifier;
use super::tag_reranker::TagInstance;
use crate::engine::ListedWeight;
use crate::engine::names::Names;
use crate::learn::Weight;
use speller::{Speller, spell_shape_key};

impl FastEngine {
    pub(super) fn list_weights(&self, names: &Names) -> Vec<ListedWeight> {
        let tables = &self.tables;
        let extras = &tables.extras;
        let mut listing = Listing { speller: Speller::new(tables, names), names, weights: Vec::new() };
        listing.add_boundary_classifier(self);
        listing.add_reranker(&tables.boundary_reranker, &extras.boundary_keys, BoundaryInstance::descriptions());
        listing.add_tag_classifier(self);
        listing.add_reranker(&tables.tag_reranker, &extras.tag_keys, TagInstance::descriptions());
        listing.add_search(self);
        listing.add_reranker(&tables.confidence, &extras.confidence_keys, WordInstance::descriptions());
        listing.weights.sort_unstable();
        listing.weights
    }

    /// Spells the weights of the search.
    pub(super) fn spelling<'a>(&'a self, names: &'a Names) -> impl Fn(Weight) -> ListedWeight + 'a {
        let speller = Speller::new(&self.tables, names);
        move |weight| speller.search_weight(weight)
    }
}

struct Listing<'a> {
    speller: Speller<'a>,
    names: &'a Names,
    weights: Vec<ListedWeight>,
}

impl Listing<'_> {
    /// A node is listed with the sum of all the features that it holds.
    fn add_boundary_classifier(&mut self, engine: &FastEngine) {
        for (symbols, node) in engine.tables.trie_nodes() {
            let gaps = *NodeWeights::gaps(symbols.len()).start()..;
            for (weight, gap) in node.weights.unpack(symbols.len()).into_iter().zip(gaps) {
                if weight != 0 {
                    self.weights.push(ListedWeight::new(
                        format!("gap {gap}"),
                        self.speller.symbols(&symbols),
                        None,
                        weight,
                    ));
                }
            }
        }
        for (key, &weight) in engine.tables.shape_weights.all().iter().enumerate() {
            if weight != 0 {
                self.weights.push(ListedWeight::new("gap 2, classes", spell_shape_key(key), None, weight));
            }
        }
    }

    fn add_reranker(&mut self, table: &[Slot], keys: &[FeatureKey], templates: Vec<HashedTemplate>) {
        let used = table.iter().filter(|slot| slot.weight != 0);
        for (slot, key) in used.zip(keys) {
            let Some(template) = templates.get(usize::from(key.template).wrapping_sub(1)) else { continue };
            let values = template.values.iter().zip(key.values).map(|(&kind, value)| self.speller.value(kind, value));
            let values = Vec::from_iter(values).join(" ");
            self.weights.push(ListedWeight::new(template.name, values, None, slot.weight));
        }
    }

    fn add_tag_classifier(&mut self, engine: &FastEngine) {
        for (feature, row) in engine.tables.tag_classifier_rows() {
            let (template, values) = self.speller.feature(tag_classifier::DESCRIPTIONS, feature);
            for (&weight, lane) in row.iter().zip(0..) {
                if weight != 0 {
                    self.weights.push(ListedWeight::new(template, values.clone(), self.names.lane(lane), weight));
                }
            }
        }
    }

    fn add_search(&mut self, engine: &FastEngine) {
        self.weights.extend(engine.stored_weights().into_iter().map(|weight| self.speller.search_weight(weight)));
    }
}
