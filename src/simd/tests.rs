//! The operations on batches give what a loop over their lanes gives, on every instruction set.

use fearless_simd::prelude::*;

use super::*;

/// In a table of 100 items: inside, at the end, and past it by a little and by far.
const INDICES: [u32; BATCH] = [0, 1, 7, 7, 50, 3, 97, 98, 99, 100, 101, 1 << 16, 1 << 30, 1 << 31, !1, u32::MAX];

#[test]
fn an_index_past_the_end_reads_the_last_item_that_can_be_read() {
    let wide = Vec::from_iter((0..100_u32).map(|item| item * 0x0101_0101));
    let narrow = Vec::from_iter((0..100_u16).map(|item| item * 600));
    let quads = Vec::from_iter((0..100_u32).map(|item| [item, item + 100, item + 200, !item]));
    for vectors in Vectors::all() {
        let (found_wide, found_narrow, found_quads) = vectorized!(vectors, simd => {
            let indices = Ints::load_array(simd, INDICES);
            (*gather(&wide, indices), *gather(&narrow, indices), gather_quads(&quads, indices).map(|group| *group))
        });
        assert_eq!(found_wide, INDICES.map(|index| wide[index.min(99) as usize]));
        assert_eq!(found_narrow, INDICES.map(|index| u32::from(narrow[index.min(98) as usize])));
        for (group, found) in found_quads.into_iter().enumerate() {
            assert_eq!(found, INDICES.map(|index| quads[index.min(99) as usize][group]));
        }
    }
}

#[test]
fn a_table_too_short_to_read_gives_zeros() {
    for vectors in Vectors::all() {
        let found = vectorized!(vectors, simd => {
            let indices = Ints::load_array(simd, INDICES);
            [
                *gather::<_, u32>(&[], indices),
                *gather(&[7_u8; 3], indices),
                *gather_at(&[7_u32], 1, indices),
                *gather_at(&[7_u32], 9, indices),
                *gather_quads::<_, [u32; 4]>(&[], indices)[3],
            ]
        });
        assert_eq!(found, [[0; BATCH]; 5]);
    }
}

#[test]
fn the_chosen_lanes_are_stored_in_order() {
    for bits in (0..=u64::from(u16::MAX)).step_by(85) {
        let expected = Vec::from_iter(set_bits(bits, 500).map(|value| value as u32));
        for vectors in Vectors::all() {
            let mut wide = [0_u32; BATCH];
            let mut narrow = [0_u16; BATCH];
            let counts = vectorized!(vectors, simd => {
                let (values, chosen) = (count_from(simd, 500), Mask::from_bitmask(simd, bits));
                [store_chosen(values, chosen, &mut wide), store_chosen(values, chosen, &mut narrow)]
            });
            assert_eq!(wide[..counts[0]], expected);
            assert_eq!(narrow.map(u32::from)[..counts[1]], expected);
        }
    }
}

#[test]
fn the_places_of_set_bits_are_stored_in_order() {
    let spread = (0..500_u64).map(|seed| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    for bits in spread.chain([1, 1 << 63, u64::MAX]) {
        let expected = |bits| Vec::from_iter(set_bits(bits, 500).map(|place| place as u16));
        for vectors in Vectors::all() {
            let mut block = [0; 64];
            let mut batch = [0; BATCH];
            let counts = vectorized!(vectors, simd => {
                [store_set_bits(simd, bits, 500, &mut block), store_set_bits(simd, bits, 500, &mut batch)]
            });
            assert_eq!(block[..counts[0]], expected(bits));
            assert_eq!(batch[..counts[1]], expected(bits & 0xffff));
        }
    }
}
