//! Text in, bytes out: tags a text and hands its tokens to a format's printer.
//!
//! `driver` does that for one text. `span`, `value` and `reply` say which texts and sections it gets for a line, a
//! record's field and a request to the daemon. `short_lines` is the fast way for many short texts at once, and
//! `in_order` the slow way for a long line whose parts depend on each other. All make their `lists` alike.

#[cfg(all(unix, feature = "daemon"))]
mod batch;
mod driver;
mod in_order;
mod layout;
mod lists;
mod place;
#[cfg(all(unix, feature = "daemon"))]
mod reply;
mod sentences;
mod short_lines;
mod span;
mod value;
#[cfg(all(unix, feature = "daemon"))]
mod variant;

pub use driver::Drain;
pub use in_order::LineInOrder;
pub use layout::{Extras, Layout};
pub use place::Place;
#[cfg(all(unix, feature = "daemon"))]
pub use reply::Reply;
pub use sentences::Scratch;
pub use span::Span;
#[cfg(all(unix, feature = "daemon"))]
pub use variant::Variant;

use crate::analysis::Extractor;
use crate::error::Result;
use crate::format::{Printer, Vocabulary};
use crate::tagger::{NBEST_BYTES, Tagger};

/// A tagger, and a printer for its tokens. Any number of threads can share it.
pub struct Pipeline {
    extractor: Extractor,
    layout: Layout,
    printer: Box<dyn Printer>,
    /// For the daemon's JSON replies, whatever the layout's format is.
    #[cfg(all(unix, feature = "daemon"))]
    json_printer: std::sync::Arc<dyn Printer>,
}

impl Pipeline {
    /// Fails if the format cannot show the tagger's tags, or the tagger cannot give the extras.
    pub fn new(extractor: Extractor, layout: Layout) -> Result<Self> {
        let tagger = extractor.tagger();
        let first_list = layout.extras.first_list();
        let vocabulary = Vocabulary { tags: tagger.tags(), has_spaced_words: tagger.has_spaced_entries(), first_list };
        let printer = layout.format.printer(vocabulary)?;
        layout.extras.check(tagger)?;
        Ok(Self {
            #[cfg(all(unix, feature = "daemon"))]
            json_printer: crate::format::Format::Jsonl.printer(vocabulary)?.into(),
            extractor,
            layout,
            printer,
        })
    }

    pub fn extractor(&self) -> &Extractor {
        &self.extractor
    }

    #[inline]
    pub fn tagger(&self) -> &Tagger {
        self.extractor.tagger()
    }

    /// Whether a result is every token and nothing else.
    fn is_plain(&self) -> bool {
        self.layout.extras.is_empty() && self.extractor.filter().is_empty()
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether n-best analyses are wanted of a line of `len` bytes, and it is too long for them.
    pub fn is_too_long_for_nbest(&self, len: usize) -> bool {
        self.layout.extras.nbest > 0 && !self.layout.sentences && len > NBEST_BYTES
    }
}
