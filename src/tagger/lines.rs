//! Tags many short texts as one piece, a line for each. The engine's loops then run long enough to hide their cache
//! misses, and every text gets the words that it would get alone.

use super::buffers::Buffers;
use super::pieces::Detail;
use super::shared::Tagger;
use super::token::{Found, PieceTokens};
use crate::model::TagInfo;
use crate::text::PIECE_CHARS;

/// The most bytes of lines that are tagged together.
const GROUP_BYTES: usize = 2 * PIECE_CHARS;
/// The longest line that is. It fits a piece with a block of bytes to spare.
const SHORT_LINE_BYTES: usize = PIECE_CHARS - 256;
/// A line end becomes this many atoms, and each of them a word with no text.
pub const LINE_END_ATOMS: usize = 2;

/// Gathers short texts, wherever they lie in memory, until there are enough to tag together.
#[derive(Default)]
pub struct ShortTexts {
    /// A line for each text.
    lines: String,
}

impl ShortTexts {
    /// If not, call [`Self::flush`] before `text` is pushed.
    #[inline]
    pub fn has_room_for(&self, text: &str) -> bool {
        self.lines.len() + text.len() < GROUP_BYTES
    }

    /// Adds a text that passes [`Tagger::can_be_a_line`], and for which there is room.
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.lines.push_str(text);
        self.lines.push('\n');
    }

    /// Tags the texts and forgets them. `visit` is called for each, in order, as by [`Tagger::each_line`].
    #[inline]
    pub fn flush(
        &mut self,
        tagger: &Tagger,
        detail: Detail,
        buffers: &mut Buffers,
        visit: impl FnMut(usize, PieceTokens),
    ) {
        tagger.each_line(&self.lines, detail, buffers, visit);
        self.lines.clear();
    }

    /// [`Self::flush`] until `visit` fails. `index` counts the texts.
    #[inline]
    fn flush_counting<E>(
        &mut self,
        tagger: &Tagger,
        buffers: &mut Buffers,
        index: &mut usize,
        visit: &mut impl FnMut(usize, usize, PieceTokens) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut outcome = Ok(());
        self.flush(tagger, Detail::Tags, buffers, |start, tokens| {
            if outcome.is_ok() {
                outcome = visit(*index, start, tokens);
            }
            *index += 1;
        });
        outcome
    }
}

/// The lines at the start of `bytes` that [`Tagger::each_line`] can take where they lie, unless there are none.
/// They stop before a line that is long, has no end, or is not UTF-8.
#[cfg(feature = "cli")]
pub fn leading_short_lines(bytes: &[u8]) -> Option<&str> {
    let limit = bytes.len().min(GROUP_BYTES);
    let mut len = 0;
    loop {
        // A long line has no end in any window that it fills.
        let window = &bytes[len..limit.min(len + SHORT_LINE_BYTES)];
        match whole_lines_len(window) {
            0 => break,
            more => len += more,
        }
    }
    let lines = match simdutf8::compat::from_utf8(&bytes[..len]) {
        Ok(lines) => lines,
        Err(damage) => {
            let valid = &bytes[..damage.valid_up_to()];
            str::from_utf8(&valid[..whole_lines_len(valid)]).ok()?
        }
    };
    if lines.is_empty() { None } else { Some(lines) }
}

impl Tagger {
    /// Tags `texts` of any length, in order, until `visit` fails. It gets each piece with the index of its text, and
    /// where in the piece's text that one starts.
    #[inline]
    pub(crate) fn each_piece_of_many<E>(
        &self,
        texts: impl IntoIterator<Item = impl AsRef<str>>,
        buffers: &mut Buffers,
        mut visit: impl FnMut(usize, usize, PieceTokens) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut waiting = ShortTexts { lines: std::mem::take(&mut buffers.short_texts) };
        let mut next_to_tag = 0;
        for text in texts {
            let text = text.as_ref();
            let can_wait = self.can_be_a_line(text);
            if !can_wait || !waiting.has_room_for(text) {
                waiting.flush_counting(self, buffers, &mut next_to_tag, &mut visit)?;
            }
            if can_wait {
                waiting.push(text);
                continue;
            }
            let mut start = 0;
            while start < text.len() {
                let tokens = self.piece_tokens(text, start, Detail::Tags, buffers);
                start = tokens.piece.end;
                visit(next_to_tag, 0, tokens)?;
            }
            next_to_tag += 1;
        }
        let outcome = waiting.flush_counting(self, buffers, &mut next_to_tag, &mut visit);
        buffers.short_texts = waiting.lines;
        outcome
    }

    /// Whether [`Self::each_line`] may be used.
    pub(crate) fn takes_lines(&self) -> bool {
        self.engine().takes_lines() && self.shared.names.is_none()
    }

    /// Whether `text` may be one of those lines.
    pub(crate) fn can_be_a_line(&self, text: &str) -> bool {
        self.takes_lines() && text.len() < SHORT_LINE_BYTES && !text.contains('\n')
    }

    /// Calls `visit` for each of `lines` with its tokens, and where in their text it starts. The lines take at most
    /// [`GROUP_BYTES`], each ends with LF, and none is longer than [`SHORT_LINE_BYTES`]. They get no confidence.
    pub(crate) fn each_line(
        &self,
        lines: &str,
        detail: Detail,
        buffers: &mut Buffers,
        mut visit: impl FnMut(usize, PieceTokens),
    ) {
        self.tag_lines(lines, detail, buffers, |tagged| tagged.each(&mut visit));
    }

    /// The same for as many lines at a time as fit a piece.
    pub(crate) fn tag_lines(
        &self,
        mut lines: &str,
        detail: Detail,
        buffers: &mut Buffers,
        mut visit: impl FnMut(TaggedLines),
    ) {
        while !lines.is_empty() {
            let (text, later_lines) = lines.split_at(fitting_len(lines));
            assert!(!text.is_empty(), "a line is too long to be tagged with others");
            self.in_detail(text, detail, buffers, |buffers| self.analyse_lines(text, buffers));
            let Buffers { found, other_words, piece, .. } = &*buffers;
            visit(TaggedLines { text, found, other_words, ends: piece.line_ends(), tags: self.tags() });
            lines = later_lines;
        }
    }
}

/// Lines that were tagged as one piece.
#[derive(Clone, Copy)]
pub struct TaggedLines<'a> {
    pub text: &'a str,
    /// Their words. Each line end makes [`LINE_END_ATOMS`] more, which alone have no text.
    pub found: &'a [Found],
    other_words: &'a [Found],
    /// The offset of each LF.
    pub ends: &'a [u16],
    tags: &'a [TagInfo],
}

impl TaggedLines<'_> {
    /// Calls `visit` with where each line starts, and its tokens.
    #[inline]
    pub fn each(self, mut visit: impl FnMut(usize, PieceTokens)) {
        let Self { text, found: mut words, other_words: mut others, ends, tags } = self;
        let mut start = 0;
        for &end in ends {
            let within_reach = &words[..words.len().min(usize::from(end) - start)];
            let (found, later_words) = words.split_at(within_reach.partition_point(|word| word.start < end));
            let other_words;
            (other_words, others) = others.split_at(others.iter().take_while(|word| word.start < end).count());
            visit(start, PieceTokens { text, piece: 0..end.into(), found, confidence: &[], other_words, tags });
            words = &later_words[LINE_END_ATOMS..];
            start = usize::from(end) + 1;
        }
    }
}

/// The length of the first of `lines` that fit one piece together, or zero.
fn fitting_len(lines: &str) -> usize {
    /// Short enough for a block's atoms to be summed in a byte, which vectorises well.
    const BLOCK_BYTES: usize = 64;
    // At most one atom for each character, and one more for a line end.
    let most_atoms = |byte: &u8| u8::from(byte & 0xc0 != 0x80) + u8::from(*byte == b'\n');
    let mut atoms = 0;
    let mut len = 0;
    for block in lines.as_bytes().chunks(BLOCK_BYTES) {
        atoms += usize::from(block.iter().map(most_atoms).sum::<u8>());
        if atoms > PIECE_CHARS {
            break;
        }
        len += block.len();
    }
    whole_lines_len(&lines.as_bytes()[..len])
}

/// The length of `bytes` up to and with their last LF, or zero.
fn whole_lines_len(bytes: &[u8]) -> usize {
    memchr::memrchr(b'\n', bytes).map_or(0, |end| end + 1)
}
