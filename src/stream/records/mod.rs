//! JSON Lines records: finds the field to tag in each, and adds the result as one more member.

mod fields;
mod parse;
mod scanner;
mod tagging;

pub use fields::Fields;
pub use parse::{RECORD_BYTES, RECORD_DEPTH, Unescaped, parse, starts_array};
pub use tagging::{RecordTagger, Sinks};
