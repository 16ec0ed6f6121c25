//! Writes the result for a record's field, as a JSON value.

use super::Pipeline;
use super::driver::{Driver, NBEST, Passage, Progress};
use super::layout::Layout;
use super::place::Place;
use super::sentences::{Scratch, Sentence, each_sentence};
use crate::format::{Cursor, Section};

impl Pipeline {
    /// Appends the result for `text` as a [`Section::Value`]. The format must be one line.
    pub fn write_value(&self, text: &str, scratch: &mut Scratch, out: &mut Vec<u8>) {
        let Layout { offsets, sentences, extras, .. } = self.layout;
        let printer = &*self.printer;
        let mut driver =
            Driver { extractor: &self.extractor, printer, buffers: scratch.buffers, out, drain: scratch.drain };
        let passage = Passage::whole(text);
        let mut cursor = Cursor::new(offsets, 0);
        if !sentences {
            return driver.run(passage, Progress::new(Section::Value, extras, cursor));
        }

        // Each list, and then the analyses, goes through all the sentences.
        let section_of = |sentence: &Sentence| Section::Sentence { is_first: sentence.number == 1 };
        printer.open(Section::Value, &mut cursor, driver.out);
        for (index, list) in extras.lists().enumerate() {
            if index > 0 {
                printer.start_member(list.into(), driver.out);
            }
            each_sentence(&mut driver, passage, Place::default(), offsets, scratch.sentences, |driver, sentence| {
                let progress = Progress::new(section_of(&sentence), extras.only(list), sentence.cursor);
                driver.run(Passage::whole(sentence.text), progress);
            });
        }
        if extras.nbest > 0 {
            printer.start_member(NBEST, driver.out);
            each_sentence(&mut driver, passage, Place::default(), offsets, scratch.sentences, |driver, sentence| {
                let mut cursor = sentence.cursor;
                printer.open(section_of(&sentence), &mut cursor, driver.out);
                driver.run_nbest(sentence.text, extras.nbest, offsets, sentence.cursor.offset);
                printer.close(section_of(&sentence), &cursor, driver.out);
            });
        }
        printer.close(Section::Value, &cursor, driver.out);
    }
}
