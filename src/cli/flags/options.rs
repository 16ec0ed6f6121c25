//! Makes a flag of each tagging option that `tagger` declares, and adds `--dict`.

use std::ops::Deref;
use std::path::PathBuf;

use clap::builder::{RangedU64ValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::tagger::{Options, Tagger, TaggerBuilder, with_declarations};

const DICTS: &str = "dicts";
/// `--help` lists `--dict` just before this option.
const FIRST_DICT_OPTION: &str = "dict_format";
/// These describe one input, so a server, which has many clients, does not take them.
const INPUT_OPTIONS: [&str; 1] = ["segmented"];

pub fn from_one_to(max: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=max as u64)
}

/// The options and the dictionaries that a command was given. It reads as its [`Options`].
pub struct OptionFlags<const HAS_ONE_INPUT: bool> {
    options: Options,
    pub dicts: Vec<PathBuf>,
}

impl<const HAS_ONE_INPUT: bool> OptionFlags<HAS_ONE_INPUT> {
    pub fn builder(&self) -> TaggerBuilder {
        let mut builder = Tagger::builder().options(self.options);
        for path in &self.dicts {
            builder = builder.dict(path);
        }
        builder
    }

    fn takes(option: &str) -> bool {
        HAS_ONE_INPUT || !INPUT_OPTIONS.contains(&option)
    }
}

impl<const HAS_ONE_INPUT: bool> Deref for OptionFlags<HAS_ONE_INPUT> {
    type Target = Options;

    fn deref(&self) -> &Options {
        &self.options
    }
}

impl<const HAS_ONE_INPUT: bool> clap::Args for OptionFlags<HAS_ONE_INPUT> {
    fn augment_args(mut command: Command) -> Command {
        for flag in declared_flags() {
            if flag.get_id() == FIRST_DICT_OPTION {
                command = command.arg(dict_flag());
            }
            if Self::takes(flag.get_id().as_str()) {
                command = command.arg(flag);
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const HAS_ONE_INPUT: bool> clap::FromArgMatches for OptionFlags<HAS_ONE_INPUT> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let dicts = matches.get_many(DICTS).unwrap_or_default().cloned().collect();
        Ok(Self { options: given_options(matches, Self::takes), dicts })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

macro_rules! define_flags {
    ($(
        $(#[doc = $help:literal])+
        #[flag($flag:literal $(, value_name = $value_name:literal)? $(, at_most = $at_most:expr)?)]
        $name:ident: $type:ty $(= $default:literal)?;
    )*) => {
        fn declared_flags() -> Vec<Arg> {
            vec![$({
                let flag = described(Arg::new(stringify!($name)).long($flag), &[$($help),+]);
                let flag = flag.action(ArgAction::SetTrue);
                $(let flag = with_value(flag, $value_name, value_parser!($type).into());)?
                $(let flag = flag.value_parser(from_one_to($at_most));)?
                $(let flag = flag.default_value($default);)?
                flag
            }),*]
        }

        /// The options in `matches`, of those that the command `takes`. The others keep their defaults.
        fn given_options(matches: &ArgMatches, takes: impl Fn(&str) -> bool) -> Options {
            let mut options = Options::default();
            $(if takes(stringify!($name)) && let Some(&value) = matches.get_one::<$type>(stringify!($name)) {
                options.$name = value.into();
            })*
            options
        }
    };
}
with_declarations!(define_flags);

/// Gives `flag` the help in the lines of a doc comment. `-h` shows the first paragraph, and `--help` all of them.
fn described(flag: Arg, doc_lines: &[&str]) -> Arg {
    let lines: Vec<&str> = doc_lines.iter().map(|line| line.trim()).collect();
    let paragraphs: Vec<String> = lines.split(|line| line.is_empty()).map(|paragraph| paragraph.join(" ")).collect();
    let flag = flag.help(paragraphs[0].clone());
    if paragraphs.len() > 1 { flag.long_help(paragraphs.join("\n\n")) } else { flag }
}

fn with_value(flag: Arg, value_name: &'static str, parser: ValueParser) -> Arg {
    flag.action(ArgAction::Set).value_name(value_name).value_parser(parser).ignore_case(true)
}

fn dict_flag() -> Arg {
    Arg::new(DICTS)
        .long("dict")
        .value_name("FILE")
        .action(ArgAction::Append)
        .value_parser(value_parser!(PathBuf))
        .help("A word list, a CSV table, or a dictionary of jieba, HanLP, LAC, Rime and others; repeat it for more, the later overriding")
}
