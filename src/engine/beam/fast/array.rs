//! Packs sparse rows into one array (a double array: Aoe, 1989), so that a look-up is one addition and one comparison.
//!
//! A row's item with some label lies at the row's base plus that label, and holds the label. No two rows have the same
//! base, so an item whose label matches belongs to the row. Base 0 is for every empty row.

use std::cmp::Reverse;

/// The label of a place that no row uses.
pub const VACANT: u16 = u16::MAX;

#[derive(Default)]
struct Bits(Vec<u64>);

impl Bits {
    fn set(&mut self, bit: usize) {
        self.0.resize(self.0.len().max(bit / 64 + 1), 0);
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    /// The 64 bits from `first` on.
    fn window(&self, first: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(first / 64 + 1) << 64 | word(first / 64)) >> (first % 64)) as u64
    }
}

/// A base for each of `rows`, given as their labels, and the array's length. The first `reserved` places stay unused.
pub fn place(rows: &[Vec<u16>], reserved: usize) -> (Vec<u32>, usize) {
    // The long rows go first, while there is room.
    let mut order = Vec::from_iter((0..rows.len()).filter(|&row| !rows[row].is_empty()));
    order.sort_by_key(|&row| Reverse(rows[row].len()));

    let (mut bases, mut len) = (vec![0; rows.len()], reserved.max(1));
    let (mut taken, mut taken_bases) = (Bits::default(), Bits::default());
    let (lowest, mut from, mut size) = (len, len, 0);
    for row in order {
        let labels = &rows[row];
        // Where one row found no room, another of about its size is not worth trying.
        let class = (labels.len() * labels.len()).ilog2();
        if std::mem::replace(&mut size, class) != class {
            from = lowest;
        }
        let base = loop {
            let clashes = labels.iter().try_fold(taken_bases.window(from), |clashes, &label| {
                Some(clashes | taken.window(from + usize::from(label))).filter(|&clashes| clashes != u64::MAX)
            });
            match clashes {
                Some(clashes) => break from + clashes.trailing_ones() as usize,
                None => from += 64,
            }
        };
        taken_bases.set(base);
        for &label in labels {
            taken.set(base + usize::from(label));
            len = len.max(base + usize::from(label) + 1);
        }
        bases[row] = base as u32;
    }
    (bases, len)
}

#[test]
fn every_row_finds_its_own_labels_and_no_others() {
    let mut random = crate::learn::Random::new(1);
    let mut row = |size: usize| std::collections::BTreeSet::from_iter((0..size).map(|_| random.below(300) as u16));
    let rows: Vec<Vec<u16>> = (1..2000).map(|rank| row(400 / rank + rank % 3).into_iter().collect()).collect();
    let (bases, len) = place(&rows, 10);
    let mut array = vec![VACANT; len];
    for (row, &base) in rows.iter().zip(&bases) {
        row.iter().for_each(|&label| array[base as usize + usize::from(label)] = label);
    }
    for (row, &base) in rows.iter().zip(&bases) {
        assert!(
            (0..300).filter(|&label| array.get(base as usize + usize::from(label)) == Some(&label)).eq(row.clone())
        );
    }
    assert!(array[..10] == [VACANT; 10] && len < 2 * rows.iter().map(Vec::len).sum::<usize>());
}
