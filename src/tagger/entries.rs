//! Makes the dictionary entries found in a piece hold, or count, in its analysis.
//!
//! An entry that crosses no other becomes marks before the search. Where entries cross, the search first runs without
//! them. If it made a word of one, that one stands; if not, each is tried in a small window, and the best score wins.
//! So an engine needs to know nothing of dictionaries, and its search stays as lean as it is without them.

use std::ops::Range;

use super::placing::INSIDE;
use super::rules::free_tag_of_longer;
use crate::dict::{Dictionary, Label, Match, Matches, Part};
use crate::engine::{Engine, Scratch, Word};
use crate::text::{Atom, Class, ENTRY_CHARS, Gap, Hint};

/// The most alternatives that are tried at one place, which keeps the time linear in the text.
const MAX_CANDIDATES: usize = 8;
/// On each side of a place that is searched again: how many atoms may change, and how many more are only context.
const SLACK: usize = 2;
const CONTEXT: usize = 2;
/// In `prefer` mode, how far an entry pushes for a cut at its ends, in updates.
const EDGE_EVIDENCE: i8 = 2;
/// And for a cut anywhere inside an entry that is to be split.
const SPLIT_EVIDENCE: i8 = 28;

/// How far an entry of this many atoms pushes against a cut inside it. A short one is often found by chance.
fn inner_evidence(atoms: usize) -> i8 {
    match atoms {
        ..=2 => 9,
        3 => 16,
        _ => 40,
    }
}

#[derive(Default)]
pub struct Buffers {
    /// The analysis so far: for each atom, the label of the word that starts there.
    pub starts: Vec<Label>,
    /// The ranges of atoms where entries cross.
    crossings: Vec<Range<usize>>,
    /// The atoms that are being searched again, and their best words so far.
    window: Vec<Atom>,
    best: Vec<Word>,
}

/// Whether the gap before the atom `at` is inside one of the sorted `matches`.
pub fn lies_inside(matches: &[Match], at: usize) -> bool {
    let earlier = &matches[..matches.partition_point(|found| found.range().start < at)];
    let mut within_reach = earlier.iter().rev().take_while(|found| at - found.range().start < ENTRY_CHARS);
    within_reach.any(|found| found.range().end > at)
}

/// The sorted `matches` that lie in `range`, without those that are inside a longer one.
fn outermost(matches: &[Match], range: Range<usize>) -> impl Iterator<Item = Match> + Clone {
    let mut rest = &matches[matches.partition_point(|found| found.range().start < range.start)..];
    let mut covered_until = 0;
    std::iter::from_fn(move || {
        let fits = |found: &Match| found.range().end <= range.end;
        while let Some((&found, later)) = rest.split_first()
            && found.range().start < range.end
        {
            rest = later;
            let has_longer = later.first().is_some_and(|next| next.start == found.start && fits(next));
            if !has_longer && fits(&found) && found.end > covered_until {
                covered_until = found.end;
                return Some(found);
            }
        }
        None
    })
}

/// One piece under analysis.
pub struct Entries<'a> {
    pub engine: &'a dyn Engine,
    pub dictionary: &'a Dictionary,
    pub matches: &'a Matches,
    /// How many tags the model has. Higher labels are the dictionaries' own.
    pub model_tags: usize,
    pub atoms: &'a mut [Atom],
    pub scratch: &'a mut Scratch,
    pub words: &'a mut Vec<Word>,
    pub buffers: &'a mut Buffers,
}

impl<'a> Entries<'a> {
    /// Analyses the piece with the entries as constraints. Returns whether they changed after its first search.
    pub fn force(&mut self) -> bool {
        self.buffers.crossings.clear();
        let mut found = outermost(&self.matches.words, 0..self.atoms.len()).peekable();
        while let Some(first) = found.next() {
            let mut end = first.end;
            while let Some(crossing) = found.next_if(|next| next.start < end) {
                end = crossing.end;
            }
            if end == first.end {
                self.mark(first);
            } else {
                self.buffers.crossings.push(first.start.into()..end.into());
            }
        }
        self.search();
        let mut later = &self.matches.words[..];
        for index in 0..self.buffers.crossings.len() {
            let range = self.buffers.crossings[index].clone();
            let starting_before =
                |matches: &[Match], at| matches.iter().take_while(|found| found.range().start < at).count();
            later = &later[starting_before(later, range.start)..];
            self.resolve_crossing(&later[..starting_before(later, range.end)], range);
        }
        // A split can make a word of a neighbour that must be split too. Each adds a cut for good, so this ends.
        let mut has_changed = !self.buffers.crossings.is_empty();
        let mut has_split = true;
        while has_split {
            has_split = false;
            for &found in &self.matches.splits {
                has_split |= self.split(found);
            }
            has_changed |= has_split;
        }
        self.apply_labels(0);
        has_changed
    }

    /// Analyses the piece with the entries as evidence.
    pub fn prefer(&mut self) {
        let mut forced_until = 0;
        for found in outermost(&self.matches.words, 0..self.atoms.len()) {
            if found.start < forced_until {
                continue;
            }
            let spans_cut = self.atoms[found.range()][1..].iter().any(|atom| atom.gap == Gap::Cut);
            if spans_cut {
                // No evidence can outweigh whitespace or a mark, and such an entry is hardly found by chance.
                self.mark(found);
                forced_until = found.end;
            } else {
                for (word, label) in place_parts(found.start.into(), self.parts(found)) {
                    self.add_evidence(word, label);
                }
            }
        }
        for found in &self.matches.splits {
            for atom in &mut self.atoms[found.range()][1..] {
                atom.hint.cut = SPLIT_EVIDENCE;
            }
        }
        self.search();
        // The model has weighed the tags that it knows.
        self.apply_labels(self.model_tags);
    }

    #[inline]
    fn add_evidence(&mut self, word: Range<usize>, label: Option<Label>) {
        for (at, atom) in self.atoms.iter_mut().enumerate().take(word.end + 1).skip(word.start) {
            let is_edge = at == word.start || at == word.end;
            let push = if is_edge { EDGE_EVIDENCE } else { -inner_evidence(word.len()) };
            // Where entries cross they disagree, and the model is left alone.
            let is_disputed = atom.hint.cut.signum() == -push.signum();
            atom.hint.cut = if is_disputed { 0 } else { push };
        }
        if let Some(tag) = model_tag(label, self.model_tags) {
            self.atoms[word.start].hint.favour(tag);
        }
    }

    fn parts(&self, found: Match) -> &'a [Part] {
        self.dictionary.parts(found)
    }

    #[inline(always)]
    fn mark(&mut self, found: Match) {
        mark_parts(self.atoms, found.start.into(), self.parts(found), self.model_tags);
    }

    fn search(&mut self) {
        self.engine.decode(self.atoms, self.scratch, self.words);
        self.buffers.starts.clear();
        self.buffers.starts.resize(self.atoms.len(), INSIDE);
        let starts = &mut self.buffers.starts[..];
        let mut start = 0;
        for word in &*self.words {
            starts[start] = word.tag.0.into();
            start = word.end.into();
        }
    }

    fn is_word(&self, atoms: Range<usize>) -> bool {
        let starts = &self.buffers.starts;
        starts[atoms.start] != INSIDE
            && starts.get(atoms.end) != Some(&INSIDE)
            && starts[atoms][1..].iter().all(|&label| label == INSIDE)
    }

    /// Whether the analysis so far has the words of this entry.
    fn holds(&self, found: Match) -> bool {
        place_parts(found.start.into(), self.parts(found)).all(|(word, _)| self.is_word(word))
    }

    /// Chooses among the `matches` in `range`, from left to right. One that had yielded to a loser counts again.
    fn resolve_crossing(&mut self, matches: &[Match], mut range: Range<usize>) {
        while let Some(first) = outermost(matches, range.clone()).next() {
            let crossing = outermost(matches, range.clone()).take_while(|found| found.start < first.end);
            let winner = self.choose(first, crossing.take(MAX_CANDIDATES));
            self.mark(winner);
            if winner.start > first.start {
                self.resolve_crossing(matches, first.start.into()..winner.start.into());
            }
            range.start = winner.end.into();
        }
    }

    /// The one of `candidates`, which begin with `first`, that the model has chosen or would choose.
    fn choose(&mut self, first: Match, candidates: impl Iterator<Item = Match> + Clone) -> Match {
        if let Some(chosen) = candidates.clone().find(|&found| self.holds(found)) {
            return chosen;
        }
        let last = candidates.clone().last().unwrap_or(first);
        let dictionary = self.dictionary;
        let model_tags = self.model_tags;
        let best = self.search_again(first.start.into()..last.end.into(), candidates, |found, window, offset| {
            mark_parts(window, found.range().start - offset, dictionary.parts(found), model_tags);
        });
        best.unwrap_or(first)
    }

    /// Cuts `found` where the model minds least, if it is a word and may be cut. Returns whether it did.
    fn split(&mut self, found: Match) -> bool {
        let word = found.range();
        if !self.is_word(word.clone()) || self.atoms[word.clone()][1..].iter().any(|atom| atom.gap != Gap::Free) {
            return false;
        }
        let gaps = (word.start + 1..word.end).take(MAX_CANDIDATES);
        let best = self.search_again(word, gaps, |at, window, offset| window[at - offset].gap = Gap::Cut);
        let Some(at) = best else { return false };
        self.atoms[at].gap = Gap::Cut;
        true
    }

    /// Searches around `place` once for each choice, which `apply` marks in a window that starts at the given atom.
    /// The best analysis is kept, and its choice returned.
    fn search_again<C: Copy>(
        &mut self,
        place: Range<usize>,
        choices: impl Iterator<Item = C>,
        apply: impl Fn(C, &mut [Atom], usize),
    ) -> Option<C> {
        let may_change = self.widened(&place, SLACK);
        let visible = self.widened(&place, SLACK + CONTEXT);
        let Buffers { starts, window, best, .. } = self.buffers;
        let mut winner = None;
        let mut best_score = i32::MIN;
        for choice in choices {
            window.clear();
            for at in visible.clone() {
                let mut atom = self.atoms[at];
                if !may_change.contains(&at) {
                    atom.gap = if starts[at] == INSIDE { Gap::Join } else { Gap::Cut };
                }
                window.push(atom);
            }
            window[0].gap = Gap::Cut;
            apply(choice, window, visible.start);
            self.engine.decode(window, self.scratch, self.words);
            let score = self.engine.cut_score(self.scratch, self.words);
            if winner.is_none() || score > best_score {
                winner = Some(choice);
                best_score = score;
                std::mem::swap(best, self.words);
            }
        }
        if winner.is_some() {
            starts[may_change.clone()].fill(INSIDE);
            record_starts(best, visible.start, may_change, starts);
        }
        winner
    }

    /// `place` with up to `by` more atoms on each side, but not past the edges between lines that are tagged together.
    fn widened(&self, place: &Range<usize>, by: usize) -> Range<usize> {
        let is_in_line = |atom: &&Atom| atom.class != Class::EDGE;
        let before = self.atoms[..place.start].iter().rev().take(by).take_while(is_in_line).count();
        let after = self.atoms[place.end..].iter().take(by).take_while(is_in_line).count();
        place.start - before..place.end + after
    }

    /// Gives the words that are entries their labels, of those from `lowest` on.
    fn apply_labels(&mut self, lowest: usize) {
        let relabel = |start: &mut Label, label: Option<Label>| {
            if let Some(label) = label
                && usize::from(label) >= lowest
            {
                *start = label;
            }
        };
        if self.dictionary.tags_characters {
            let starts = &mut self.buffers.starts;
            for at in 0..starts.len() {
                let is_word_alone = starts[at] != INSIDE && starts.get(at + 1) != Some(&INSIDE);
                if is_word_alone {
                    relabel(&mut starts[at], self.dictionary.character_label(self.matches, at));
                }
            }
        }
        // A phrase is the more specific, so it comes last and overrides the entries for its parts.
        let turns: &[bool] = if self.dictionary.has_phrases { &[false, true] } else { &[false] };
        for &is_turn_of_phrases in turns {
            for &found in &self.matches.words {
                let parts = self.parts(found);
                let is_phrase = parts.len() > 1;
                let may_have_label = is_phrase || parts[0].label.is_some();
                if is_phrase == is_turn_of_phrases && may_have_label && self.holds(found) {
                    for (word, label) in place_parts(found.start.into(), parts) {
                        relabel(&mut self.buffers.starts[word.start], label);
                    }
                }
            }
        }
    }
}

/// The atoms and the label of each of `parts`, the first being at `start`.
fn place_parts(mut start: usize, parts: &[Part]) -> impl Iterator<Item = (Range<usize>, Option<Label>)> {
    parts.iter().map(move |part| {
        let word = start..start + usize::from(part.atoms);
        start = word.end;
        (word, part.label)
    })
}

/// `label` as a tag of the model, if it is one.
fn model_tag(label: Option<Label>, model_tags: usize) -> Option<u8> {
    label.filter(|&label| usize::from(label) < model_tags).map(|label| label as u8)
}

/// Forces `parts` from the atom `start` on, with those of their labels that are the model's.
#[inline(always)]
fn mark_parts(atoms: &mut [Atom], start: usize, parts: &[Part], model_tags: usize) {
    // Most entries that are found are one word of two atoms. With that length known, marking it has no loop.
    if let [Part { atoms: 2, label }] = *parts {
        return mark_word(atoms, start..start + 2, model_tag(label, model_tags));
    }
    for (word, label) in place_parts(start, parts) {
        mark_word(atoms, word, model_tag(label, model_tags));
    }
}

#[inline(always)]
fn mark_word(atoms: &mut [Atom], word: Range<usize>, tag: Option<u8>) {
    if let Some(next) = atoms.get_mut(word.end) {
        next.gap = Gap::Cut;
    }
    let word = &mut atoms[word];
    for atom in &mut *word {
        atom.gap = Gap::Join;
    }
    word[0].gap = Gap::Cut;
    match tag {
        Some(tag) => word[0].hint = Hint::must_be(tag),
        None => free_tag_of_longer(word),
    }
}

/// Notes those of `words` that start in `range`. The first is at the atom `offset`.
fn record_starts(words: &[Word], offset: usize, range: Range<usize>, starts: &mut [Label]) {
    let mut start = offset;
    for word in words {
        if range.contains(&start) {
            starts[start] = word.tag.0.into();
        }
        start = offset + usize::from(word.end);
    }
}
