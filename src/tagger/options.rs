//! The tagging options.

use crate::dict::DictMode;

/// What affects the result, beside the model and the dictionaries' text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub beam: Option<usize>,
    pub dict_mode: DictMode,
    pub segmented: bool,
    pub join_names: bool,
}
