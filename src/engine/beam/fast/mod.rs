//! The `fast` feature set.
//!
//! Most of a text leaves nothing to choose, so cheap stages come before the search: a classifier scores every gap
//! (`lattice`), duels decide the gaps that it is unsure of (`cuts`), another classifier guesses the tags (`guess`), and
//! duels decide the close guesses (`tags`). The search gets the toss-ups that remain (`islands`, `templates`).

mod array;
mod compiled;
mod course;
mod cuts;
mod duel;
mod gaps;
mod guess;
mod islands;
mod judge;
mod key;
mod lattice;
mod listing;
mod stages;
mod tags;
mod templates;
mod trie;
mod unit;
mod words;

pub use compiled::{Compiled, sections};
pub use course::{FastCourse, Material, WEIGHT_LIMIT};
pub use key::retag;
pub use stages::Board;
