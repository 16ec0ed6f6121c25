//! Lists the cascade's weights and stored logarithms.

use strum::VariantArray;

use super::counted::{CountedModels, TagLm, WordLm, tag_token};
use super::outer::{Feature, FeatureVector};
use super::perceptron;
use super::sub_models::SubModels;
use super::viterbi::SCHEME;
use crate::engine::ListedWeight;
use crate::engine::names::Names;
use crate::engine::published::listing::{Speller, list_classifier};
use crate::engine::published::vocabulary::WordId;
use crate::learn::Cost;
use crate::model::{Model, TagId};

pub fn list(sub_models: &SubModels, outer_weights: FeatureVector, model: &Model) -> Vec<ListedWeight> {
    let names = Names::new(model);
    let mut listed = Vec::new();
    for (feature, weight) in Feature::VARIANTS.iter().zip(outer_weights.to_stored()) {
        if weight.0 != 0 {
            listed.push(ListedWeight::new("outer", <&str>::from(feature).into(), None, weight.0));
        }
    }

    let perceptron::Perceptron { classifier, tags } = &sub_models.perceptron;
    let label_name = |label: usize| format!("{}-{}", SCHEME.names()[label / tags], names.tag(label % tags));
    list_classifier(classifier, perceptron::WEIGHTS, &Speller::without_words(&names), &label_name, &mut listed);

    list_counted(&sub_models.counted.view(), &names, &mut listed);
    listed.sort_unstable();
    listed
}

fn list_counted(models: &CountedModels, names: &Names, listed: &mut Vec<ListedWeight>) {
    let speller = Speller::new(names, models.vocabulary.0);
    let mut add = |templates: [&'static str; 2], values: String, tag: Option<String>, costs: u32| {
        for (template, cost) in templates.into_iter().zip(Cost::unpack(costs)) {
            if cost != Cost::NONE {
                listed.push(ListedWeight::new(template, values.clone(), tag.clone(), -i32::from(cost.0)));
            }
        }
    };

    for (key, costs) in models.word_lm.0.entries() {
        let words = Vec::from_iter(WordLm::ORDER.tokens(key).map(|word| speller.word(word.into())));
        add(["word-lm", "word-lm: back-off"], words.join(" "), None, costs);
    }

    // The tokens below the first tag's are the edge and the unseen one, as they are among words.
    let token_name = |token: u32| match token.checked_sub(tag_token(TagId(0))) {
        Some(tag) => names.tag(tag as usize).into(),
        None => speller.word(token.into()),
    };
    for (key, costs) in models.tag_lm.0.entries() {
        let tags = Vec::from_iter(TagLm::ORDER.tokens(key).map(token_name));
        add(["tag-lm", "tag-lm: back-off"], tags.join(" "), None, costs);
    }

    for (key, costs) in models.co_occurrence.entries() {
        let (word, tag) = WordId::split_tag(key);
        add(["labelling", "generating"], speller.word(word.0.into()), Some(names.tag(tag.index()).into()), costs);
    }
}
