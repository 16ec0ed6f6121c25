//! Tags one text piece by piece, and hands its lists and then its n-best analyses to a printer. The text is tagged
//! again for each list, so that none has to be held.
//!
//! It goes in steps, so that a caller can pause after any token and hold nothing but a [`Progress`].

use super::layout::Extras;
use super::lists::Lists;
use crate::analysis::Extractor;
use crate::format::{Cursor, List, Offsets, Printer, Section};
use crate::tagger::{Analyses, Buffers, PieceTokens};

/// The name of the member that holds the n-best analyses.
pub const NBEST: &str = "nbest";
const NO_LIMIT: usize = usize::MAX;
/// How many tokens of an n-best analysis are written between two calls of the [`Drain`].
const DRAIN_TOKENS: usize = 2048;

/// May empty the output. It is offered that often while n-best analyses are written, since they can be a thousand times
/// as long as their text.
pub type Drain<'a> = &'a dyn Fn(&mut Vec<u8>);

/// The text of a section, or one part of it.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    /// It goes on past `stop`, unless the section ends there.
    pub text: &'a str,
    pub stop: usize,
    /// Only a whole text gets n-best analyses.
    pub is_whole: bool,
}

impl<'a> Passage<'a> {
    pub fn whole(text: &'a str) -> Self {
        Self { text, stop: text.len(), is_whole: true }
    }
}

/// How far a section has been written.
pub struct Progress {
    section: Section,
    extras: Extras,
    /// The offset of the text's first character.
    offset: usize,
    is_open: bool,
    list: List,
    cursor: Cursor,
    /// Where the next piece starts, in bytes.
    piece: usize,
    /// How many of its tokens are written. Going on from there tags the piece again.
    written: usize,
    /// The byte after the last of them.
    written_until: usize,
    /// Present once all the lists are written.
    nbest: Option<Box<Nbest>>,
}

impl Progress {
    /// Before the section is opened.
    pub fn new(section: Section, extras: Extras, cursor: Cursor) -> Self {
        Self {
            section,
            extras,
            offset: cursor.offset,
            is_open: false,
            list: extras.first_list(),
            cursor,
            piece: 0,
            written: 0,
            written_until: 0,
            nbest: None,
        }
    }

    /// In a section that an earlier part of the text opened.
    pub fn continuing(section: Section, extras: Extras, cursor: Cursor) -> Self {
        Self { is_open: true, ..Self::new(section, extras, cursor) }
    }

    /// Starts a piece after the last token written, so that another tagger can go on.
    #[cfg(all(unix, feature = "daemon"))]
    pub fn end_piece_here(&mut self) {
        if self.written > 0 {
            self.piece = self.written_until;
            self.written = 0;
        }
    }

    /// Whether all the lists are written, and the analyses are found.
    pub fn is_at_nbest(&self) -> bool {
        self.nbest.is_some()
    }
}

/// How far the n-best analyses of a text have been written.
struct Nbest {
    analyses: Analyses,
    /// The offset of the text's first character.
    offset: usize,
    /// Of the analysis that is being written.
    rank: usize,
    /// How many of its tokens are written.
    written: usize,
    cursor: Cursor,
}

pub struct Driver<'a> {
    pub extractor: &'a Extractor,
    pub printer: &'a dyn Printer,
    pub buffers: &'a mut Buffers,
    pub out: &'a mut Vec<u8>,
    pub drain: Drain<'a>,
}

impl Driver<'_> {
    /// Writes all of `passage`.
    pub fn run(&mut self, passage: Passage, mut progress: Progress) {
        loop {
            let limit = self.make_room(progress.is_at_nbest());
            if self.step(passage, &mut progress, limit) {
                return;
            }
        }
    }

    /// For a caller that never pauses: drains the output if that is due, and returns the limit for the next step.
    pub fn make_room(&mut self, is_at_nbest: bool) -> usize {
        if !is_at_nbest {
            return NO_LIMIT;
        }
        (self.drain)(self.out);
        DRAIN_TOKENS
    }

    /// Writes at most `limit` more tokens of one piece or one analysis, and returns whether that finished `passage`.
    pub fn step(&mut self, passage: Passage, progress: &mut Progress, limit: usize) -> bool {
        if !progress.is_open {
            self.printer.open(progress.section, &mut progress.cursor, self.out);
            progress.is_open = true;
        }
        if let Some(nbest) = &mut progress.nbest {
            if !self.step_nbest(passage.text, nbest, limit) {
                return false;
            }
        } else {
            if !self.step_list(passage, progress, limit) {
                return false;
            }
            if passage.stop < passage.text.len() {
                // A later part closes the section.
                return true;
            }
            if let Some(list) = progress.extras.lists().find(|&list| list > progress.list) {
                self.printer.start_member(list.into(), self.out);
                let cursor = Cursor::new(progress.cursor.unit, progress.offset);
                *progress = Progress { list, ..Progress::continuing(progress.section, progress.extras, cursor) };
                return false;
            }
            if progress.extras.nbest > 0 {
                self.printer.start_member(NBEST, self.out);
                if passage.is_whole {
                    let nbest = self.nbest(passage.text, progress.extras.nbest, progress.cursor.unit, progress.offset);
                    progress.nbest = Some(Box::new(nbest));
                    return false;
                }
            }
        }
        self.printer.close(progress.section, &progress.cursor, self.out);
        true
    }

    /// Starts a section that holds only the best analyses of `text`.
    pub fn only_nbest(&mut self, text: &str, section: Section, extras: Extras, cursor: Cursor) -> Progress {
        let nbest = self.nbest(text, extras.nbest, cursor.unit, cursor.offset);
        Progress { nbest: Some(Box::new(nbest)), ..Progress::new(section, extras, cursor) }
    }

    /// Writes only what `passage` adds to the one list of `extras`, and returns the cursor after that.
    pub fn run_list(&mut self, passage: Passage, extras: Extras, cursor: Cursor) -> Cursor {
        let mut progress = Progress::continuing(Section::Line, extras, cursor);
        while !self.step_list(passage, &mut progress, NO_LIMIT) {}
        progress.cursor
    }

    /// Returns whether the passage has nothing left for the list.
    fn step_list(&mut self, passage: Passage, progress: &mut Progress, limit: usize) -> bool {
        let lists = Lists { extractor: self.extractor, printer: self.printer, extras: progress.extras };
        let out = &mut *self.out;
        self.buffers.with_extension(|buffers, scratch| {
            // The candidates for keywords lie in the buffers, which the next step may not have.
            let can_pause = progress.list != List::Keywords;
            let limit = if can_pause { limit } else { NO_LIMIT };
            loop {
                let detail = lists.detail(progress.list);
                let mut tokens = lists.extractor.tagger().piece_tokens(passage.text, progress.piece, detail, buffers);
                let end = tokens.piece.end;
                // Blank pieces are passed over, which can lead into the next part.
                if end > passage.stop {
                    return true;
                }
                let is_last_of_piece = narrow(&mut tokens, &mut progress.written, limit);
                lists.add(progress.list, &tokens, &mut progress.cursor, scratch, out);
                if is_last_of_piece {
                    progress.piece = end;
                } else {
                    progress.written_until = tokens.piece.start + tokens.extent().end;
                }
                if progress.piece == passage.text.len() {
                    lists.finish(progress.list, scratch, out);
                }
                if progress.piece == passage.stop || can_pause {
                    return progress.piece == passage.stop;
                }
            }
        })
    }

    fn nbest(&mut self, text: &str, count: usize, unit: Offsets, offset: usize) -> Nbest {
        let analyses = self.extractor.tagger().nbest(text, count, self.buffers);
        Nbest { analyses, offset, rank: 0, written: 0, cursor: Cursor::new(unit, offset) }
    }

    /// Returns whether no analysis was left to write.
    fn step_nbest(&mut self, text: &str, nbest: &mut Nbest, limit: usize) -> bool {
        let Some(analysis) = nbest.analyses.alternative(nbest.rank) else { return true };
        let section = Section::Analysis { is_first: nbest.rank == 0, score: analysis.score };
        if nbest.written == 0 {
            nbest.cursor = Cursor::new(nbest.cursor.unit, nbest.offset);
            self.printer.open(section, &mut nbest.cursor, self.out);
        }
        let mut tokens = analysis.tokens(text);
        let is_last_of_analysis = narrow(&mut tokens, &mut nbest.written, limit);
        self.printer.tokens(&tokens, &mut nbest.cursor, self.out);
        if is_last_of_analysis {
            self.printer.close(section, &nbest.cursor, self.out);
            nbest.rank += 1;
        }
        false
    }
}

/// Keeps at most `limit` of the `tokens` after those that are `written`, and returns whether they are the last.
/// `written` then counts them too, or after the last starts again from zero.
fn narrow(tokens: &mut PieceTokens, written: &mut usize, limit: usize) -> bool {
    let left = &tokens.found[*written..];
    let is_last = left.len() <= limit;
    tokens.found = if is_last { left } else { &left[..limit] };
    tokens.confidence = tokens.confidence.get(*written..).unwrap_or_default();
    let extent = tokens.extent();
    let others_before = |at: usize| tokens.other_words.partition_point(|other| other.range().start < at);
    tokens.other_words = &tokens.other_words[others_before(extent.start)..others_before(extent.end)];
    *written = if is_last { 0 } else { *written + limit };
    is_last
}
