//! The search against brute force, and the compiled model against the features that trained it.

use std::collections::{HashMap, HashSet};

use fearless_simd::Simd;

use super::{Recipe, Trainer};
use crate::engine::beam::early_update::replay;
use crate::engine::beam::features::{Features, Freedom};
use crate::engine::beam::weights::Weights;
use crate::engine::beam::{Action, Agenda, Decoder, Hypothesis, Marginals, Problem, Rescore, Score};
use crate::engine::{BeamEngine, Engine, Example, FeatureSet, Scratch, Word};
use crate::learn::{Random, Weight};
use crate::model::TagId;
use crate::simd::{Kernel, Vectors, Width, run_portable};
use crate::text::{Atom, Class, Gap, Hint};
use crate::train::testing::{beam_model, example, material, random_example};

const SETS: [FeatureSet; 2] = [FeatureSet::Fast, FeatureSet::Paper];
/// One for each width of row.
const TAG_COUNTS: [usize; 6] = [3, 20, 44, 60, 100, 254];

struct Trained {
    weights: Vec<Weight>,
    by_key: HashMap<(u64, u8), i32>,
    engine: BeamEngine,
}

/// Trains on noise, which gives every template a spread of weights. The generator is for more such noise.
fn train(set: FeatureSet, tags: usize) -> (Trained, Random) {
    let mut random = Random::new(tags as u64);
    let examples: Vec<_> = (0..1000).map(|_| random_example(&mut random, 6, tags)).collect();
    let mut recipe = Recipe::fresh(set, usize::MAX);
    // Wide enough for the search to run over every atom.
    recipe.search.beam = 16;
    let mut trainer = Trainer::new(material(&examples, tags), &recipe);
    for index in 0..examples.len() {
        trainer.learn(index, random.draw());
    }
    let weights = trainer.weights();
    let (_, engine) = beam_model(&recipe, tags, |writer| trainer.write(&weights, writer));
    let by_key = weights.iter().map(|weight| ((weight.key, weight.lane), weight.value.into())).collect();
    (Trained { weights, by_key, engine }, random)
}

/// Something to work out from a piece's features, whatever their type.
trait Question {
    /// Returns two scores that should be equal.
    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Weights<'a, F::Feature>>) -> [Score; 2];
}

impl Trained {
    fn ask(&self, atoms: &[Atom], question: impl Question) -> [Score; 2] {
        match &self.engine {
            BeamEngine::Fast(engine) => {
                let mut scratch = Scratch::default();
                engine.decode(atoms, &mut scratch, &mut Vec::new());
                question.ask(engine.analyser().problem(atoms, scratch.fast.stages.as_ref().unwrap()))
            }
            BeamEngine::Paper(engine) => question.ask(engine.problem(atoms)),
        }
    }

    fn decoder(&mut self) -> &mut Decoder {
        match &mut self.engine {
            BeamEngine::Fast(engine) => &mut engine.decoder,
            BeamEngine::Paper(engine) => &mut engine.decoder,
        }
    }

    fn stop_pruning(&mut self) {
        self.decoder().limits.beam = 10_000;
        self.decoder().limits.margin = None;
        self.decoder().dictionaries = None;
    }

    fn decode_in(&self, atoms: &[Atom], scratch: &mut Scratch) -> Vec<Word> {
        let mut words = Vec::new();
        match &self.engine {
            BeamEngine::Fast(engine) => engine.decode(atoms, scratch, &mut words),
            BeamEngine::Paper(engine) => engine.decode(atoms, scratch, &mut words),
        }
        words
    }

    fn decode(&self, atoms: &[Atom]) -> Vec<Word> {
        self.decode_in(atoms, &mut Scratch::default())
    }

    /// The score of `actions` as the plain sum of the quantised weights that an update would change.
    fn plain_sum(&self, features: &impl Features, tags: usize, actions: &[Action]) -> Score {
        let mut agenda = Agenda::default();
        agenda.reset(Hypothesis::empty(tags));
        let mut sum = Score::ZERO;
        replay(features, &mut agenda, 0, 0, actions, |_, key, lane| {
            sum.0 += self.by_key.get(&(key, lane)).unwrap_or(&0)
        });
        // Replaying leaves one hypothesis for each step.
        for (at, (&action, from)) in actions.iter().zip(agenda.history()).enumerate() {
            let Action::Separate(tag) = action else { continue };
            sum += features.given(at).evidence + run_portable(tags, WordEvidence { features, at, from });
            sum += Score::of(features.tag_prior(at).map_or(0, |prior| prior.as_flattened()[tag.index()]));
        }
        sum
    }
}

struct WordEvidence<'a, F> {
    features: &'a F,
    at: usize,
    from: &'a Hypothesis,
}

impl<F: Features> Kernel for WordEvidence<'_, F> {
    type Output = Score;

    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) -> Score {
        self.features.word_evidence(width, self.at, self.from)
    }
}

fn every_analysis(features: &impl Features, tags: usize) -> Vec<Vec<Action>> {
    let mut analyses = vec![vec![]];
    for at in 0..features.steps() {
        let actions = allowed_actions(features, at, tags);
        let longer = |so_far: &Vec<Action>| Vec::from_iter(actions.iter().map(|&next| [so_far, &[next][..]].concat()));
        analyses = analyses.iter().flat_map(longer).collect();
    }
    analyses
}

fn allowed_actions(features: &impl Features, at: usize, tags: usize) -> Vec<Action> {
    let given = features.given(at);
    let is_allowed = |&tag: &TagId| tag == given.choice.tag || given.choice.freedom == Freedom::Any;
    // The boundary is never a free choice.
    let count = if given.choice.freedom == Freedom::Any { tags } else { tags + 1 };
    let separate = (0..count).map(|tag| TagId(tag as u8)).filter(is_allowed).map(Action::Separate);
    separate.chain((given.gap == Gap::Free).then_some(Action::Append)).collect()
}

/// The best plain sum over every analysis, and that of the `searched` words, whose ends count steps.
struct BestAndFound<'a> {
    trained: &'a Trained,
    searched: Vec<Word>,
}

impl Question for BestAndFound<'_> {
    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Weights<'a, F::Feature>>) -> [Score; 2] {
        let Problem { features, limits, .. } = problem;
        let analyses = every_analysis(&features, limits.tags);
        let starts = Example { words: self.searched, ..Example::default() }.tags_by_atom();
        let last = features.steps().checked_sub(1).map(|at| Some(features.given(at).choice.tag));
        let found =
            Vec::from_iter(starts.into_iter().chain(last).map(|tag| tag.map_or(Action::Append, Action::Separate)));
        assert!(analyses.contains(&found));
        let sum = |actions: &Vec<Action>| self.trained.plain_sum(&features, limits.tags, actions);
        [analyses.iter().map(sum).max().unwrap(), sum(&found)]
    }
}

/// The sum of the costs that the agenda gives each action of each step, and that of those from exhaustive search.
struct ReadAndTrue<'a> {
    trained: &'a Trained,
    agenda: &'a Agenda,
}

impl Question for ReadAndTrue<'_> {
    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Weights<'a, F::Feature>>) -> [Score; 2] {
        let Problem { features, limits, .. } = problem;
        let mut best_with = HashMap::new();
        for actions in every_analysis(&features, limits.tags) {
            let score = self.trained.plain_sum(&features, limits.tags, &actions);
            for place in actions.into_iter().enumerate() {
                best_with.entry(place).and_modify(|best: &mut Score| *best = score.max(*best)).or_insert(score);
            }
        }
        let best = *best_with.values().max().unwrap();
        let mut marginals = Marginals::default();
        marginals.find(problem, self.agenda, Score(5000));
        assert_eq!(marginals.by_action.len(), best_with.len());
        let mut sums = [Score::ZERO; 2];
        for marginal in &marginals.by_action {
            let true_cost = best - best_with[&(marginal.at, marginal.action)];
            assert_eq!(marginal.cost, true_cost, "{:?} at {}", marginal.action, marginal.at);
            sums = [sums[0] + marginal.cost, sums[1] + true_cost];
        }
        sums
    }
}

/// The compiled score of a random analysis, and its plain sum.
struct CompiledAndPlain<'a> {
    trained: &'a Trained,
    random: &'a mut Random,
}

impl Question for CompiledAndPlain<'_> {
    fn ask<'a, F: Features>(self, mut problem: Problem<'a, F, impl Weights<'a, F::Feature>>) -> [Score; 2] {
        let Problem { features, limits, .. } = problem;
        let mut actions = Vec::new();
        for at in 0..features.steps() {
            let allowed = allowed_actions(&features, at, limits.tags);
            let choice = if self.random.below(3) == 0 { allowed.len() - 1 } else { self.random.below(allowed.len()) };
            actions.push(allowed[choice]);
        }
        problem.dictionaries = None;
        let compiled = run_portable(limits.tags, Rescore { problem, actions: &actions });
        [compiled, self.trained.plain_sum(&features, limits.tags, &actions)]
    }
}

#[test]
fn a_wide_beam_finds_the_best_score_of_exhaustive_search() {
    for (set, (tags, longest)) in SETS.into_iter().flat_map(|set| [(set, (3, 7)), (set, (20, 3))]) {
        let (mut trained, mut random) = train(set, tags);
        trained.stop_pruning();
        let mut with_a_choice = 0;
        for round in 0..56 {
            let atoms = &random_example(&mut random, longest, tags).atoms[..=round % longest];
            let mut scratch = Scratch::default();
            let words = trained.decode_in(atoms, &mut scratch);
            let searched = if set == FeatureSet::Fast { scratch.fast.searched } else { words };
            with_a_choice += usize::from(searched.len() > 1);
            let [best, found] = trained.ask(atoms, BestAndFound { trained: &trained, searched });
            assert_eq!(found, best, "{set:?}, {atoms:?}");
        }
        assert!(with_a_choice > 10, "{set:?}: too little was searched to show anything");
    }
}

#[test]
fn with_no_pruning_the_agenda_gives_each_action_the_cost_that_exhaustive_search_does() {
    for set in SETS {
        let (mut trained, mut random) = train(set, 3);
        trained.stop_pruning();
        for round in 0..30 {
            let atoms = &random_example(&mut random, 5, 3).atoms[..=round % 5];
            let mut scratch = Scratch::default();
            trained.decode_in(atoms, &mut scratch);
            let [read, expected] = trained.ask(atoms, ReadAndTrue { trained: &trained, agenda: &scratch.beam.agenda });
            assert!(read == expected && read > Score::ZERO, "{set:?}, {atoms:?}");
        }
    }
}

#[test]
fn from_a_beam_of_sixteen_on_every_free_gap_and_tag_is_searched() {
    let (mut trained, mut random) = train(FeatureSet::Fast, 20);
    let atoms = random_example(&mut random, 200, 20).atoms;
    let steps = [1, 4, 15, 16, 32].map(|beam| {
        trained.decoder().limits.beam = beam;
        trained.ask(&atoms, StepsAndChoices)
    });
    let free_gaps = atoms.iter().filter(|atom| atom.gap == Gap::Free).count() as i32;
    assert_eq!(steps[0], [Score(0); 2]);
    assert!(steps[0][1] < steps[1][1] && steps[1][1] < steps[2][1] && steps[2][1] < steps[3][1]);
    assert_eq!(steps[3..], [[Score(atoms.len() as i32), Score(free_gaps)]; 2]);
}

/// How many steps have a free tag, and how many a free gap.
struct StepsAndChoices;

impl Question for StepsAndChoices {
    fn ask<'a, F: Features>(self, problem: Problem<'a, F, impl Weights<'a, F::Feature>>) -> [Score; 2] {
        let given = || (0..problem.features.steps()).map(|at| problem.features.given(at));
        let free_tags = given().filter(|given| given.choice.freedom == Freedom::Any).count();
        [free_tags, given().filter(|given| given.gap == Gap::Free).count()].map(|count| Score(count as i32))
    }
}

#[test]
fn skipping_the_tags_changes_no_cut() {
    let (mut trained, mut random) = train(FeatureSet::Fast, 20);
    let mut untagged = Scratch::default();
    untagged.cuts_only = true;
    for round in 0..400 {
        trained.decoder().limits.beam = [1, 2, 3, 4, 16][round % 5];
        let atoms = random_example(&mut random, 1 + round, 20).atoms;
        let ends = |words: Vec<Word>| Vec::from_iter(words.iter().map(|word| word.end));
        assert_eq!(ends(trained.decode_in(&atoms, &mut untagged)), ends(trained.decode(&atoms)), "round {round}");
    }
}

#[test]
fn every_gap_and_fixed_tag_is_obeyed() {
    for set in SETS {
        let (trained, mut random) = train(set, 20);
        for words in 1..60 {
            let mut example = random_example(&mut random, words, 20);
            for (atom, tag) in example.tags_by_atom().into_iter().enumerate() {
                example.atoms[atom].gap = if tag.is_some() { Gap::Cut } else { Gap::Join };
                example.atoms[atom].hint = tag.map(|tag| Hint::must_be(tag.0)).unwrap_or_default();
            }
            assert_eq!(trained.decode(&example.atoms), example.words, "{set:?}");
        }
    }
}

#[test]
fn the_compiled_score_of_any_analysis_is_the_sum_of_its_quantised_training_features() {
    for (set, tags) in SETS.into_iter().flat_map(|set| TAG_COUNTS.map(|tags| (set, tags))) {
        let (trained, mut random) = train(set, tags);
        let mut distinct = HashSet::new();
        for words in 1..40 {
            let atoms = random_example(&mut random, words, tags).atoms;
            let [compiled, plain] = trained.ask(&atoms, CompiledAndPlain { trained: &trained, random: &mut random });
            assert_eq!(compiled, plain, "{set:?}, {tags} tags");
            distinct.insert(compiled.0);
        }
        assert!(distinct.len() > 10, "the weights are too flat to show anything");
    }
}

#[test]
fn a_model_gives_back_exactly_the_weights_that_were_compiled() {
    for set in SETS {
        let (trained, _) = train(set, 20);
        let mut stored = trained.engine.stored_weights();
        stored.sort();
        assert!(stored.len() > 1000 && stored == trained.weights, "{set:?}");
    }
}

#[test]
fn the_vector_and_portable_paths_agree() {
    for (set, tags) in SETS.into_iter().flat_map(|set| TAG_COUNTS.map(|tags| (set, tags))) {
        let (mut trained, mut random) = train(set, tags);
        let texts: Vec<_> = (1..20).map(|words| random_example(&mut random, 5 * words, tags).atoms).collect();
        let mut decode_all = |vectors| {
            trained.decoder().vectors = vectors;
            texts.iter().map(|atoms| trained.decode(atoms)).collect::<Vec<_>>()
        };
        assert_eq!(decode_all(Vectors::detect()), decode_all(Vectors::portable()), "{set:?}, {tags} tags");
    }
}

#[test]
fn of_the_separate_actions_that_share_a_signature_only_one_lives() {
    for set in SETS {
        let (mut trained, mut random) = train(set, 3);
        trained.stop_pruning();
        let mut atoms = random_example(&mut random, 5, 3).atoms[..5].to_vec();
        for atom in &mut atoms[1..] {
            atom.gap = Gap::Free;
        }
        // The final action is at the first edge. `fast` has two edges before the atoms.
        let after_final_action = if set == FeatureSet::Fast { 8 } else { 6 };
        let alive = |trained: &Trained| {
            let mut scratch = Scratch::default();
            trained.decode_in(&atoms, &mut scratch);
            scratch.beam.agenda.beam_before(after_final_action).len()
        };
        // One for each of the five last words with each of three tags, out of 768 analyses.
        assert_eq!(alive(&trained), 15, "{set:?}");
        trained.decoder().limits.signature = false;
        assert_eq!(alive(&trained), 768, "{set:?}");
    }
}

#[test]
fn text_that_the_dictionaries_forbid_outright_is_still_tagged() {
    let examples = [example("a/0 b/0")];
    let recipe = Recipe { closed_tags: Some(vec![TagId(0)]), ..Recipe::fresh(FeatureSet::Paper, usize::MAX) };
    let trainer = Trainer::new(material(&examples, 1), &recipe);
    let (_, engine) = beam_model(&recipe, 1, |writer| trainer.write(&[], writer));
    let mut words = Vec::new();
    engine.into_engine().decode(&example("jjaj/0").atoms, &mut Scratch::default(), &mut words);
    assert_eq!(words.last().map(|word| word.end), Some(4));
}

#[test]
fn lines_that_are_decoded_together_get_the_words_that_they_get_alone() {
    let (mut trained, mut random) = train(FeatureSet::Fast, 20);
    for round in 0..400 {
        trained.decoder().limits.beam = [16, 4, 16, 12][round % 4];
        let mut atoms = Vec::new();
        let mut expected = Vec::new();
        for words in (0..8).map(|_| random.below(12)).collect::<Vec<_>>() {
            let line = if words == 0 { Vec::new() } else { random_example(&mut random, words, 20).atoms };
            let alone = if words == 0 { Vec::new() } else { trained.decode(&line) };
            expected.extend(alone.iter().map(|word| Word::new(word.end + atoms.len() as u16, word.tag)));
            atoms.extend(line.into_iter().chain([Atom::default(); 2]));
        }
        let mut together = trained.decode(&atoms);
        together.retain(|word| atoms[usize::from(word.end) - 1].class != Class::EDGE);
        assert_eq!(together, expected);
    }
}
