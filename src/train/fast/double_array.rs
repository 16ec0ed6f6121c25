//! Packs sparse rows into one array (a double array: Aoe, 1989), so that a look-up is one addition and one comparison.
//!
//! A row's item with some label lies at the row's base plus that label, and holds the label. No two rows have the same
//! base, so an item whose label matches belongs to the row. Base 0 is for every empty row.

use std::cmp::Reverse;

#[derive(Default)]
struct BitSet(Vec<u64>);

impl BitSet {
    fn insert(&mut self, bit: usize) {
        self.0.resize(self.0.len().max(bit / 64 + 1), 0);
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    /// The 64 bits from `first` on.
    fn window(&self, first: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(first / 64 + 1) << 64 | word(first / 64)) >> (first % 64)) as u64
    }
}

#[derive(Default)]
struct Taken {
    places: BitSet,
    bases: BitSet,
}

impl Taken {
    /// The lowest of the 64 bases from `first` on at which a row with these labels fits.
    fn free_base(&self, first: usize, labels: &[u16]) -> Option<usize> {
        let mut clashes = self.bases.window(first);
        for &label in labels {
            clashes |= self.places.window(first + usize::from(label));
            if clashes == u64::MAX {
                return None;
            }
        }
        Some(first + clashes.trailing_ones() as usize)
    }
}

/// A base for each of `rows`, given as their labels, and the array's length. The first `reserved` places stay unused.
pub fn place(rows: &[Vec<u16>], is_hot: &[bool], reserved: usize) -> (Vec<u32>, usize) {
    // The hot rows go first and so lie together, and of each kind the long ones, while there is room.
    let mut order = Vec::from_iter((0..rows.len()).filter(|&row| !rows[row].is_empty()));
    order.sort_by_cached_key(|&row| Reverse((is_hot[row], rows[row].len())));
    let size_class = |row: usize| (is_hot[row], rows[row].len().pow(2).ilog2());

    let lowest_base = reserved.max(1);
    let mut bases = vec![0; rows.len()];
    let mut len = lowest_base;
    let mut taken = Taken::default();
    for similar_rows in order.chunk_by(|&a, &b| size_class(a) == size_class(b)) {
        // Where one row found no room, another of about its size is not worth trying.
        let mut first = lowest_base;
        for &row in similar_rows {
            let base = loop {
                match taken.free_base(first, &rows[row]) {
                    Some(base) => break base,
                    None => first += 64,
                }
            };
            taken.bases.insert(base);
            for &label in &rows[row] {
                taken.places.insert(base + usize::from(label));
                len = len.max(base + usize::from(label) + 1);
            }
            bases[row] = base as u32;
        }
    }
    (bases, len)
}

#[test]
fn every_row_finds_its_own_labels_and_no_others() {
    let mut random = crate::learn::Random::new(1);
    let mut row = |size: usize| std::collections::BTreeSet::from_iter((0..size).map(|_| random.below(300) as u16));
    let rows: Vec<Vec<u16>> = (1..2000).map(|rank| row(400 / rank + rank % 3).into_iter().collect()).collect();
    let (bases, len) = place(&rows, &Vec::from_iter((0..rows.len()).map(|row| row % 7 == 0)), 10);
    let mut array = vec![None; len];
    for (row, &base) in rows.iter().zip(&bases) {
        for &label in row {
            array[base as usize + usize::from(label)] = Some(label);
        }
    }
    for (row, &base) in rows.iter().zip(&bases) {
        let found = (0..300).filter(|&label| array.get(base as usize + usize::from(label)) == Some(&Some(label)));
        assert_eq!(&Vec::from_iter(found), row);
    }
    assert_eq!(array[..10], [None; 10]);
    assert!(len < 2 * rows.iter().map(Vec::len).sum::<usize>());
}
