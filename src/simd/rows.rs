//! Tables of weights in which a row has one byte, its *lane*, for each tag.

use super::prefetch;

/// The lanes of one vector.
pub const LANES: usize = 16;

/// As many weights as one vector holds. A row is one or more of these.
pub type Chunk = [i8; LANES];

/// The most chunks that a usual tag set takes: 63 tags.
pub const USUAL_CHUNKS: usize = 4;
/// The next width, for up to 127 tags.
pub const WIDE_CHUNKS: usize = 8;

/// How many chunks must follow a table's last row, since a row may be read wider than it is.
pub const ROW_PADDING: usize = 16;

/// How many chunks a row has, with a lane for each tag and one for the boundary. This is part of the model format.
pub fn chunks_for(tags: usize) -> usize {
    match (tags + 1).div_ceil(LANES) {
        few @ ..=4 => few,
        many => many.next_power_of_two(),
    }
}

/// The instruction set and the `N` vectors that one copy of the code works with.
///
/// Rows may be narrower than `N`, so that one copy serves several widths. The lanes past a row's end then hold part of
/// the next row. They belong to no tag, and so are never chosen.
#[derive(Clone, Copy)]
pub struct Width<S, const N: usize> {
    pub simd: S,
    /// How many chunks a row really has.
    pub chunks: usize,
}

/// A table whose rows are read `N` chunks at a time.
#[derive(Clone, Copy)]
pub struct Rows<'a, const N: usize> {
    table: &'a [Chunk],
    chunks: usize,
}

impl<'a, const N: usize> Rows<'a, N> {
    /// `table` ends with [`ROW_PADDING`].
    #[inline(always)]
    pub fn new<S>(width: Width<S, N>, table: &'a [Chunk]) -> Self {
        Self { table, chunks: width.chunks }
    }

    /// For a table with as many rows as a 16-bit index reaches. Its known length lets the compiler drop the checks of
    /// such an index.
    #[inline(always)]
    pub fn for_narrow_index<S>(width: Width<S, N>, table: &'a [Chunk]) -> Self {
        let len = (width.chunks << u16::BITS) + ROW_PADDING;
        Self::new(width, &table[..len])
    }

    /// Zeros for an index past the end, which only a crafted model file gives.
    #[inline(always)]
    pub fn get(self, index: usize) -> &'a [Chunk; N] {
        let row = self.table.get(index * self.chunks..).and_then(<[Chunk]>::first_chunk);
        row.unwrap_or(const { &[[0; LANES]; N] })
    }

    /// Starts loading a row, and returns it.
    #[inline(always)]
    pub fn prefetch(self, index: usize) -> &'a [Chunk; N] {
        let row = self.get(index);
        prefetch(row.as_ptr());
        prefetch(row.as_ptr().wrapping_add(self.chunks - 1));
        row
    }
}
