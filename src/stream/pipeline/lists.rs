//! Makes a result's lists from tokens: the tokens that the filter keeps, the search terms and the keywords.

use super::layout::Extras;
use crate::analysis::{Extractor, Scratch};
use crate::format::{Cursor, List, Printer, Section};
use crate::tagger::{Detail, PieceTokens};

#[derive(Clone, Copy)]
pub struct Lists<'a> {
    pub extractor: &'a Extractor,
    pub printer: &'a dyn Printer,
    pub extras: Extras,
}

impl Lists<'_> {
    /// What the tokens for `list` must have.
    pub fn detail(self, list: List) -> Detail {
        match list {
            List::Tokens if self.extras.confidence => Detail::Confidence,
            List::Tokens if !self.printer.has_tags() && !self.extractor.filter().names_tags() => Detail::Cuts,
            List::Tokens | List::Keywords => Detail::Tags,
            List::Terms => self.extractor.detail_for_terms(),
        }
    }

    /// What they must have for all the lists at once. There is then no confidence.
    pub fn detail_for_all(self) -> Detail {
        match self.extras.lists().nth(1) {
            None => self.detail(self.extras.first_list()),
            Some(_) if self.extras.terms => Detail::OtherWords { needs_tags: true },
            Some(_) => Detail::Tags,
        }
    }

    /// Adds the text's next `tokens` to `list`.
    #[inline]
    pub fn add(self, list: List, tokens: &PieceTokens, cursor: &mut Cursor, scratch: &mut Scratch, out: &mut Vec<u8>) {
        let Self { extractor, printer, extras } = self;
        match (list, extras.keywords) {
            (List::Terms, _) => printer.terms(&extractor.terms_of(tokens, scratch), cursor, out),
            (List::Keywords, Some(options)) => extractor.add_candidates(tokens, options, scratch),
            _ => printer.tokens(&extractor.filtered(tokens, scratch), cursor, out),
        }
    }

    /// Comes after the text's last tokens, which keywords have to wait for.
    pub fn finish(self, list: List, scratch: &mut Scratch, out: &mut Vec<u8>) {
        if let (List::Keywords, Some(options)) = (list, self.extras.keywords) {
            self.extractor.finish_keywords(options, scratch, |keywords| self.printer.keywords(keywords, out));
        }
    }

    /// A section with all its lists, for a text whose tokens are all at hand.
    pub fn whole(
        self,
        section: Section,
        tokens: &PieceTokens,
        mut cursor: Cursor,
        scratch: &mut Scratch,
        out: &mut Vec<u8>,
    ) {
        self.printer.open(section, &mut cursor, out);
        for (index, list) in self.extras.lists().enumerate() {
            if index > 0 {
                self.printer.start_member(list.into(), out);
            }
            self.add(list, tokens, &mut cursor.clone(), scratch, out);
            self.finish(list, scratch, out);
        }
        self.printer.close(section, &cursor, out);
    }
}
