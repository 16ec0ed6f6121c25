//! What can be wrong with a line of input.

use crate::io::Encoding;

/// All but the first three keep a record from being tagged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It has bytes that are invalid in this encoding.
    Damaged(Encoding),
    TooLongForNbest,
    /// It is all the lines of a file, with CR alone between them.
    CarriageReturns,
    /// It starts a JSON array, as a file that is not JSON Lines does.
    Array,
    /// The record is not a JSON object, as showed near this byte.
    Malformed {
        at: usize,
    },
    NoField,
    /// The field is not a string.
    NotText,
    /// The record already has the member that would be added.
    HasOutput,
    /// Or one of those that a flag of the same name adds.
    HasMember(&'static str),
    TooLarge,
    TooDeep,
}
