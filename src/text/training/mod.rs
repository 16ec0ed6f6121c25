//! Builds the alphabet of a new model, from Unicode data and the words of a corpus.
//!
//! The result is stored in the model, so newer Unicode or OpenCC data never changes what an existing model does.

mod fold;
mod survey;
mod unicode;

pub use survey::survey;
pub use unicode::is_letter_or_digit;
