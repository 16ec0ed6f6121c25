//! Lists the weights of the three solvers and of the sub-word tagger.

use strum::VariantArray;

use super::solvers::{CHARACTER_BASED, CHARACTER_BASED_SCHEME, LOCAL, Solvers};
use super::sub_word_tagger::{self, SubWordTagger};
use super::word_based::WordBased;
use super::word_based::templates::{FIRST_SHIFT, KIND_SHIFT, KeyKind, Template, WORD_LANES};
use crate::engine::ListedWeight;
use crate::engine::names::Names;
use crate::engine::published::listing::{Speller, list_classifier, list_segmenter};
use crate::model::Model;

pub fn list(solvers: &Solvers, tagger: &SubWordTagger, model: &Model) -> Vec<ListedWeight> {
    let names = Names::new(model);
    let label_name = |label| {
        let position = if tagger.labels.begins_word(label) { "B" } else { "I" };
        format!("{position}-{}", names.tag(tagger.labels.tag(label).index()))
    };
    let mut listed = Vec::new();
    list_word_based(&solvers.word_based, &names, &mut listed);
    list_segmenter(&solvers.character_based, CHARACTER_BASED, CHARACTER_BASED_SCHEME, &names, &mut listed);
    list_classifier(&solvers.local, LOCAL, &Speller::without_words(&names), &label_name, &mut listed);
    let speller = Speller::new(&names, tagger.vocabulary().0);
    list_classifier(&tagger.classifier, sub_word_tagger::WEIGHTS, &speller, &label_name, &mut listed);
    listed.sort_unstable();
    listed
}

fn list_word_based(segmenter: &WordBased, names: &Names, listed: &mut Vec<ListedWeight>) {
    let speller = Speller::new(names, segmenter.vocabulary().0);
    for (key, cell) in segmenter.weights.entries(WORD_LANES) {
        let template = template_of(key, cell.label());
        let (name, kind, first_lane) = template.definition();
        let first = key >> FIRST_SHIFT;
        let mut values = match kind {
            KeyKind::Char => vec![speller.symbol(key)],
            KeyKind::Pair => vec![speller.symbol(first), speller.symbol(key)],
            KeyKind::Word => vec![speller.word(key)],
            KeyKind::WordThenChar => vec![speller.word(first), speller.symbol(key)],
            KeyKind::CharThenWord => vec![speller.symbol(first), speller.word(key)],
            KeyKind::Bigram => vec![speller.word(first), speller.word(key)],
        };
        // A length is held by the lane, not the key. The name says where it stands among the values.
        if let Some(place) = name.split(' ').skip(1).position(|term| term.starts_with("len(")) {
            values.insert(place, (cell.label() - first_lane + 1).to_string());
        }
        listed.push(ListedWeight::new(format!("word-based: {name}"), values.join(" "), None, cell.weight));
    }
}

/// The template whose lanes of `key` include `lane`. Only a crafted file has a key of no kind.
fn template_of(key: u64, lane: usize) -> Template {
    let starts_no_later = |template: &Template| {
        let (_, kind, first_lane) = template.definition();
        kind as u64 == key >> KIND_SHIFT && first_lane <= lane
    };
    let candidates = Template::VARIANTS.iter().copied().filter(starts_no_later);
    candidates.max_by_key(|template| template.lane()).unwrap_or(Template::WordBigram)
}
