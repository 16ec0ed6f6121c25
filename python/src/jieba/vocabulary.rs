//! A tagger whose words can change. Each change makes a new tagger, and a cut that is under way keeps its own.

use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hanbeam::{DictEntry, Error, Tagger};
use pyo3::prelude::*;

use super::flags::Flags;
use crate::messages::{exception, with_warnings};

pub struct Snapshot {
    pub tagger: Tagger,
    pub flags: Arc<Flags>,
}

pub struct Vocabulary {
    /// It is locked only under the GIL, and no Python code runs meanwhile. So no thread ever waits for it, and no
    /// forked child finds it held.
    state: Mutex<State>,
}

struct State {
    snapshot: Arc<Snapshot>,
    /// They wait for the next cut, since programs add thousands in a row.
    pending: Vec<DictEntry>,
}

impl Vocabulary {
    pub fn new(py: Python<'_>, tagger: Tagger) -> Self {
        let snapshot = Arc::new(Snapshot { flags: Arc::new(Flags::new(py, &tagger)), tagger });
        Self { state: Mutex::new(State { snapshot, pending: Vec::new() }) }
    }

    pub fn add(&self, py: Python<'_>, entry: DictEntry) {
        self.state(py).pending.push(entry);
    }

    /// Adds all of a dictionary's text or, after an error, none of it. Returns any warnings.
    pub fn load(&self, py: Python<'_>, name: &str, text: &str) -> PyResult<Vec<String>> {
        let ((), warnings) = with_warnings(|| {
            let mut state = self.state(py);
            state.take_pending(py)?;
            let tagger = state.snapshot.tagger.with_dict_text(name, text)?;
            state.replace_tagger(py, tagger);
            Ok(())
        })?;
        Ok(warnings)
    }

    /// With every word that has been added so far.
    #[inline]
    pub fn snapshot(&self, py: Python<'_>) -> PyResult<Arc<Snapshot>> {
        let mut state = self.state(py);
        let snapshot = state.take_pending(py).map(|()| Arc::clone(&state.snapshot));
        drop(state);
        snapshot.map_err(exception)
    }

    fn state(&self, _under_the_gil: Python<'_>) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    #[inline]
    fn take_pending(&mut self, py: Python<'_>) -> Result<(), Error> {
        if !self.pending.is_empty() {
            let tagger = self.snapshot.tagger.with_entries(&take(&mut self.pending))?;
            self.replace_tagger(py, tagger);
        }
        Ok(())
    }

    fn replace_tagger(&mut self, py: Python<'_>, tagger: Tagger) {
        let has_new_tags = tagger.tag_names().len() > self.snapshot.tagger.tag_names().len();
        let flags =
            if has_new_tags { self.snapshot.flags.extended(py, &tagger).into() } else { self.snapshot.flags.clone() };
        self.snapshot = Arc::new(Snapshot { tagger, flags });
    }
}
