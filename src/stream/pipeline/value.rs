//! Writes the result for a text as a JSON value: for a record's field, or in a reply of the daemon's.

use std::ops::Range;

use super::Pipeline;
use super::driver::{Driver, NBEST, Passage, Progress};
use super::layout::Layout;
use super::place::Place;
use super::sentences::{Scratch, SentenceWalk};
use crate::format::{Cursor, Section};

/// How far a [`Section::Value`] has been written.
pub struct ValueProgress {
    /// The text or the sentence that is being written, by its bytes.
    current: Option<(Range<usize>, Progress)>,
    by_sentences: Option<BySentences>,
}

/// Each list, and then the analyses, goes through all the sentences.
struct BySentences {
    layout: Layout,
    /// The index of that list, which for the analyses is past the last.
    member: usize,
    walk: SentenceWalk,
    cursor: Cursor,
}

impl ValueProgress {
    /// Starts the value for `text`.
    pub fn start(driver: &mut Driver, text: &str, layout: Layout) -> Self {
        let mut cursor = Cursor::new(layout.offsets, 0);
        if !layout.sentences {
            let progress = Progress::new(Section::Value, layout.extras, cursor);
            return Self { current: Some((0..text.len(), progress)), by_sentences: None };
        }
        driver.printer.open(Section::Value, &mut cursor, driver.out);
        let walk = SentenceWalk::new(Place::default(), layout.offsets);
        Self { current: None, by_sentences: Some(BySentences { layout, member: 0, walk, cursor }) }
    }

    /// As [`Driver::step`]. Every call takes the same `text`, and `ranges` as the last left them.
    pub fn step(&mut self, driver: &mut Driver, text: &str, ranges: &mut Vec<Range<usize>>, limit: usize) -> bool {
        if let Some((range, progress)) = &mut self.current {
            if !driver.step(Passage::whole(&text[range.clone()]), progress, limit) {
                return false;
            }
            self.current = None;
            return self.by_sentences.is_none();
        }
        self.current = self.by_sentences.as_mut().and_then(|sentences| sentences.next(driver, text, ranges));
        self.current.is_none()
    }

    pub fn current(&mut self) -> Option<&mut Progress> {
        self.current.as_mut().map(|(_, progress)| progress)
    }
}

impl BySentences {
    /// The next sentence to write, perhaps of the next member. After the last it closes the value.
    fn next(
        &mut self,
        driver: &mut Driver,
        text: &str,
        ranges: &mut Vec<Range<usize>>,
    ) -> Option<(Range<usize>, Progress)> {
        let Layout { offsets, extras, .. } = self.layout;
        loop {
            let list = extras.lists().nth(self.member);
            if let Some(sentence) = self.walk.next(driver, Passage::whole(text), ranges) {
                let section = Section::Sentence { is_first: sentence.number == 1 };
                let progress = match list {
                    Some(list) => Progress::new(section, extras.only(list), sentence.cursor),
                    None => driver.only_nbest(&text[sentence.range.clone()], section, extras, sentence.cursor),
                };
                return Some((sentence.range, progress));
            }
            self.member += 1;
            let name = match extras.lists().nth(self.member) {
                Some(next) => next.into(),
                None if list.is_some() && extras.nbest > 0 => NBEST,
                None => {
                    driver.printer.close(Section::Value, &self.cursor, driver.out);
                    return None;
                }
            };
            driver.printer.start_member(name, driver.out);
            self.walk = SentenceWalk::new(Place::default(), offsets);
        }
    }
}

impl Pipeline {
    /// Appends the result for `text` as a [`Section::Value`]. The format must be one line.
    pub fn write_value(&self, text: &str, scratch: &mut Scratch, out: &mut Vec<u8>) {
        let printer = &*self.printer;
        let mut driver =
            Driver { extractor: &self.extractor, printer, buffers: scratch.buffers, out, drain: scratch.drain };
        let mut value = ValueProgress::start(&mut driver, text, self.layout);
        loop {
            let limit = driver.make_room(value.current().is_some_and(|progress| progress.is_at_nbest()));
            if value.step(&mut driver, text, scratch.sentences, limit) {
                return;
            }
        }
    }
}
