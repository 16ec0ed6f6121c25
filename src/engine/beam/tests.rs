//! The search against brute force, and the compiled model against the features that trained it.

use std::collections::HashMap;

use fearless_simd::Simd;

use super::features::{Features, Freedom, Leaning, Scorer};
use super::hypothesis::Action;
use super::pruning::Dictionaries;
use super::update::replay;
use super::*;
use crate::engine::Example;
use crate::learn::{Average, Random};
use crate::model::{Metadata, StoredAlphabet, TagId, TagInfo, Writer};
use crate::text::{AlphabetTables, Class, Gap, Hint, Symbol};

/// The classes' own symbols, then the letters a to j.
pub const SYMBOLS: usize = Class::COUNT + 10;
const SETS: [FeatureSet; 2] = [FeatureSet::Fast, FeatureSet::Paper];
/// One for each row width.
const TAG_COUNTS: [usize; 6] = [3, 20, 44, 60, 100, 254];

/// Reads `ab/0 c/1`, where a letter is an atom and a number a tag.
pub fn example(text: &str) -> Example {
    let mut example = Example::default();
    for (word, tag) in text.split(' ').map(|token| token.split_once('/').unwrap()) {
        let symbol = |letter: u8| Symbol(Class::COUNT as u16 + u16::from(letter - b'a'));
        example.atoms.extend(word.bytes().map(|letter| Atom::new(symbol(letter), Class::HAN, Gap::Free)));
        example.words.push(Word { end: example.atoms.len() as u16, tag: TagId(tag.parse().unwrap()) });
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

pub fn alphabet() -> AlphabetTables {
    let names = Class::NAMES.map(String::from).into_iter().chain(('a'..='j').map(String::from)).collect();
    AlphabetTables { names, ..AlphabetTables::default() }
}

/// A model with the tags T0, T1, … and the sections that `compile` writes.
pub fn model(recipe: &Recipe, tags: usize, compile: impl FnOnce(&mut Writer)) -> (Model, BeamEngine) {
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

fn material(examples: &[Example], tags: usize) -> Material<'_> {
    Material { examples, lists: &[], symbols: SYMBOLS, tags, seed: 1, threads: 2 }
}

/// Trains on noise, which gives every template a spread of weights, and hands the result to `check`.
fn with_trained(set: FeatureSet, tags: usize, check: impl FnOnce(&mut Trained, &mut Random)) {
    let mut random = Random::new(tags as u64);
    let examples: Vec<_> = (0..1000).map(|_| random_example(&mut random, 6, tags)).collect();
    let mut recipe = set.recipe(usize::MAX);
    // Wide enough for the search to get every doubt.
    recipe.search.beam = 16;
    let mut trainer = Trainer::new(material(&examples, tags), &recipe);
    (0..examples.len()).for_each(|index| _ = trainer.learn(index, random.draw()));
    let weights: Vec<Weight> = trainer.averages().iter().filter_map(Average::quantised).collect();
    let (_, engine) = model(&recipe, tags, |writer| trainer.compile(&weights, writer));
    let by_key = weights.iter().map(|weight| ((weight.key, weight.lane), weight.value.into())).collect();
    check(&mut Trained { weights, by_key, engine }, &mut random);
}

struct Trained {
    weights: Vec<Weight>,
    by_key: HashMap<(u64, u8), i32>,
    engine: BeamEngine,
}

/// Something to work out from a piece's features, whatever their type.
trait Question {
    type Answer;
    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Scorer<'a, F>>) -> Self::Answer;
}

impl Trained {
    fn ask<Q: Question>(&self, atoms: &[Atom], question: Q) -> Q::Answer {
        let (engine, mut board) = (&self.engine, Board::new());
        match &engine.compiled {
            Compiled::Fast(compiled) => {
                compiled.stages(engine.vectors).prepare(atoms, engine.limits.beam, None, &mut board);
                question.ask(engine.problem((board.templates(), compiled.scorer()), atoms))
            }
            Compiled::Paper(compiled) => question.ask(engine.problem(compiled.prepare(atoms, engine.limits), atoms)),
        }
    }
}

/// The score of `actions` as the plain sum of the quantised weights of the features that an update would change.
fn plain_sum(features: &impl Features, tags: usize, actions: &[Action], weights: &HashMap<(u64, u8), i32>) -> i32 {
    let (mut agenda, mut sum) = (Agenda::default(), 0);
    agenda.start(tags);
    replay(features, &mut agenda, 0, 0, actions, |_, key, lane| sum += weights.get(&(key, lane)).unwrap_or(&0));
    let given = |(at, &action): (usize, &Action)| {
        let Action::Separate(TagId(tag)) = action else { return 0 };
        let leaning = features.leaning(at).map(|Leaning { tags, others }| {
            tags.into_iter().rfind(|&(leaned_to, _)| leaned_to == tag).map_or(others, |(_, score)| score)
        });
        i32::from(features.step(at).evidence + leaning.unwrap_or(0))
    };
    sum + actions.iter().enumerate().map(given).sum::<i32>()
}

fn allowed_actions(features: &impl Features, at: usize, tags: usize) -> Vec<Action> {
    let step = features.step(at);
    let tags = if step.choice.freedom == Freedom::Any {
        0..tags
    } else {
        step.choice.tag.index()..step.choice.tag.index() + 1
    };
    let separate = tags.map(|tag| Action::Separate(TagId(tag as u8)));
    separate.chain((step.gap == Gap::Free).then_some(Action::Append)).collect()
}

/// The best plain sum over every analysis, and that of these words, whose ends count steps.
struct BestAndFound<'a>(&'a Trained, Vec<Word>);

impl Question for BestAndFound<'_> {
    type Answer = [i32; 2];

    fn ask<'a, F: Features>(self, Problem { features, limits, .. }: Problem<'a, F, impl Scorer<'a, F>>) -> [i32; 2] {
        let mut analyses = vec![vec![]];
        for at in 0..features.steps() {
            let actions = allowed_actions(&features, at, limits.tags);
            analyses = analyses
                .iter()
                .flat_map(|so_far| actions.iter().map(move |&next| [so_far, &[next][..]].concat()))
                .collect();
        }
        let starts = Example { words: self.1, ..Example::default() }.tags_by_atom();
        let last = features.steps().checked_sub(1).map(|at| Some(features.step(at).choice.tag));
        let found =
            Vec::from_iter(starts.into_iter().chain(last).map(|tag| tag.map_or(Action::Append, Action::Separate)));
        assert!(analyses.contains(&found));
        let sum = |actions: &Vec<Action>| plain_sum(&features, limits.tags, actions, &self.0.by_key);
        [analyses.iter().map(sum).max().unwrap(), sum(&found)]
    }
}

/// The compiled score of a random analysis, and its plain sum.
struct CompiledAndPlain<'a>(&'a Trained, &'a mut Random);

impl Question for CompiledAndPlain<'_> {
    type Answer = [i32; 2];

    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Scorer<'a, F>>) -> [i32; 2] {
        let (features, tags) = (problem.features, problem.limits.tags);
        let actions = Vec::from_iter((0..features.steps()).map(|at| {
            let allowed = allowed_actions(&features, at, tags);
            allowed[if self.1.below(3) == 0 { allowed.len() - 1 } else { self.1.below(allowed.len()) }]
        }));
        [run_portable(tags, Rescore(problem, &actions)), plain_sum(&features, tags, &actions, &self.0.by_key)]
    }
}

struct Rescore<'a, 'b, F, W>(Problem<'a, F, W>, &'b [Action]);

impl<'a, F: Features, W: Scorer<'a, F>> Kernel for Rescore<'a, '_, F, W> {
    type Output = i32;

    fn run<S: Simd, const N: usize>(self, simd: S) -> i32 {
        Search::<_, _, S, N>::new(simd, self.0).score(self.1)
    }
}

fn decode(engine: &BeamEngine, atoms: &[Atom]) -> Vec<Word> {
    let mut words = Vec::new();
    engine.decode(atoms, &mut crate::engine::Scratch::default(), &mut words);
    words
}

#[test]
fn a_wide_beam_finds_the_best_score_of_exhaustive_search() {
    for (set, (tags, longest)) in SETS.into_iter().flat_map(|set| [(set, (3, 7)), (set, (20, 3))]) {
        with_trained(set, tags, |trained, random| {
            trained.engine.limits = Limits { beam: 10_000, margin: None, ..trained.engine.limits };
            trained.engine.pruning = None;
            let mut with_a_choice = 0;
            for round in 0..56 {
                let atoms = &random_example(random, longest, tags).atoms[..=round % longest];
                let (mut scratch, mut words) = (crate::engine::Scratch::default(), Vec::new());
                trained.engine.decode(atoms, &mut scratch, &mut words);
                let searched = if set == FeatureSet::Fast { scratch.beam.searched } else { words };
                with_a_choice += usize::from(searched.len() > 1);
                let [best, found] = trained.ask(atoms, BestAndFound(trained, searched));
                assert_eq!(found, best, "{set:?}, {atoms:?}");
            }
            assert!(with_a_choice > 10, "{set:?}: too little was searched to show anything");
        });
    }
}

#[test]
fn every_gap_and_fixed_tag_is_obeyed() {
    for set in SETS {
        with_trained(set, 20, |trained, random| {
            for words in 1..60 {
                let mut example = random_example(random, words, 20);
                for (atom, tag) in example.tags_by_atom().into_iter().enumerate() {
                    example.atoms[atom].gap = if tag.is_some() { Gap::Cut } else { Gap::Join };
                    example.atoms[atom].hint = tag.map(|tag| Hint::must_be(tag.0)).unwrap_or_default();
                }
                assert_eq!(decode(&trained.engine, &example.atoms), example.words, "{set:?}");
            }
        });
    }
}

#[test]
fn the_compiled_score_of_any_analysis_is_the_sum_of_its_quantised_training_features() {
    for (set, tags) in SETS.into_iter().flat_map(|set| TAG_COUNTS.map(|tags| (set, tags))) {
        with_trained(set, tags, |trained, random| {
            let mut distinct = std::collections::HashSet::new();
            for words in 1..40 {
                let atoms = random_example(random, words, tags).atoms;
                let [compiled, plain] = trained.ask(&atoms, CompiledAndPlain(trained, random));
                assert_eq!(compiled, plain, "{set:?}, {tags} tags");
                distinct.insert(compiled);
            }
            assert!(distinct.len() > 10, "the weights are too flat to show anything");
        });
    }
}

#[test]
fn a_model_gives_back_exactly_the_weights_that_were_compiled() {
    for set in SETS {
        with_trained(set, 20, |trained, _| {
            let mut stored = trained.engine.stored_weights();
            stored.sort();
            assert!(stored.len() > 1000 && stored == trained.weights, "{set:?}");
        });
    }
}

#[test]
fn the_vector_and_portable_paths_agree() {
    for (set, tags) in SETS.into_iter().flat_map(|set| TAG_COUNTS.map(|tags| (set, tags))) {
        with_trained(set, tags, |trained, random| {
            let texts: Vec<_> = (1..20).map(|words| random_example(random, 5 * words, tags).atoms).collect();
            let mut decode_all = |vectors| {
                trained.engine.vectors = vectors;
                texts.iter().map(|atoms| decode(&trained.engine, atoms)).collect::<Vec<_>>()
            };
            assert_eq!(decode_all(Vectors::detect()), decode_all(Vectors::portable()), "{set:?}, {tags} tags");
        });
    }
}

#[test]
fn of_the_separate_actions_that_share_a_signature_only_one_lives() {
    with_trained(FeatureSet::Paper, 3, |trained, random| {
        let (engine, mut scratch) = (&mut trained.engine, crate::engine::Scratch::default());
        (engine.limits.beam, engine.pruning) = (1000, None);
        let mut atoms = random_example(random, 5, 3).atoms[..5].to_vec();
        atoms[1..].iter_mut().for_each(|atom| atom.gap = Gap::Free);
        engine.decode(&atoms, &mut scratch, &mut Vec::new());
        // After the final action: one for each of the five last words with each of three tags, out of 768 analyses.
        assert_eq!(scratch.beam.agenda.beam().len(), 15);
        engine.limits.signature = false;
        engine.decode(&atoms, &mut scratch, &mut Vec::new());
        assert_eq!(scratch.beam.agenda.beam().len(), 768);
    });
}

#[test]
fn the_dictionaries_prune_as_the_paper_says() {
    let mut examples = vec![example("ab/0 c/1"); 600];
    examples.extend(["de/0", "fgh/0", "i/2"].map(example));
    let dictionaries = Dictionaries::count(&examples, 3, None, &[]);
    let (rules, [open, closed, rare]) = (dictionaries.view(), [0, 1, 2].map(TagId));
    let atoms = |word: &str| example(&format!("{word}/0")).atoms;
    assert_eq!(dictionaries.closed_tags(), [closed]);

    assert!(rules.may_grow(open, 2) && !rules.may_grow(open, 3) && !rules.may_grow(closed, 1));
    assert!(
        rules.may_end(open, rules.ending(&atoms("ab"))) && !rules.may_end(rare, rules.ending(&atoms("ab"))),
        "a frequent word keeps its tags"
    );
    assert!(
        rules.may_end(rare, rules.ending(&atoms("de"))) && rules.may_end(open, rules.ending(&atoms("jj"))),
        "others take any open tag"
    );
    assert!(
        rules.may_end(closed, rules.ending(&atoms("c"))) && !rules.may_end(closed, rules.ending(&atoms("j"))),
        "a closed tag keeps its words"
    );
    assert!(rules.may_start(closed, atoms("c")[0].symbol) && !rules.may_start(closed, atoms("a")[0].symbol));
    assert!(rules.may_start(open, atoms("j")[0].symbol));
    assert_eq!(Dictionaries::count(&examples, 3, Some(&[rare]), &[]).closed_tags(), [rare]);

    let parts = [Ablation::LongestWord, Ablation::TagDictionary, Ablation::FirstCharacters];
    for off in parts {
        let dictionaries = Dictionaries::count(&examples, 3, None, &[off]);
        let rules = dictionaries.view();
        let ends = [(rare, "ab"), (closed, "j")].map(|(tag, word)| rules.may_end(tag, rules.ending(&atoms(word))));
        let allowed = [rules.may_grow(open, 3), ends[0], rules.may_start(closed, atoms("a")[0].symbol)];
        assert!(allowed == parts.map(|part| part == off) && ends[0] == ends[1], "{off:?}");
    }
}

#[test]
fn text_that_the_dictionaries_forbid_outright_is_still_tagged() {
    let examples = [example("a/0 b/0")];
    let recipe = Recipe { closed_tags: Some(vec![TagId(0)]), ..FeatureSet::Paper.recipe(usize::MAX) };
    let trainer = Trainer::new(material(&examples, 1), &recipe);
    let (_, engine) = model(&recipe, 1, |writer| trainer.compile(&[], writer));
    assert_eq!(decode(&engine, &example("jjaj/0").atoms).last().map(|word| word.end), Some(4));
}

#[test]
fn lines_that_are_decoded_together_get_the_words_that_they_get_alone() {
    with_trained(FeatureSet::Fast, 20, |trained, random| {
        for _ in 0..200 {
            let (mut atoms, mut expected) = (Vec::new(), Vec::new());
            for words in (0..8).map(|_| random.below(12)).collect::<Vec<_>>() {
                let line = if words == 0 { Vec::new() } else { random_example(random, words, 20).atoms };
                let alone = if words == 0 { Vec::new() } else { decode(&trained.engine, &line) };
                expected.extend(alone.iter().map(|word| Word { end: word.end + atoms.len() as u16, ..*word }));
                atoms.extend(line.into_iter().chain([Atom::default(); 2]));
            }
            let mut together = decode(&trained.engine, &atoms);
            together.retain(|word| atoms[usize::from(word.end) - 1].class != Class::EDGE);
            assert_eq!(together, expected);
        }
    });
}
