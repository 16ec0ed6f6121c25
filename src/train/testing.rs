//! Small random examples and models, for the tests of every engine.

use super::beam::Recipe;
use super::fast::Material;
use crate::engine::{BeamEngine, Example, Word};
use crate::learn::Random;
use crate::model::{Metadata, Model, StoredAlphabet, TagId, TagInfo, Writer};
use crate::text::{AlphabetTables, Atom, Class, Gap, Symbol};

/// The classes' own symbols, then the letters a to j.
pub const SYMBOLS: usize = Class::COUNT + 10;

/// Reads `ab/0 c/1`, where a letter is an atom and a number a tag.
pub fn example(text: &str) -> Example {
    let mut example = Example::default();
    for (word, tag) in text.split(' ').map(|token| token.split_once('/').unwrap()) {
        let symbol = |letter: u8| Symbol(Class::COUNT as u16 + u16::from(letter - b'a'));
        example.atoms.extend(word.bytes().map(|letter| Atom::new(symbol(letter), Class::HAN, Gap::Free)));
        example.words.push(Word::new(example.atoms.len() as u16, TagId(tag.parse().unwrap())));
    }
    example.atoms[0].gap = Gap::Cut;
    example
}

pub fn random_example(random: &mut Random, words: usize, tags: usize) -> Example {
    let word = |_| {
        let len = if random.below(20) == 0 { 1 + random.below(18) } else { 1 + random.below(2) };
        let letters: String = (0..len).map(|_| char::from(b'a' + random.below(10) as u8)).collect();
        format!("{letters}/{}", random.below(tags))
    };
    let mut example = example(&(0..words).map(word).collect::<Vec<_>>().join(" "));
    for word in &example.words[..words - 1] {
        example.atoms[usize::from(word.end)].gap = if random.below(8) == 0 { Gap::Cut } else { Gap::Free };
    }
    example
}

pub fn material(examples: &[Example], tags: usize) -> Material<'_> {
    Material { examples, silver: &[], lists: &[], symbols: SYMBOLS, tags, seed: 1, threads: 2 }
}

pub fn alphabet() -> AlphabetTables {
    let names = Class::NAMES.map(String::from).into_iter().chain(('a'..='j').map(String::from)).collect();
    AlphabetTables { names, ..AlphabetTables::default() }
}

/// A model of the beam engine, with the tags T0, T1, … and the sections that `compile` writes.
pub fn beam_model(recipe: &Recipe, tags: usize, compile: impl FnOnce(&mut Writer)) -> (Model, BeamEngine) {
    let mut writer = Writer::default();
    let tags = (0..tags).map(|tag| TagInfo { name: format!("T{tag}"), ..TagInfo::default() }).collect();
    Metadata { features: recipe.features.name().into(), search: recipe.search, tags, ..Metadata::default() }
        .write(&mut writer);
    StoredAlphabet::write(&alphabet(), &mut writer);
    compile(&mut writer);
    let model = Model::from_bytes("test", &writer.finish()).unwrap();
    let engine = BeamEngine::open(&model, None).unwrap();
    (model, engine)
}
