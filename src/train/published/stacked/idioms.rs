//! Reads the stacked engine's list of idioms, and makes the trie in which it finds them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::engine::published::stacked::idioms::LONGEST_IDIOM;
use crate::error::{Error, Result};
use crate::io::{Encoding, Text, read_text};
use crate::text::{Alphabet, Atom, Piece, Symbol, excerpt, numbered_lines};
use crate::train::published::vocabulary::VocabularyBuilder;

/// One on each line. They come back sorted and once each, so that their order does not change a model.
pub fn read_idioms(path: &Path, encoding: Option<Encoding>, alphabet: &Alphabet) -> Result<Vec<Vec<Atom>>> {
    let Text { name, text } = read_text(path, encoding)?;
    let mut idioms = BTreeSet::new();
    for (line, text) in numbered_lines(&text) {
        let idiom = text.trim();
        if idiom.is_empty() {
            continue;
        }
        // A second column, a header or quotes would otherwise become an idiom that never matches.
        if let Some(stray) = idiom.chars().find(|c| c.is_ascii() || c.is_whitespace()) {
            let cause =
                format!("{} holds {stray:?}; expected one idiom on each line, and nothing else", excerpt(idiom));
            return Err(Error::line(&name, line, cause));
        }
        if !(2..=LONGEST_IDIOM).contains(&idiom.chars().count()) {
            let cause = format!("{} is no idiom; expected 2 to {LONGEST_IDIOM} characters", excerpt(idiom));
            return Err(Error::line(&name, line, cause));
        }
        idioms.insert(idiom);
    }
    if idioms.is_empty() {
        return Err(Error::Invalid(format!("{name}: the file has no idioms")));
    }
    let mut piece = Piece::default();
    let atoms = |idiom| {
        piece.read(alphabet, idiom);
        piece.atoms().to_vec()
    };
    Ok(idioms.into_iter().map(atoms).collect())
}

/// A trie in which the edge symbol ends an idiom.
pub fn compile(idioms: &[Vec<Atom>]) -> VocabularyBuilder {
    let mut trie = VocabularyBuilder::default();
    for idiom in idioms {
        let node = trie.add(idiom);
        trie.add_branch(node, Symbol::EDGE);
    }
    trie
}
