//! Makes a tagger from another, with which it shares the model and the dictionaries.

use std::sync::Arc;

use super::shared::{Shared, Tagger};
use crate::dict::{self, DictEntry};
use crate::error::Result;
use crate::model::TagInfo;

impl Tagger {
    /// A tagger with these entries too, which override earlier ones. This one stays as it is.
    ///
    /// Over a series of calls, the time grows with the number of new entries and hardly with that of the old.
    ///
    /// # Errors
    ///
    /// If an entry is malformed.
    pub fn with_entries(&self, entries: &[DictEntry]) -> Result<Self> {
        self.derived(|shared| shared.add_entries(|builder| builder.add_entries(entries)))
    }

    /// The same for the text of a dictionary. `name` is for messages.
    ///
    /// # Errors
    ///
    /// If an entry is malformed.
    pub fn with_dict_text(&self, name: &str, text: &str) -> Result<Self> {
        let format = self.shared.options.dict_format;
        self.derived(|shared| shared.add_entries(|builder| builder.add_text(name, text, format, false)))
    }

    /// The same tagger, with names joined or not.
    #[cfg(all(unix, feature = "daemon"))]
    pub(crate) fn joining_names(&self, join_names: bool) -> Self {
        let mut shared = Shared::clone(&self.shared);
        shared.options.join_names = join_names;
        shared.names = if join_names { super::names::Names::new(&shared.model).map(Arc::new) } else { None };
        Self { shared: Arc::new(shared) }
    }

    fn derived(&self, change: impl FnOnce(&mut Shared) -> Result<()>) -> Result<Self> {
        let mut shared = Shared::clone(&self.shared);
        change(&mut shared)?;
        Ok(Self { shared: Arc::new(shared) })
    }
}

impl Shared {
    /// Puts the entries that `fill` gives above those of the dictionary.
    pub(super) fn add_entries(&mut self, fill: impl FnOnce(&mut dict::Builder) -> Result<()>) -> Result<()> {
        let tags: Vec<&str> = self.tags.iter().map(|tag| &*tag.name).collect();
        let (model_tags, earlier_tags) = tags.split_at(self.model.metadata.tags.len());
        let mut builder = dict::Builder::new(self.model.alphabet.view(), model_tags, earlier_tags);
        fill(&mut builder)?;
        let (dictionary, new_tags) = builder.finish(self.dictionary.as_deref())?;
        self.dictionary = Some(Arc::new(dictionary));
        if !new_tags.is_empty() {
            let new_tags = new_tags.into_iter().map(|name| TagInfo { name, ..TagInfo::default() });
            self.tags = self.tags.iter().cloned().chain(new_tags).collect();
        }
        Ok(())
    }
}
