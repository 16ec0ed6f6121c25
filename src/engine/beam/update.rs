//! Learning from one example: search until the gold analysis falls off the beam, then update (figure 2 of the paper).

use fearless_simd::Simd;

use super::agenda::Agenda;
use super::features::{Features, Handicap, Scorer, Sink};
use super::hypothesis::{Action, Hypothesis, boundary};
use super::lanes::{Kernel, run_portable};
use super::pruning::Pruning;
use super::search::{Limits, Problem, Search};
use crate::engine::Example;
use crate::learn::{Change, Chunk, FREE_LANE, Handle, Perceptron, Weight, mix};
use crate::model::{TagId, Writer};
use crate::simd::members;
use crate::text::Atom;

/// The training side of a feature set.
pub trait Course {
    type Features<'a>: Features
    where
        Self: 'a;

    /// Gives ids to the words that `actions` make of `atoms` from the step `from` on, going on from `word`, since they are
    /// about to get weights.
    fn admit(&mut self, _atoms: &[Atom], _from: usize, _actions: &[Action], _word: u32) {}
    fn features<'a>(&'a self, atoms: &'a [Atom]) -> Self::Features<'a>;
    /// Writes sorted weights as a model's sections, with rows of `chunks` chunks.
    fn compile(&self, weights: &[Weight], chunks: usize, writer: &mut Writer);
}

/// How far the gold action must beat each kind of wrong one, in units of weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    pub missed_cut: i16,
    pub false_cut: i16,
    pub wrong_tag: i16,
}

/// How to learn from an example.
#[derive(Clone, Copy, Debug, Default)]
pub struct Method {
    pub costs: Costs,
    /// The share of features ignored at random, in 256ths.
    pub dropout: u8,
    /// Go on from the gold state right after an early update, instead of at the next sentence as the paper does.
    /// The second needs a feature set whose steps are atoms.
    pub resume: bool,
    /// The standard update: search on when the gold analysis is lost, and update once, on the whole example.
    pub search_to_end: bool,
}

/// The action of `example` at each step of `features`.
pub fn gold_actions(example: &Example, features: &impl Features, tags: usize) -> Vec<Action> {
    let mut by_atom = example.tags_by_atom();
    by_atom.push(Some(boundary(tags)));
    let action = |at: usize| match features.step(at).choice {
        choice if choice.is_settled() => Action::Separate(choice.tag),
        _ => by_atom[features.atom(at)].map_or(Action::Append, Action::Separate),
    };
    (0..features.steps()).map(action).collect()
}

pub struct Learner {
    pub perceptron: Perceptron,
    pub limits: Limits,
    pub method: Method,
    agenda: Agenda,
    changes: Vec<Change>,
}

impl Learner {
    pub fn new(perceptron: Perceptron, limits: Limits, method: Method) -> Self {
        Self { perceptron, limits, method, agenda: Agenda::default(), changes: Vec::new() }
    }

    /// Learns from the example that `course` has open, and returns the number of updates. `salt` seeds the dropout.
    pub fn learn(&mut self, course: &mut impl Course, pruning: Option<Pruning>, example: &Example, salt: u64) -> usize {
        let atoms = &example.atoms[..];
        let gold = gold_actions(example, &course.features(atoms), self.limits.tags);
        let dropout = Dropout { salt, share: self.method.dropout };
        self.agenda.start(self.limits.tags);
        let (mut from, mut updates) = (0, 0);
        while from < gold.len() {
            let origin = self.agenda.beam().start;
            let scorer = Practice { perceptron: &self.perceptron, dropout, gold: &gold, costs: self.method.costs };
            let (features, limits) = (course.features(atoms), self.limits);
            let problem = Problem { features, scorer, pruning, atoms, limits };
            let search = FollowGold { problem, agenda: &mut self.agenda, from, to_end: self.method.search_to_end };
            let Some(lost) = run_portable(limits.tags, search) else { break };

            let (right, wrong) = (&gold[from..=lost], &self.agenda.best_actions(from..lost + 1));
            for actions in [right, wrong] {
                course.admit(atoms, from, actions, self.agenda.arena()[origin].word);
            }
            self.early_update(&course.features(atoms), origin, from, right, wrong, dropout);
            updates += 1;
            from = lost + 1;
            if !self.method.resume {
                let next =
                    example.sentences.iter().map(|&end| end.into()).find(|end| (from..atoms.len()).contains(end));
                let Some(next) = next else { break };
                let (origin, skipped) = (self.agenda.beam().start, &gold[from..next]);
                course.admit(atoms, from, skipped, self.agenda.arena()[origin].word);
                replay(&course.features(atoms), &mut self.agenda, origin, from, skipped, |_, _, _| ());
                from = next;
            }
        }
        self.perceptron.tick();
        updates
    }

    /// Adds the features of `right` and subtracts those of `wrong`, which both go on from the hypothesis `origin` at
    /// the step `from`. The beam is left holding the gold state alone.
    fn early_update<F: Features>(
        &mut self,
        features: &F,
        origin: usize,
        from: usize,
        right: &[Action],
        wrong: &[Action],
        dropout: Dropout,
    ) {
        let shared = right.iter().zip(wrong).take_while(|(a, b)| a == b).count();
        let mut replay = |origin, from, actions, count| {
            replay(features, &mut self.agenda, origin, from, actions, |at, key, lane| {
                if count != 0 && dropout.keeps(key, at) {
                    self.changes.push(Change { key, lane, count });
                }
            })
        };
        let fork = replay(origin, from, &right[..shared], 0);
        replay(fork, from + shared, &wrong[shared..], -1);
        replay(fork, from + shared, &right[shared..], 1);
        self.perceptron.update(&mut self.changes);
    }
}

/// Takes `actions` from the hypothesis `index` at the step `from`, calling `visit` with the step, key and lane of
/// every weight that scores them. Returns the last hypothesis's index.
pub fn replay<F: Features>(
    features: &F,
    agenda: &mut Agenda,
    mut index: usize,
    from: usize,
    actions: &[Action],
    mut visit: impl FnMut(usize, u64, u8),
) -> usize {
    for (at, &action) in (from..).zip(actions) {
        let hypothesis = agenda.arena()[index];
        let next = successor(features, &hypothesis, index, at, action);
        let mut sink =
            Visit { chosen: next.tag, tag_free: F::TAG_FREE_WEIGHTS, visit: |key, lane| visit(at, key, lane) };
        if action == Action::Append {
            features.append(at, &hypothesis, &mut sink);
        } else {
            for group in members(features.groups(at).into(), 0) {
                features.position(at, group, &mut sink);
            }
            features.complete_word(at, &hypothesis, &mut sink);
            features.complete_tag(at, &hypothesis, &mut sink);
            features.separate(at, &hypothesis, agenda.arena(), &mut sink);
        }
        index = agenda.restart(next);
    }
    index
}

fn successor<F: Features>(features: &F, from: &Hypothesis, index: usize, at: usize, action: Action) -> Hypothesis {
    from.after(index, at, action, 0, features.word(at, (action == Action::Append).then_some(from)))
}

struct Visit<V> {
    chosen: TagId,
    tag_free: bool,
    visit: V,
}

impl<T: Copy + Into<u64>, V: FnMut(u64, u8)> Sink<T> for Visit<V> {
    fn row(&mut self, feature: T) {
        self.cell(feature, self.chosen);
    }

    fn cell(&mut self, feature: T, tag: TagId) {
        (self.visit)(feature.into(), tag.0);
        if self.tag_free {
            self.single(feature);
        }
    }

    fn single(&mut self, feature: T) {
        (self.visit)(feature.into(), FREE_LANE);
    }
}

/// Decided by a hash, so that the search and the update drop the same features.
#[derive(Clone, Copy)]
struct Dropout {
    salt: u64,
    share: u8,
}

impl Dropout {
    #[inline(always)]
    fn keeps(&self, key: u64, at: usize) -> bool {
        mix(key ^ self.salt.wrapping_mul(2 * at as u64 + 1)) as u8 >= self.share
    }
}

/// The weights as the search sees them in training.
#[derive(Clone, Copy)]
struct Practice<'a> {
    perceptron: &'a Perceptron,
    dropout: Dropout,
    gold: &'a [Action],
    costs: Costs,
}

impl<'a, F: Features> Scorer<'a, F> for Practice<'a> {
    type Rows<const N: usize> = &'a [[Chunk; N]];

    #[inline(always)]
    fn rows<const N: usize>(&self) -> Self::Rows<N> {
        self.perceptron.rows().as_chunks().0
    }

    #[inline(always)]
    fn find(&self, feature: F::Feature, at: usize) -> (i8, usize) {
        let key = feature.into();
        let handle = if self.dropout.keeps(key, at) { self.perceptron.find(key) } else { Handle::default() };
        (handle.free(), handle.row())
    }

    #[inline(always)]
    fn handicap(&self, at: usize) -> Option<Handicap> {
        let Costs { missed_cut, false_cut, wrong_tag } = self.costs;
        Some(match self.gold[at] {
            Action::Append => Handicap { append: -false_cut, tag: None },
            Action::Separate(tag) => Handicap { append: missed_cut - wrong_tag, tag: Some((tag, -wrong_tag)) },
        })
    }
}

/// Searches on from the gold state at `from`, and gives the step where the gold analysis is lost, or with
/// `to_end` the last step if it ever is.
struct FollowGold<'a, F> {
    problem: Problem<'a, F, Practice<'a>>,
    agenda: &'a mut Agenda,
    from: usize,
    to_end: bool,
}

impl<F: Features> Kernel for FollowGold<'_, F> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) -> Option<usize> {
        let search = Search::<_, _, S, N>::new(simd, self.problem);
        let actions = self.problem.scorer.gold;
        let mut gold = Some(self.agenda.beam().start);
        for (at, &action) in actions.iter().enumerate().skip(self.from) {
            let wanted = gold.map(|gold| self.agenda.arena()[gold].after(gold, at, action, 0, 0));
            search.step(at, self.agenda);
            gold = wanted
                .and_then(|wanted| self.agenda.beam().find(|&index| self.agenda.arena()[index].same_path(&wanted)));
            if gold.is_none() && !self.to_end {
                return Some(at);
            }
        }
        (gold != Some(self.agenda.best())).then_some(actions.len() - 1)
    }
}
