//! Spells out the values in a `fast` model's features.

use std::collections::HashMap;

use crate::engine::fast::boundary_classifier::Shape;
use crate::engine::fast::conjunctions::Key;
use crate::engine::fast::descriptions::{IndexedTemplate, ValueKind};
use crate::engine::fast::indexed::{Feature, Template};
use crate::engine::fast::search_features::{self, CONJUNCTIONS, KINDS, LEVELS, PAIRED_TAGS};
use crate::engine::fast::tables::Tables;
use crate::engine::fast::word_class::{ClassInfo, MAX_WORD, Profile, WordClass};
use crate::engine::names::{ListedWeight, Names};
use crate::learn::Weight;
use crate::text::{Class, Symbol};

/// By `Band`. A class of its own has none.
const BANDS: [&str; 6] = ["single", "rare", "middling", "common", "listed", "unknown"];

pub struct Speller<'a> {
    names: &'a Names,
    profiles: &'a [Profile],
    /// A word of each class.
    words: HashMap<WordClass, Vec<Symbol>>,
}

impl<'a> Speller<'a> {
    pub fn new(tables: &'a Tables, names: &'a Names) -> Self {
        let words = tables.trie_nodes().into_iter().map(|(symbols, node)| (node.class, symbols)).collect();
        Self { names, profiles: &tables.extras.profiles, words }
    }

    /// The name of the feature's template, which is one of `templates`, and its values.
    pub fn feature(&self, templates: &[IndexedTemplate<Template>], feature: Feature) -> (&'static str, String) {
        for IndexedTemplate { template, name, key, variants } in templates {
            let variant = usize::from(feature.slot).wrapping_sub(template.slot.into());
            if template.table == feature.table && variant < variants.len().max(1) {
                let value = self.value(*key, feature.key);
                return match variants.get(variant) {
                    Some(variant) => (name, format!("{value} {variant}")),
                    None => (name, value),
                };
            }
        }
        ("?", feature.key.to_string())
    }

    pub fn search_weight(&self, Weight { key, lane, value }: Weight) -> ListedWeight {
        let Some(index) = usize::from(Key(key).number()).checked_sub(1) else {
            let (template, values) = self.feature(search_features::DESCRIPTIONS, Feature::from_key(key));
            return ListedWeight::new(template, values, self.names.lane(lane), value);
        };
        let (template, kinds) = CONJUNCTIONS.get(index).copied().unwrap_or(("?", &[]));
        let mut values = Vec::new();
        let mut tag = None;
        for (&kind, value) in kinds.iter().zip(Key(key).values()) {
            match kind {
                ValueKind::OwnTag => tag = Some(self.value(kind, value)),
                _ => values.push(self.value(kind, value)),
            }
        }
        ListedWeight::new(template, values.join(" "), tag, value)
    }

    pub fn value(&self, kind: ValueKind, value: u16) -> String {
        match kind {
            ValueKind::Number => value.to_string(),
            ValueKind::Symbol => self.names.symbol(value.into()).into(),
            ValueKind::WordClass => self.word_class(WordClass(value)),
            ValueKind::Tag | ValueKind::OwnTag => self.tag_or_stand_in(value),
            ValueKind::TwoTags => value.to_be_bytes().map(|tag| self.names.tag(tag.into())).join(">"),
            ValueKind::TagPair => {
                [value / PAIRED_TAGS, value % PAIRED_TAGS].map(|tag| self.names.tag(tag.into())).join(" ")
            }
            ValueKind::Kind => KINDS.get(usize::from(value)).copied().unwrap_or("?").into(),
            ValueKind::TwoLevels => format!("{} {}", value / LEVELS, value % LEVELS),
            ValueKind::ClassesAround => spell_classes_around(value.into()),
        }
    }

    pub fn symbols(&self, symbols: &[Symbol]) -> String {
        symbols.iter().map(|symbol| self.names.symbol(symbol.0.into())).collect()
    }

    fn tag_or_stand_in(&self, value: u16) -> String {
        if let Some(stand_in) = value.checked_sub(ClassInfo::FIRST_STAND_IN)
            && let Some(band) = BANDS.get(usize::from(stand_in / ClassInfo::STAND_INS_PER_BAND))
        {
            return format!("<{} {band}>", stand_in % ClassInfo::STAND_INS_PER_BAND);
        }
        self.names.tag(value.into()).into()
    }

    fn word_class(&self, class: WordClass) -> String {
        let Some(profile) = self.profiles.get(class.index()).filter(|_| class.is_word()) else {
            return spell_reserved_class(class);
        };
        let Some(band) = BANDS.get(usize::from(profile.band.0)) else {
            return self.words.get(&class).map(|word| self.symbols(word)).unwrap_or_default();
        };
        let mut parts = vec![profile.len.to_string(), (*band).to_owned()];
        let tags = Vec::from_iter(profile.tags().map(|tag| self.names.tag(tag.index()))).join(",");
        if !tags.is_empty() {
            parts.push(tags);
        }
        if profile.is_sure() {
            parts.push("only".into());
        }
        if let list @ 1.. = profile.list & !Profile::SILVER {
            parts.push(format!("list {list}"));
        }
        if profile.list & Profile::SILVER != 0 {
            parts.push("silver".into());
        }
        format!("<{}>", parts.join(" "))
    }
}

fn spell_reserved_class(class: WordClass) -> String {
    const LONG: WordClass = WordClass::unknown(MAX_WORD + 1);
    match class {
        WordClass::NONE => "<none>".into(),
        LONG => "<long>".into(),
        WordClass::EDGE => "<edge>".into(),
        _ if class < LONG => format!("<{} unknown>", class.0),
        _ => format!("<{} prefix>", class.0 - WordClass::prefix(0).0),
    }
}

/// The class in the lowest bits of `packed`.
fn spell_class(packed: usize) -> &'static str {
    Class::NAMES.get(packed & usize::from(Shape::CLASS_MASK)).unwrap_or(&"?")
}

/// Four classes, each after a sign if its atom repeats the one before.
pub fn spell_shape_key(key: usize) -> String {
    let spell = |from_last: u32| {
        let shape = (key >> (from_last * Shape::BITS)) % (1 << Shape::BITS);
        let sign = if Shape(shape as u8).repeats() { "=" } else { "" };
        format!("{sign}{}", spell_class(shape))
    };
    [3, 2, 1, 0].map(spell).join(" ")
}

fn spell_classes_around(key: usize) -> String {
    let [before, first, last, after] =
        [3, 2, 1, 0].map(|from_last| spell_class(key >> (from_last * Shape::CLASS_BITS)));
    let between = ["", "= ", "… ", "=… "][(key >> (4 * Shape::CLASS_BITS)) % 4];
    format!("{before} {first} {between}{last} {after}")
}
