//! Lets clap parse the enums of other modules, which name and describe their own variants.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use strum::{EnumMessage, VariantArray};

use crate::analysis::KeywordMethod;
use crate::corpus::{CorpusFormat, TagColumn};
use crate::dict::{DictFormat, DictMode};
use crate::engine::Ablation;
use crate::engine::FeatureSet;
use crate::format::{CountFormat, Format, Offsets};
use crate::io::Encoding;

/// A variant's doc comment is its help, and its other spellings are aliases.
fn possible_value<T: Copy + EnumMessage + Into<&'static str>>(variant: T) -> PossibleValue {
    let name = variant.into();
    let aliases = variant.get_serializations().iter().filter(|&&alias| alias != name);
    let value = PossibleValue::new(name).aliases(aliases);
    match variant.get_documentation() {
        Some(help) => value.help(help),
        None => value,
    }
}

macro_rules! value_enums {
    ($($name:ty),*) => {$(
        impl ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VARIANTS
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(possible_value(*self))
            }
        }
    )*};
}

value_enums!(
    Ablation,
    CorpusFormat,
    CountFormat,
    DictFormat,
    DictMode,
    Encoding,
    FeatureSet,
    Format,
    KeywordMethod,
    Offsets,
    TagColumn
);
