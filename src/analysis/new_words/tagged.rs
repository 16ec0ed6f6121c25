//! Finds new words among the runs of a tagger's tokens.

use super::occurrences::{Characters, Occurrences, Part, Reading, neighbour};
use super::statistics::{Association, Statistics, Tally};
use crate::analysis::word_kind::{PLURAL_SUFFIX, WordKind};
use crate::dict::Label;
use crate::tagger::{Buffers, PieceTokens, Tagger};

const RUN_TOKENS: usize = 3;
const LEAST_VARIETY: u32 = 3;
const LEAST_COHESION: f64 = 20.0;
/// A run is taken for a word if the tagger reads so large a share of its occurrences as one.
const LEAST_WHOLE: f64 = 0.1;
/// If not, it needs this dependence: less if it is read as single characters than as a word with affixes.
const LEAST_DEPENDENCE_OF_CHARACTERS: f64 = 0.1;
const LEAST_DEPENDENCE: f64 = 0.3;
/// A name that is nearly always read as a surname and a given name needs no entry. It gets one if it is this frequent
/// and new, since a text's main people belong in its list.
const RIGHT_NAME_SHARE: f64 = 0.9;
const LEAST_RIGHT_NAMES: u64 = 10;

pub struct NewWord<'a> {
    pub word: String,
    pub count: u64,
    pub tag: &'a str,
    sureness: f64,
}

pub struct Discovery {
    tagger: Tagger,
    /// For each label, its kind and the label of a new word that ends with it.
    labels: Vec<(WordKind, Label)>,
}

impl Discovery {
    pub fn new(tagger: &Tagger) -> Self {
        let tags = tagger.tags();
        let noun = tags.iter().position(|tag| ["n", "nn", "noun"].contains(&&*tag.name.to_ascii_lowercase()));
        let labels = tags.iter().enumerate().map(|(label, tag)| {
            let kind = WordKind::of(tag);
            let is_bound = kind == WordKind::Morpheme || ["Ag", "Bg", "Tg", "Vg", "h"].contains(&&*tag.name);
            (kind, noun.filter(|_| is_bound).unwrap_or(label) as Label)
        });
        Self { tagger: tagger.clone(), labels: labels.collect() }
    }

    /// Adds the runs of a piece that hold no function word.
    pub fn list(&self, tokens: &PieceTokens, occurrences: &mut Occurrences) {
        let text = tokens.piece_text();
        let extent = tokens.extent();
        let mut last_end = None;
        for token in tokens.found {
            let (kind, label) = self.labels[usize::from(token.label)];
            let range = token.range();
            if kind == WordKind::Function || PLURAL_SUFFIX.contains(&&text[range.clone()]) {
                continue;
            }
            let Some(characters) = Characters::of(text[range.clone()].chars()) else { continue };
            if last_end.replace(token.end) != Some(token.start) {
                occurrences.interrupt();
            }
            let before = neighbour(text[extent.start..range.start].chars().next_back());
            let after = neighbour(text[range.end..extent.end].chars().next());
            occurrences.add(Part { text: characters, kind, label, before, after }, RUN_TOKENS);
        }
    }

    /// The surest first.
    pub fn new_words(&self, statistics: &Statistics, min_count: Option<u64>) -> Vec<NewWord<'_>> {
        let mut buffers = Buffers::default();
        let mut words = Vec::new();
        for (text, tally) in statistics.frequent(min_count.unwrap_or_else(|| statistics.default_min_count())) {
            // A word cannot have more neighbours than occurrences.
            if u64::from(tally.variety()) < tally.count().min(LEAST_VARIETY.into()) {
                continue;
            }
            let association = statistics.association(text, tally);
            if is_word(tally, &association) && self.is_new(text, tally, &mut buffers) {
                let tag = &self.tagger.tags()[usize::from(tally.label)].name;
                words.push(NewWord {
                    word: text.spelling(),
                    count: tally.count(),
                    tag,
                    sureness: sureness(tally, &association),
                });
            }
        }
        words.sort_unstable_by(|a, b| b.sureness.total_cmp(&a.sureness).then_with(|| a.word.cmp(&b.word)));
        words
    }

    fn is_new(&self, text: Characters, tally: &Tally, buffers: &mut Buffers) -> bool {
        if tally.share(Reading::FullName) >= RIGHT_NAME_SHARE {
            let [_, given_name] = text.split_at(text.len() / 2);
            return tally.count() >= LEAST_RIGHT_NAMES && !self.tagger.has_in_corpus(&given_name.spelling());
        }
        !self.tagger.knows(&text.spelling(), buffers)
    }
}

fn is_word(tally: &Tally, association: &Association) -> bool {
    let is_characters = tally.share(Reading::Characters) >= 0.5;
    let least_dependence = if is_characters { LEAST_DEPENDENCE_OF_CHARACTERS } else { LEAST_DEPENDENCE };
    let sticks_together = tally.share(Reading::Phrase) < 0.5 && association.dependence >= least_dependence;
    association.cohesion >= LEAST_COHESION && (tally.share(Reading::OneWord) >= LEAST_WHOLE || sticks_together)
}

/// It grows with the count, the variety, and the better of two signs that the run is one word.
fn sureness(tally: &Tally, association: &Association) -> f64 {
    let unity = association.dependence.min(1.0).max(tally.share(Reading::OneWord));
    (tally.count() as f64).sqrt() * f64::from(tally.variety()) * unity
}
