//! Rounds learned weights, and writes them as the sections that `engine::published::weights` reads.

use crate::engine::published::scale::Updates;
use crate::engine::published::weights::{AHEAD, Cell, WeightSections};
use crate::learn::{LearnedWeight, TableBuilder};
use crate::model::Writer;

/// The unit of the perceptron's weights.
pub const ONE_UPDATE: Updates = Updates(1.0);
/// What the unit of a large-margin learner, a margin of one, is worth.
pub const ONE_MARGIN: Updates = Updates(8.0);
/// What the unit of the CRF is worth.
pub const ONE_NAT: Updates = Updates(2.0);

/// `learned` has each feature's weights together, in the given `unit`. Returns how many do not round to zero.
pub fn write_weights(sections: WeightSections, learned: &[LearnedWeight], unit: Updates, writer: &mut Writer) -> usize {
    let empty_row = Cell { marked_label: Cell::LAST, weight: 0 };
    let mut cells = vec![empty_row];
    let mut places = Vec::new();
    for feature in learned.chunk_by(|a, b| a.key == b.key) {
        let place = cells.len();
        for &LearnedWeight { label, value, .. } in feature {
            let weight = Updates(value * unit.0).score().round() as i16;
            if weight != 0 {
                cells.push(Cell { marked_label: label, weight });
            }
        }
        if let Some(last) = cells[place..].last_mut() {
            last.marked_label |= Cell::LAST;
            places.push((feature[0].key, place as u32));
        }
    }

    let mut table = TableBuilder::with_capacity(places.len());
    for batch in places.chunks(AHEAD) {
        for &(key, _) in batch {
            table.view().prefetch(key);
        }
        for &(key, place) in batch {
            table.insert(key, place);
        }
    }
    writer.required(sections.features, table.view().0);
    writer.required(sections.cells, &cells);
    cells.len() - 1
}
