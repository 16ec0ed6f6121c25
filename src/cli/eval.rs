//! `hanbeam eval`

use std::path::{Path, PathBuf};

use super::flags::{CorpusFlags, Tagging, Threads};
use crate::corpus::{Corpus, ReadOptions, TagColumn};
use crate::error::{Error, Result};
use crate::eval::{self, Report, Vocabulary};
use crate::io::read_text;

/// Score a model, or another tool's output, against annotated text
#[derive(clap::Args)]
pub struct Args {
    /// word/TAG, word_TAG, CoNLL-U, or segmented text with no tags
    gold: PathBuf,

    #[command(flatten)]
    tagging: Tagging,

    /// Score this output, in any corpus format, instead of tagging; -m then only says which words are known
    #[arg(long, value_name = "FILE", conflicts_with_all = ["beam", "mmap", "dicts", "join_names", "segmented"])]
    predicted: Option<PathBuf>,

    #[command(flatten)]
    corpus: CorpusFlags,

    /// Print the scores as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let report = match &args.predicted {
        Some(predicted) => score_output(&args, predicted)?,
        None => score_model(&args)?,
    };
    super::print(&if args.json { serde_json::to_string(&report)? + "\n" } else { report.to_string() })
}

fn score_model(args: &Args) -> Result<Report> {
    let tagger = args.tagging.builder().text_encoding(args.corpus.text.encoding).build()?;
    let column = TagColumn::like(tagger.model().metadata.tags.iter().map(|tag| &*tag.name));
    let mut gold = Corpus::read(&args.gold, args.corpus.options(column))?;
    if args.tagging.segmented {
        gold.sentences.iter_mut().for_each(eval::space_words);
    }
    Ok(eval::score_tagger(&tagger, &gold, Some(&Vocabulary::of(tagger.model())?), args.threads.count()))
}

fn score_output(args: &Args, predicted: &Path) -> Result<Report> {
    let encoding = args.corpus.text.encoding;
    let (gold, predicted) = (read_text(&args.gold, encoding)?, read_text(predicted, encoding)?);
    let read = |column| {
        let options = args.corpus.options(column);
        let theirs = |format| {
            Corpus::parse(&predicted.name, &predicted.text, ReadOptions { format, skip_empty_words: true, ..options })
        };
        // The two files may differ in format, so the flag settles the second only where detection cannot.
        let theirs = match theirs(None) {
            Err(Error::Invalid(_)) if options.format.is_some() => theirs(options.format),
            detected => detected,
        };
        Result::Ok([Corpus::parse(&gold.name, &gold.text, options)?, theirs?])
    };
    let mut both = read(TagColumn::Upos)?;
    if both.iter().any(|corpus| TagColumn::like(corpus.tags.iter().map(String::as_str)) == TagColumn::Xpos) {
        both = read(TagColumn::Xpos)?;
    }
    let tagger = args.tagging.model.model.as_ref().map(|_| args.tagging.tagger()).transpose()?;
    let vocabulary = tagger.as_ref().map(|tagger| Vocabulary::of(tagger.model())).transpose()?;
    eval::score_output(&both[1], &both[0], vocabulary.as_ref())
}
