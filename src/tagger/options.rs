//! The tagging options, each declared once.
//!
//! From a declaration come the field of [`Options`], the builder's setter, its `set` by name (which Python's keyword
//! arguments go through), the flag of `tag`, `serve` and `eval`, and the option's part in a tagger's identity.

use strum::{EnumMessage, VariantArray};

use crate::error::{Error, Result};

/// Hands the declarations to the macro `$define`, in the order of `--help`.
///
/// The doc comment is the flag's help, with an empty line after its summary. A flag with no `value_name` is a switch.
/// A number goes from 1 to its `at_most`. A default is spelled as on the command line, and an option with
/// none is kept as an `Option`.
macro_rules! with_declarations {
    ($define:ident) => {
        $define! {
            /// How many hypotheses the search keeps, from 1 to 256 [default: the model's own]
            ///
            /// 1 is the fastest. From 16 on, the built-in models search every character, and are at their most accurate.
            #[flag("beam", value_name = "N", at_most = $crate::engine::beam::MAX_BEAM)]
            beam: usize;

            /// Map the model file instead of copying it, to share it between processes
            ///
            /// Overwriting a mapped file kills the process; replace it by renaming.
            #[flag("mmap")]
            mmap: bool = "false";

            /// The dictionaries' format [default: detected, for each file]
            #[flag("dict-format", value_name = "NAME")]
            dict_format: $crate::dict::DictFormat;

            /// The dictionaries' encoding [default: detected, for each file]
            #[flag("dict-encoding", value_name = "NAME")]
            dict_encoding: $crate::io::Encoding;

            /// How much the dictionaries' entries count
            #[flag("dict-mode", value_name = "MODE")]
            dict_mode: $crate::dict::DictMode = "force";

            /// Make one word of a surname and a given name, which the pku standard separates
            #[flag("join-names")]
            join_names: bool = "false";

            /// The text is already cut at its whitespace: keep those cuts, and only tag
            #[flag("segmented")]
            segmented: bool = "false";
        }
    };
}
pub(crate) use with_declarations;

/// The type and the first value of an option's field, which depend on whether it has a default.
macro_rules! field {
    (type $type:ty) => { Option<$type> };
    (type $type:ty = $default:literal) => { $type };
    (default $type:ty) => { None };
    (default $type:ty = $default:literal) => { <$type>::parse_option("a default", $default).expect("a valid default") };
}

macro_rules! define_options {
    ($(
        $(#[doc = $help:literal])+
        #[flag($flag:literal $(, value_name = $value_name:literal)? $(, at_most = $at_most:expr)?)]
        $name:ident: $type:ty $(= $default:literal)?;
    )*) => {
        /// The value of every option.
        #[derive(Clone, Copy, Debug)]
        pub struct Options {
            $(pub $name: field!(type $type $(= $default)?),)*
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($name: field!(default $type $(= $default)?),)* }
            }
        }

        impl Options {
            pub(super) fn kind_of(name: &str) -> Option<OptionKind> {
                match name {
                    $(stringify!($name) => Some(<$type>::KIND),)*
                    _ => None,
                }
            }

            pub(super) fn set(&mut self, name: &str, value: &str) -> Result<()> {
                match name {
                    $(stringify!($name) => self.$name = <$type>::parse_option(name, value)?.into(),)*
                    _ => {
                        let known = [$(stringify!($name)),*].join(", ");
                        return Err(Error::Invalid(format!("there is no option {name:?}; the options are {known}")));
                    }
                }
                Ok(())
            }

            /// Refuses a number that is out of range.
            pub(super) fn check(&self) -> Result<()> {
                $($(check_range(stringify!($name), self.$name.into(), $at_most)?;)?)*
                Ok(())
            }

            /// The name and the value of each option that is not at its default.
            #[cfg(feature = "cli")]
            fn changed(&self) -> Vec<(&'static str, String)> {
                let defaults = Self::default();
                let mut changed = Vec::new();
                $(if self.$name != defaults.$name {
                    changed.push((stringify!($name), format!("{:?}", self.$name)));
                })*
                changed
            }
        }
    };
}
with_declarations!(define_options);

#[cfg(feature = "cli")]
impl Options {
    /// The options' part of a tagger's identity. Checkpoints hold it, so the part that release 0.1 wrote is fixed, and
    /// any other option appears only where it is set.
    pub(super) fn identity(&self) -> String {
        const FIXED: [&str; 5] = ["dict_format", "beam", "dict_mode", "segmented", "join_names"];
        // These change how files are read, and the identity has the checksums of what was read.
        const LEFT_OUT: [&str; 2] = ["mmap", "dict_encoding"];

        let Self { dict_format, beam, dict_mode, segmented, join_names, .. } = self;
        let mut identity = format!(
            "{dict_format:?}, Options {{ beam: {beam:?}, dict_mode: {dict_mode:?}, segmented: {segmented}, \
             join_names: {join_names} }}"
        );
        for (name, value) in self.changed() {
            if !FIXED.contains(&name) && !LEFT_OUT.contains(&name) {
                identity += &format!(", {name}: {value}");
            }
        }
        identity
    }
}

fn check_range(name: &str, number: Option<usize>, at_most: usize) -> Result<()> {
    match number {
        Some(number) if !(1..=at_most).contains(&number) => {
            Err(Error::Invalid(format!("the {name} must be from 1 to {at_most}, not {number}")))
        }
        _ => Ok(()),
    }
}

/// What [`TaggerBuilder::set`](crate::TaggerBuilder::set) takes as an option's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    /// `true` or `false`.
    Switch,
    /// A whole number above zero.
    Number,
    /// One of a few names, spelled as on the command line, in any letter case.
    Choice,
}

/// The type of an option.
trait OptionValue: Sized {
    const KIND: OptionKind;

    /// `option` is for the message.
    fn parse_option(option: &str, text: &str) -> Result<Self>;
}

impl OptionValue for bool {
    const KIND: OptionKind = OptionKind::Switch;

    fn parse_option(option: &str, text: &str) -> Result<Self> {
        text.parse().map_err(|_| Error::Invalid(format!("{option} must be true or false, not {text:?}")))
    }
}

impl OptionValue for usize {
    const KIND: OptionKind = OptionKind::Number;

    fn parse_option(option: &str, text: &str) -> Result<Self> {
        text.parse().map_err(|_| Error::Invalid(format!("{option} must be a positive whole number, not {text:?}")))
    }
}

/// What [`OptionValue`] is to the plain types, for any enum that names its own variants.
trait Choice: Copy + EnumMessage + VariantArray + Into<&'static str> {
    const KIND: OptionKind = OptionKind::Choice;

    fn parse_option(option: &str, text: &str) -> Result<Self> {
        for &variant in Self::VARIANTS {
            if variant.get_serializations().iter().any(|spelling| spelling.eq_ignore_ascii_case(text)) {
                return Ok(variant);
            }
        }
        let known: Vec<&str> = Self::VARIANTS.iter().map(|&variant| variant.into()).collect();
        Err(Error::Invalid(format!("{option} must be one of {}, not {text:?}", known.join(", "))))
    }
}

impl<T: Copy + EnumMessage + VariantArray + Into<&'static str>> Choice for T {}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn the_identity_is_spelled_as_checkpoints_hold_it() {
        let mut options = Options::default();
        let plain = "None, Options { beam: None, dict_mode: Force, segmented: false, join_names: false }";
        assert_eq!(options.identity(), plain);

        options.set("mmap", "true").unwrap();
        options.set("dict_encoding", "GBK").unwrap();
        assert_eq!(options.changed(), [("mmap", "true".into()), ("dict_encoding", "Some(Gb18030)".into())]);
        assert_eq!(options.identity(), plain);

        for (name, value) in [("dict_format", "lac"), ("beam", "4"), ("dict_mode", "prefer"), ("join_names", "true")] {
            options.set(name, value).unwrap();
        }
        let set = "Some(Lac), Options { beam: Some(4), dict_mode: Prefer, segmented: false, join_names: true }";
        assert_eq!(options.identity(), set);
    }
}
