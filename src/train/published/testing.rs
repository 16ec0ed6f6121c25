//! Small random problems for the engines' tests.

use super::task::Task;
use crate::engine::published::spans::spans;
use crate::engine::{Engine, Example, Scratch, Word};
use crate::learn::{Random, Schedule};
use crate::model::{Metadata, Model, SearchDefaults, StoredAlphabet, TagInfo, Writer};
use crate::text::{Atom, Gap, PIECE_CHARS, TagHint};
use crate::train::testing::{alphabet, random_example};

pub const TAGS: usize = 3;

/// Noise, which gives every template a spread of weights.
pub fn examples(count: usize) -> Vec<Example> {
    let mut random = Random::new(count as u64);
    (0..count).map(|_| random_example(&mut random, 6, TAGS)).collect()
}

pub fn task(examples: &[Example]) -> Task<'_> {
    Task { examples, tags: TAGS, schedule: Schedule { epochs: 2, seed: 1 }, threads: 1, without: &[] }
}

/// A model with the sections that `train` writes.
pub fn model(train: impl FnOnce(&mut Writer) -> usize) -> Model {
    let mut writer = Writer::default();
    let tags = (0..TAGS).map(|tag| TagInfo { name: format!("T{tag}"), ..TagInfo::default() }).collect();
    Metadata { tags, search: SearchDefaults { beam: 4, margin: Some(640), every_atom: false }, ..Metadata::default() }
        .write(&mut writer);
    StoredAlphabet::write(&alphabet(), &mut writer);
    assert!(train(&mut writer) > 100, "the weights are too few to show anything");
    Model::from_bytes("test", &writer.finish()).unwrap()
}

/// `len` atoms, about one in `rarity` with a marked gap, and as many with each kind of hint.
pub fn marked(random: &mut Random, len: usize, rarity: usize) -> Vec<Atom> {
    let mut atoms = random_example(random, len, TAGS).atoms[..len].to_vec();
    for atom in &mut atoms {
        let tag = random.below(TAGS) as u8;
        // The last of three choices is the unmarked one.
        let mut choice = || random.below(2 * rarity).min(2);
        atom.gap = [Gap::Cut, Gap::Join, Gap::Free][choice()];
        atom.hint.cut = [2, -9, 0][choice()];
        atom.hint =
            crate::text::Hint::new(atom.hint.cut, [TagHint::Fixed(tag), TagHint::Likely(tag), TagHint::Any][choice()]);
    }
    atoms[0].gap = Gap::Cut;
    atoms
}

pub fn obeys_gaps(atoms: &[Atom], words: &[Word]) -> bool {
    let may_be_word = |word: &[Atom]| word[0].gap != Gap::Join && word[1..].iter().all(|atom| atom.gap != Gap::Cut);
    let is_complete = words.last().is_some_and(|last| usize::from(last.end) == atoms.len());
    is_complete && spans(words).all(|span| may_be_word(&atoms[span]))
}

#[derive(Debug, PartialEq)]
struct Analysis {
    words: Vec<Word>,
    cut_score: i32,
}

impl Analysis {
    fn cuts_before(&self, atom: usize) -> bool {
        self.words.iter().any(|word| usize::from(word.end) == atom)
    }
}

fn decode(engine: &dyn Engine, atoms: &[Atom], scratch: &mut Scratch) -> Analysis {
    let mut words = Vec::new();
    engine.decode(atoms, scratch, &mut words);
    let cut_score = engine.cut_score(scratch, &words);
    Analysis { words, cut_score }
}

/// What the tagger asks of every engine.
pub fn check_contract(engine: &dyn Engine) {
    let mut random = Random::new(3);
    let mut scratch = Scratch::default();
    check_constraints(engine, &mut random, &mut scratch);
    check_evidence(engine, &mut random, &mut scratch);
}

fn check_constraints(engine: &dyn Engine, random: &mut Random, scratch: &mut Scratch) {
    let mut texts = Vec::from_iter((1..200).map(|round| marked(random, 1 + round % 40, 1 + round % 5)));
    let first = texts[0][0];
    for gap in [Gap::Free, Gap::Join, Gap::Cut] {
        texts.push([vec![first], vec![Atom { gap, ..first }; PIECE_CHARS - 1]].concat());
    }
    for atoms in &texts {
        let found = decode(engine, atoms, scratch);
        assert!(obeys_gaps(atoms, &found.words), "{atoms:?} gave {found:?}");
        for (span, word) in spans(&found.words).zip(&found.words) {
            assert!(!matches!(atoms[span.start].hint.tag(), TagHint::Fixed(tag) if tag != word.tag.0), "{atoms:?}");
        }
        assert_eq!(found, decode(engine, atoms, &mut Scratch::default()), "a used scratch changed the answer");
    }
}

fn check_evidence(engine: &dyn Engine, random: &mut Random, scratch: &mut Scratch) {
    const MIDDLE: usize = 4;
    const NEVER: usize = usize::MAX / 2;
    let mut favoured = 0;
    let mut worse = 0;
    for _ in 0..100 {
        let atoms = marked(random, 2 * MIDDLE, NEVER);
        let plain = decode(engine, &atoms, scratch);
        let is_cut = plain.cuts_before(MIDDLE);

        let mut hinted = atoms.clone();
        hinted[MIDDLE].hint.cut = if is_cut { i8::MIN } else { i8::MAX };
        assert_ne!(decode(engine, &hinted, scratch).cuts_before(MIDDLE), is_cut, "strong evidence was ignored");

        let mut overruled = atoms.clone();
        overruled[MIDDLE].gap = if is_cut { Gap::Join } else { Gap::Cut };
        worse += usize::from(decode(engine, &overruled, scratch).cut_score < plain.cut_score);

        let other_tag = (plain.words[0].tag.0 + 1) % TAGS as u8;
        let mut with_likely_tag = atoms;
        with_likely_tag[0].hint.favour(other_tag);
        favoured += usize::from(decode(engine, &with_likely_tag, scratch).words[0].tag.0 == other_tag);
    }
    assert!(favoured > 10, "a likely tag won {favoured} times in 100");
    assert!(worse > 80, "overruling the engine lowered its score {worse} times in 100");
}
