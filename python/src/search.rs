//! Tags a batch with no help from Python, in steps between which it can be stopped.

use std::cell::Cell;
use std::ops::Range;
use std::time::{Duration, Instant};

use hanbeam::Tagger;
use hanbeam::binding::{Event, FreeWorker};
use pyo3::prelude::*;

use crate::text::Batch;

/// How many tokens pass between two chances to stop.
const STEP: usize = 256;

thread_local! {
    static WORKER: Cell<Option<Box<FreeWorker>>> = const { Cell::new(None) };
}

/// A token, by its place in its own text.
pub struct Span {
    pub bytes: Range<u32>,
    pub chars: Range<u32>,
    pub tag: u32,
}

/// The tokens of a batch.
#[derive(Default)]
pub struct Found {
    spans: Vec<Span>,
    ends: Vec<usize>,
}

impl Found {
    /// Those of the batch's `index`th text.
    pub fn of(&self, index: usize) -> &[Span] {
        &self.spans[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Replaces the tokens with those of `batch`, unless `proceed` fails first.
    pub fn search<E>(
        &mut self,
        tagger: &Tagger,
        batch: &Batch,
        mut proceed: impl FnMut() -> Result<(), E>,
    ) -> Result<(), E> {
        // Taken and not borrowed, because `proceed` may run a signal handler that tags too.
        let mut worker = WORKER.take().unwrap_or_default();
        self.spans.clear();
        self.spans.reserve(batch.bytes().min(1 << 20) / 4);
        self.ends.clear();
        let (mut last_end, mut chars) = (0, 0);
        worker.tag_each(tagger, batch.texts(), |text, event| {
            let Event::Token(Range { start, end }, tag) = event else {
                self.ends.push(self.spans.len());
                (last_end, chars) = (0, 0);
                return Ok(());
            };
            if start > last_end {
                chars += count_chars(text, last_end..start);
            }
            let first = chars;
            (last_end, chars) = (end, chars + count_chars(text, start..end));
            self.spans.push(Span { bytes: start as u32..end as u32, chars: first..chars, tag: tag as u32 });
            if self.spans.len().is_multiple_of(STEP) { proceed() } else { Ok(()) }
        })?;
        WORKER.set(Some(worker));
        Ok(())
    }
}

/// A loop over a word's bytes would mispredict its end, so this counts the leading bytes of a fixed window.
#[inline(always)]
fn count_chars(text: &str, bytes: Range<usize>) -> u32 {
    const ONES: u128 = u128::MAX / 255;
    match text.as_bytes()[bytes.start..].first_chunk() {
        Some(&window) if bytes.len() < 16 => {
            let window = u128::from_le_bytes(window);
            let leading = (!window >> 7 | window >> 6) & ONES & ((1 << (8 * bytes.len())) - 1);
            ((leading as u64 + (leading >> 64) as u64).wrapping_mul(ONES as u64) >> 56) as u32
        }
        _ => text[bytes].chars().count() as u32,
    }
}

/// Lets a thread that has released the GIL notice Ctrl-C.
pub struct Signals {
    checked: Instant,
}

impl Signals {
    /// Taking the GIL from a busy thread costs 5 ms, so it should be rare.
    pub const INTERVAL: Duration = Duration::from_millis(50);

    pub fn new() -> Self {
        Self { checked: Instant::now() }
    }

    /// Runs Python's signal handlers, if it is time to.
    pub fn check(&mut self) -> PyResult<()> {
        if self.checked.elapsed() >= Self::INTERVAL {
            Python::try_attach(|py| py.check_signals()).transpose()?;
            self.checked = Instant::now();
        }
        Ok(())
    }
}
