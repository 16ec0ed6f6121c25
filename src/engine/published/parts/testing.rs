//! Small random problems for the engines' tests.

use super::{Course, spans};
use crate::engine::beam::tests::{alphabet, random_example};
use crate::engine::{Engine, Example, Scratch, Word};
use crate::learn::{Random, Schedule};
use crate::model::{Metadata, Model, SearchDefaults, StoredAlphabet, TagId, TagInfo, Writer};
use crate::text::{Atom, Gap, Hint, PIECE_CHARS, TagHint};

pub const TAGS: usize = 3;

/// Noise, which gives every template a spread of weights.
pub fn examples(count: usize) -> Vec<Example> {
    let mut random = Random::new(count as u64);
    (0..count).map(|_| random_example(&mut random, 6, TAGS)).collect()
}

pub fn course(examples: &[Example]) -> Course<'_> {
    Course { examples, tags: TAGS, schedule: Schedule { epochs: 2, seed: 1 }, threads: 1, without: &[] }
}

/// A model with the sections that `train` writes.
pub fn model(train: impl FnOnce(&mut Writer) -> usize) -> Model {
    let mut writer = Writer::default();
    let tags = (0..TAGS).map(|tag| TagInfo { name: format!("T{tag}"), ..TagInfo::default() }).collect();
    Metadata { tags, search: SearchDefaults { beam: 4, margin: Some(640) }, ..Metadata::default() }.write(&mut writer);
    StoredAlphabet::write(&alphabet(), &mut writer);
    assert!(train(&mut writer) > 100, "the weights are too few to show anything");
    Model::from_bytes("test", &writer.finish()).unwrap()
}

/// Every way to cut `len` atoms and to give the words `tags`.
pub fn every_analysis(len: usize, tags: usize) -> Vec<Vec<Word>> {
    let ending = |start| {
        every_analysis(start, tags).into_iter().flat_map(move |before| {
            (0..tags).map(move |tag| [&before[..], &[Word { end: len as u16, tag: TagId(tag as u8) }]].concat())
        })
    };
    if len == 0 { vec![vec![]] } else { (0..len).flat_map(ending).collect() }
}

/// `len` atoms, about one in `rarity` with a marked gap, and as many with each kind of hint.
pub fn marked(random: &mut Random, len: usize, rarity: usize) -> Vec<Atom> {
    let mut atoms = random_example(random, len, TAGS).atoms[..len].to_vec();
    for atom in &mut atoms {
        let tag = random.below(TAGS) as u8;
        let mut choice = || random.below(2 * rarity).min(2);
        atom.gap = [Gap::Cut, Gap::Join, Gap::Free][choice()];
        atom.hint = Hint {
            cut: [2, -9, 0][choice()],
            tag: [TagHint::Fixed(tag), TagHint::Likely(tag), TagHint::Any][choice()],
        };
    }
    atoms[0].gap = Gap::Cut;
    atoms
}

pub fn obeys_gaps(atoms: &[Atom], words: &[Word]) -> bool {
    words.last().is_some_and(|last| usize::from(last.end) == atoms.len())
        && spans(words)
            .all(|word| atoms[word.start].gap != Gap::Join && atoms[word][1..].iter().all(|atom| atom.gap != Gap::Cut))
}

fn decode(engine: &dyn Engine, atoms: &[Atom], scratch: &mut Scratch) -> (Vec<Word>, i32) {
    let mut words = Vec::new();
    engine.decode(atoms, scratch, &mut words);
    let merit = engine.merit(scratch, &words);
    (words, merit)
}

/// What the tagger asks of every engine.
pub fn check_contract(engine: &dyn Engine) {
    let (mut random, mut scratch) = (Random::new(3), Scratch::default());
    let mut texts = Vec::from_iter((1..200).map(|round| marked(&mut random, 1 + round % 40, 1 + round % 5)));
    for gap in [Gap::Free, Gap::Join, Gap::Cut] {
        let atom = Atom { gap, ..texts[0][0] };
        texts.push([vec![texts[0][0]], vec![atom; PIECE_CHARS - 1]].concat());
    }
    for atoms in &texts {
        let (words, merit) = decode(engine, atoms, &mut scratch);
        assert!(obeys_gaps(atoms, &words), "{atoms:?} gave {words:?}");
        for (span, word) in spans(&words).zip(&words) {
            assert!(!matches!(atoms[span.start].hint.tag, TagHint::Fixed(tag) if tag != word.tag.0), "{atoms:?}");
        }
        assert_eq!((words, merit), decode(engine, atoms, &mut Scratch::default()), "a used scratch changed the answer");
    }

    let (mut favoured, mut worse) = (0, 0);
    for _ in 0..100 {
        let mut atoms = marked(&mut random, 8, usize::MAX / 2);
        let (words, merit) = decode(engine, &atoms, &mut scratch);
        let cuts = |words: &[Word]| words.iter().any(|word| word.end == 4);
        let mut pushed = atoms.clone();
        pushed[4].hint.cut = if cuts(&words) { i8::MIN } else { i8::MAX };
        assert_ne!(cuts(&decode(engine, &pushed, &mut scratch).0), cuts(&words), "strong evidence was ignored");
        (pushed[4].hint.cut, pushed[4].gap) = (0, if cuts(&words) { Gap::Join } else { Gap::Cut });
        worse += usize::from(decode(engine, &pushed, &mut scratch).1 < merit);
        let other = (words[0].tag.0 + 1) % TAGS as u8;
        atoms[0].hint.favour(other);
        favoured += usize::from(decode(engine, &atoms, &mut scratch).0[0].tag.0 == other);
    }
    assert!(favoured > 10, "a likely tag won {favoured} times in 100");
    assert!(worse > 80, "overruling the engine lowered its merit {worse} times in 100");
}
