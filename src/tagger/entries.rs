//! Makes the dictionary entries found in a piece hold, or count, in its analysis.
//!
//! An entry that crosses no other becomes marks before the search. Where entries cross, the search first runs without
//! them. If it made a word of one, that one stands; if not, each is tried in a small window, and the best score wins.
//! So an engine needs to know nothing of dictionaries, and its search stays as lean as it is without them.

use std::ops::Range;

use crate::dict::{Dictionary, Label, Match, Matches, Part, Rule};
use crate::engine::{Engine, Scratch, Word};
use crate::text::{Atom, Class, ENTRY_CHARS, Gap, Hint};

/// The most alternatives that are tried at one place, which keeps the time linear in the text.
const RIVALS: usize = 8;
/// On each side of a place that is searched again: how many atoms may change, and how many more are only context.
const SLACK: usize = 2;
const CONTEXT: usize = 2;
/// In `prefer` mode, how far an entry pushes for a cut at its ends, in updates.
const EDGE_EVIDENCE: i8 = 2;
/// And against a cut inside it, if it has two, three or more atoms. A short one is often found by chance.
const INNER_EVIDENCE: [i8; 3] = [9, 16, 28];

/// In place of a label: no word starts at this atom.
const INSIDE: Label = Label::MAX;

#[derive(Default)]
pub struct Buffers {
    /// The analysis so far: for each atom, the label of the word that starts there.
    starts: Vec<Label>,
    /// The stretches where entries cross.
    tangles: Vec<Range<usize>>,
    window: Vec<Atom>,
    best: Vec<Word>,
}

impl Buffers {
    /// Each word's end and label.
    pub fn words(&self) -> impl Iterator<Item = (usize, Label)> {
        let mut start = 0;
        std::iter::from_fn(move || {
            let label = *self.starts.get(start)?;
            start += 1 + self.starts[start + 1..].iter().take_while(|&&label| label == INSIDE).count();
            Some((start, label))
        })
    }
}

/// Whether the gap before the atom `at` is inside one of the sorted `matches`.
pub fn lies_inside(matches: &[Match], at: usize) -> bool {
    let before = matches[..matches.partition_point(|found| usize::from(found.start) < at)].iter().rev();
    before.take_while(|found| at - usize::from(found.start) < ENTRY_CHARS).any(|found| usize::from(found.end) > at)
}

/// The sorted `matches` that lie in `range`, without those that are inside a longer one.
fn outermost(matches: &[Match], range: Range<usize>) -> impl Iterator<Item = Match> + Clone {
    let mut rest = &matches[matches.partition_point(|found| usize::from(found.start) < range.start)..];
    let mut reach = 0;
    std::iter::from_fn(move || {
        loop {
            let (&found, others) = rest.split_first().filter(|(found, _)| usize::from(found.start) < range.end)?;
            let fits = |found: &Match| usize::from(found.end) <= range.end;
            let is_longest = !others.first().is_some_and(|next| next.start == found.start && fits(next));
            rest = others;
            if is_longest && fits(&found) && found.end > reach {
                reach = found.end;
                return Some(found);
            }
        }
    })
}

/// One piece under analysis.
pub struct Entries<'a> {
    pub engine: &'a dyn Engine,
    pub dictionary: &'a Dictionary,
    pub matches: &'a Matches,
    /// How many tags the model has.
    pub tags: usize,
    pub atoms: &'a mut [Atom],
    pub scratch: &'a mut Scratch,
    pub words: &'a mut Vec<Word>,
    pub buffers: &'a mut Buffers,
}

impl<'a> Entries<'a> {
    pub fn force(&mut self) {
        self.buffers.tangles.clear();
        let mut found = outermost(&self.matches.words, 0..self.atoms.len()).peekable();
        while let Some(first) = found.next() {
            let mut end = first.end;
            while let Some(crossing) = found.next_if(|next| next.start < end) {
                end = crossing.end;
            }
            if end == first.end {
                mark(self.atoms, first.start.into(), self.parts(first), self.tags);
            } else {
                self.buffers.tangles.push(first.start.into()..end.into());
            }
        }
        self.search();
        for index in 0..self.buffers.tangles.len() {
            self.untangle(self.buffers.tangles[index].clone());
        }
        // A split can make a word of a neighbour that must be split too. Each adds a cut for good, so this ends.
        while self.matches.splits.iter().filter(|&&found| self.split(found)).count() > 0 {}
        self.label(0);
    }

    pub fn prefer(&mut self) {
        let mut forced_until = 0;
        for found in outermost(&self.matches.words, 0..self.atoms.len()) {
            // No evidence can outweigh whitespace, and such an entry is hardly found by chance.
            if found.start >= forced_until && self.atoms[found.range()][1..].iter().any(|atom| atom.gap == Gap::Cut) {
                mark(self.atoms, found.start.into(), self.parts(found), self.tags);
                forced_until = found.end;
            }
            if found.start < forced_until {
                continue;
            }
            for (word, label) in spread(found.start.into(), self.parts(found)) {
                for (at, atom) in self.atoms.iter_mut().enumerate().take(word.end + 1).skip(word.start) {
                    let is_edge = at == word.start || at == word.end;
                    let push = if is_edge { EDGE_EVIDENCE } else { -INNER_EVIDENCE[word.len().min(4) - 2] };
                    // Where entries cross they disagree, and the model is left alone.
                    let disputed = atom.hint.cut.signum() == -push.signum();
                    atom.hint.cut = if disputed { 0 } else { push };
                }
                if let Some(tag) = label.filter(|&label| usize::from(label) < self.tags) {
                    self.atoms[word.start].hint.favour(tag as u8);
                }
            }
        }
        for found in &self.matches.splits {
            self.atoms[found.range()][1..].iter_mut().for_each(|atom| atom.hint.cut = INNER_EVIDENCE[2]);
        }
        self.search();
        self.label(self.tags);
    }

    fn parts(&self, found: Match) -> &'a [Part] {
        match self.dictionary.rule(found) {
            Rule::Words(parts) => parts,
            Rule::Split | Rule::Character(_) => &[],
        }
    }

    fn search(&mut self) {
        self.engine.decode(self.atoms, self.scratch, self.words);
        self.buffers.starts.clear();
        self.buffers.starts.resize(self.atoms.len(), INSIDE);
        record(self.words, 0, 0..self.atoms.len(), &mut self.buffers.starts);
    }

    fn is_word(&self, atoms: Range<usize>) -> bool {
        let starts = &self.buffers.starts;
        starts[atoms.start] != INSIDE
            && starts.get(atoms.end) != Some(&INSIDE)
            && starts[atoms][1..].iter().all(|&label| label == INSIDE)
    }

    fn holds(&self, found: Match) -> bool {
        spread(found.start.into(), self.parts(found)).all(|(word, _)| self.is_word(word))
    }

    /// Chooses among the entries in `range`, from left to right. One that had yielded to a loser counts again.
    fn untangle(&mut self, mut range: Range<usize>) {
        let matches = &self.matches.words;
        while let Some(first) = outermost(matches, range.clone()).next() {
            let rivals = outermost(matches, range.clone()).take_while(|found| found.start < first.end).take(RIVALS);
            let winner = rivals.clone().find(|&found| self.holds(found)).unwrap_or_else(|| {
                let end = rivals.clone().last().unwrap_or(first).end;
                let (dictionary, tags) = (self.dictionary, self.tags);
                let tried = self.retry(first.start.into()..end.into(), rivals, |found, window, offset| {
                    if let Rule::Words(parts) = dictionary.rule(found) {
                        mark(window, usize::from(found.start) - offset, parts, tags);
                    }
                });
                tried.unwrap_or(first)
            });
            mark(self.atoms, winner.start.into(), self.parts(winner), self.tags);
            if winner.start > first.start {
                self.untangle(first.start.into()..winner.start.into());
            }
            range.start = winner.end.into();
        }
    }

    /// Cuts `found` where the model minds least, if it is a word and may be cut. Returns whether it did.
    fn split(&mut self, found: Match) -> bool {
        let word = found.range();
        if !self.is_word(word.clone()) || self.atoms[word.clone()][1..].iter().any(|atom| atom.gap != Gap::Free) {
            return false;
        }
        let gaps = (word.start + 1..word.end).take(RIVALS);
        let cut = self.retry(word, gaps, |at, window, offset| window[at - offset].gap = Gap::Cut);
        cut.inspect(|&at| self.atoms[at].gap = Gap::Cut).is_some()
    }

    /// Searches around `place` once for each choice, which `apply` marks in a window that starts at the given atom.
    /// The best analysis is kept, and its choice returned.
    fn retry<C: Copy>(
        &mut self,
        place: Range<usize>,
        choices: impl Iterator<Item = C>,
        apply: impl Fn(C, &mut [Atom], usize),
    ) -> Option<C> {
        // Not past the edges between lines that are tagged together.
        let in_line = |atom: &&Atom| atom.class != Class::EDGE;
        let widened = |by: usize| {
            let before = self.atoms[..place.start].iter().rev().take(by).take_while(in_line).count();
            place.start - before..place.end + self.atoms[place.end..].iter().take(by).take_while(in_line).count()
        };
        let (open, seen) = (widened(SLACK), widened(SLACK + CONTEXT));
        let Buffers { starts, window, best, .. } = self.buffers;
        let mut winner: Option<(i32, C)> = None;
        for choice in choices {
            window.clear();
            window.extend(seen.clone().map(|at| match (self.atoms[at], starts[at]) {
                (atom, _) if open.contains(&at) => atom,
                (atom, INSIDE) => Atom { gap: Gap::Join, ..atom },
                (atom, _) => Atom { gap: Gap::Cut, ..atom },
            }));
            window[0].gap = Gap::Cut;
            apply(choice, window, seen.start);
            self.engine.decode(window, self.scratch, self.words);
            let score = self.engine.merit(self.scratch, self.words);
            if winner.is_none_or(|(best, _)| score > best) {
                winner = Some((score, choice));
                std::mem::swap(best, self.words);
            }
        }
        let (_, choice) = winner?;
        starts[open.clone()].fill(INSIDE);
        record(best, seen.start, open, starts);
        Some(choice)
    }

    /// Gives the words that are entries their labels, of those from `lowest` on.
    fn label(&mut self, lowest: usize) {
        let wanted = |label: &Label| usize::from(*label) >= lowest;
        if self.dictionary.tags_characters() {
            let starts = &mut self.buffers.starts;
            for at in 0..starts.len() {
                if starts[at] != INSIDE && starts.get(at + 1) != Some(&INSIDE) {
                    starts[at] = self.dictionary.character_label(self.matches, at).filter(wanted).unwrap_or(starts[at]);
                }
            }
        }
        // A phrase is the more specific, so it has the last word on its parts.
        for phrases in [false, true] {
            for &found in &self.matches.words {
                let parts = self.parts(found);
                if (parts.len() > 1) == phrases && (phrases || parts[0].label.is_some()) && self.holds(found) {
                    for (word, label) in spread(found.start.into(), parts) {
                        let start = &mut self.buffers.starts[word.start];
                        *start = label.filter(wanted).unwrap_or(*start);
                    }
                }
            }
        }
    }
}

/// The atoms and the label of each of `parts`, the first being at `start`.
fn spread(mut start: usize, parts: &[Part]) -> impl Iterator<Item = (Range<usize>, Option<Label>)> {
    parts.iter().map(move |part| {
        let end = start + usize::from(part.atoms);
        (std::mem::replace(&mut start, end)..end, part.label)
    })
}

/// Forces `parts` from the atom `start` on, with those of their labels that are among the model's `tags`.
fn mark(atoms: &mut [Atom], start: usize, parts: &[Part], tags: usize) {
    for (word, label) in spread(start, parts) {
        atoms[word.clone()].iter_mut().for_each(|atom| atom.gap = Gap::Join);
        atoms[word.start].gap = Gap::Cut;
        if let Some(tag) = label.filter(|&label| usize::from(label) < tags) {
            atoms[word.start].hint = Hint::must_be(tag as u8);
        }
        if let Some(next) = atoms.get_mut(word.end) {
            next.gap = Gap::Cut;
        }
    }
}

/// Notes those of `words` that start in `range`. The first is at the atom `offset`.
fn record(words: &[Word], offset: usize, range: Range<usize>, starts: &mut [Label]) {
    let mut start = offset;
    for word in words {
        if range.contains(&start) {
            starts[start] = word.tag.0.into();
        }
        start = offset + usize::from(word.end);
    }
}
