//! What a model file says about its search, whatever its features.

use super::dictionaries::StoredDictionaries;
use super::problem::{Limits, Problem};
use crate::model::Model;
use crate::simd::Vectors;
use crate::text::Atom;

pub const NAME: &str = "beam";
/// Earlier versions lack only some tables of the search, which are then empty.
pub const VERSION: u32 = 3;
/// Memory grows with the beam, and accuracy stops growing long before this.
pub const MAX_BEAM: usize = 256;
/// The section with the rows of the search's weights.
pub const ROWS: &str = "beam.rows";
/// How a model's metadata names the ablation of the signature.
const WITHOUT_SIGNATURE: &str = "signature";

pub struct Decoder {
    pub limits: Limits,
    /// As in the model's metadata.
    pub every_atom: bool,
    pub dictionaries: Option<StoredDictionaries>,
    pub vectors: Vectors,
}

impl Decoder {
    /// `beam` overrides the model's own width.
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        let metadata = &model.metadata;
        let limits = Limits {
            tags: metadata.tags.len(),
            beam: beam.unwrap_or(metadata.search.beam),
            margin: metadata.search.margin,
            scale: metadata.scale,
            signature: !metadata.training.without.iter().any(|part| part == WITHOUT_SIGNATURE),
        };
        if !(1..=MAX_BEAM).contains(&limits.beam) {
            return Err("the model file is damaged: its beam is out of range".into());
        }
        let dictionaries = StoredDictionaries::read(&model.container)?;
        Ok(Self { limits, every_atom: metadata.search.every_atom, dictionaries, vectors: Vectors::detect() })
    }

    pub fn problem<'a, F, W>(&'a self, atoms: &'a [Atom], features: F, weights: W) -> Problem<'a, F, W> {
        let dictionaries = self.dictionaries.as_ref().map(StoredDictionaries::view);
        Problem { atoms, features, weights, dictionaries, limits: self.limits }
    }
}
