//! Uses all of the Rust interface of release 0.1, so that a change that would break a caller breaks this first.
//!
//! It must compile against that release too, so nothing newer belongs here. Items hidden from the documentation were
//! never promised, but for `cli::run`, which the binary and the Python package call.

use std::fmt::{Debug, Display};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;

use hanbeam::{Error, Tagger, TaggerBuilder, Token, Worker};

fn crosses_threads<T: Send + Sync + Unpin + Debug>() {}
fn crosses_panics<T: UnwindSafe + RefUnwindSafe>() {}
fn borrows_nothing<T: 'static>() {}

/// Compiling these is the test.
const _: fn() = || {
    fn is_clone<T: Clone>() {}
    fn is_copy<T: Copy>() {}
    fn is_error<T: std::error::Error + Display>() {}

    crosses_threads::<Tagger>();
    borrows_nothing::<Tagger>();

    crosses_threads::<TaggerBuilder>();
    crosses_panics::<TaggerBuilder>();
    borrows_nothing::<TaggerBuilder>();
    is_clone::<TaggerBuilder>();

    crosses_threads::<Worker<'_>>();

    crosses_threads::<Token<'_>>();
    crosses_panics::<Token<'_>>();
    is_copy::<Token<'_>>();

    crosses_threads::<Error>();
    borrows_nothing::<Error>();
    is_error::<Error>();
};

// Signatures. A pointer to a function admits no other types, receiver or lifetimes.
const _: fn() -> TaggerBuilder = Tagger::builder;
const _: for<'t> fn(&'t Tagger) -> Worker<'t> = Tagger::worker;
const _: fn(TaggerBuilder, usize) -> TaggerBuilder = TaggerBuilder::beam;
const _: fn(TaggerBuilder, bool) -> TaggerBuilder = TaggerBuilder::mmap;
const _: fn(TaggerBuilder, bool) -> TaggerBuilder = TaggerBuilder::prefer_dicts;
const _: fn(TaggerBuilder, bool) -> TaggerBuilder = TaggerBuilder::segmented;
const _: fn(TaggerBuilder, bool) -> TaggerBuilder = TaggerBuilder::join_names;
const _: fn(&TaggerBuilder) -> Result<Tagger, Error> = TaggerBuilder::build;
const _: fn(TaggerBuilder, &'static Path, String) -> TaggerBuilder = with_paths;

// What a token gives outlives the token.
const _: for<'a> fn(&Token<'a>) -> &'a str = |token| Token::word(token);
const _: for<'a> fn(&Token<'a>) -> &'a str = |token| Token::tag(token);
const _: for<'a> fn(&Token<'a>) -> &'a str = |token| Token::upos(token);
const _: fn(&Token<'_>) -> Range<usize> = |token| Token::range(token);

// Both are covariant.
const _: for<'a> fn(Token<'static>, &'a ()) -> Token<'a> = |token, _| token;
const _: for<'t> fn(Worker<'static>, &'t ()) -> Worker<'t> = |worker, _| worker;

#[cfg(feature = "cli")]
const _: fn() -> [u8; 2] = || [hanbeam::cli::run(std::env::args_os()), hanbeam::cli::run(Vec::new())];

fn with_paths(builder: TaggerBuilder, model: impl Into<PathBuf>, dict: impl Into<PathBuf>) -> TaggerBuilder {
    TaggerBuilder::dict(TaggerBuilder::model(builder, model), dict)
}

/// Tokens outlive the worker, and its next call. The iterator has the auto traits that it had.
fn tokens<'a>(tagger: &'a Tagger, text: &'a str) -> Vec<Token<'a>> {
    fn collect<'a>(tokens: impl Iterator<Item = Token<'a>> + Send + Sync + Unpin) -> Vec<Token<'a>> {
        tokens.collect()
    }
    let mut worker = tagger.worker();
    let first = collect(Worker::tag(&mut worker, text));
    // A text may be shorter-lived than the worker.
    assert_eq!(worker.tag(&String::from(text)).count(), first.len());
    first
}
const _: for<'a> fn(&'a Tagger, &'a str) -> Vec<Token<'a>> = tokens;

/// A worker may be dropped after its tagger, as when it is declared first.
const _: fn(Tagger) = |tagger| {
    let _worker = tagger.worker();
    drop(tagger);
};

#[test]
fn errors_keep_their_variants_fields_and_messages() {
    let missing = Tagger::builder().model("no/such.hbm").build().unwrap_err();
    let Error::Io { name, cause, .. } = &missing else { panic!("{missing:?}") };
    let name: &String = name;
    let cause: &std::io::Error = cause;
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);
    assert_eq!(missing.to_string(), format!("{name}: {cause}"));

    let not_a_model = Tagger::builder().model(file!()).build().unwrap_err();
    let Error::Model { name, cause, .. } = &not_a_model else { panic!("{not_a_model:?}") };
    let fields: [&String; 2] = [name, cause];
    assert_eq!(fields, [file!(), "not a hanbeam model"]);

    let out_of_range = Tagger::builder().beam(257).build().unwrap_err();
    let Error::Invalid(message) = out_of_range else { panic!("{out_of_range:?}") };
    assert_eq!(message, "the beam must be from 1 to 256, not 257");
    // The one variant that callers can make.
    let make: fn(String) -> Error = Error::Invalid;
    assert_eq!(make("why".into()).to_string(), "why");
}

#[test]
#[cfg(feature = "model-pku")]
fn a_malformed_line_is_an_error_with_its_number() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("北京\n{}\n", "长".repeat(300))).unwrap();
    let error = Tagger::builder().dict(file.path()).build().unwrap_err();
    let Error::Line { name, line, cause, .. } = &error else { panic!("{error:?}") };
    let [name, cause]: [&String; 2] = [name, cause];
    assert_eq!(*line, 2_u64);
    assert_eq!(error.to_string(), format!("{name}:2: {cause}"));
}

#[test]
#[cfg(feature = "model-pku")]
fn a_token_has_its_word_its_tags_and_its_place() {
    let tagger = Tagger::builder().build().unwrap();
    let token = tokens(&tagger, "我爱北京")[2];
    assert_eq!([token.word(), token.tag(), token.upos()], ["北京", "ns", "PROPN"]);
    assert_eq!(token.range(), 6..12);
}

#[test]
fn the_cargo_features_keep_their_names_and_what_they_turn_on() {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let features = &packages.iter().find(|package| package["name"] == "hanbeam").unwrap()["features"];

    let released: [(&str, &[&str]); 6] = [
        ("default", &["cli", "daemon", "model-pku", "model-ud"]),
        ("cli", &["compression"]),
        ("daemon", &["cli"]),
        ("compression", &[]),
        ("model-pku", &[]),
        ("model-ud", &[]),
    ];
    for (name, implied) in released {
        let turned_on = features[name].as_array().unwrap_or_else(|| panic!("the feature {name} is gone"));
        for &other in implied {
            assert!(turned_on.contains(&other.into()), "{name} does not turn on {other}");
        }
    }
}
