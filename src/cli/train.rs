//! `hanbeam train`

use std::path::PathBuf;

use super::Usage;
use super::engines::{EngineFlags, EngineName};
use super::flags::{CorpusFlags, Threads, from_one_to};
use crate::corpus::{Corpus, TagColumn, read_tag_table};
use crate::engine::beam::{FeatureSet, MAX_BEAM, Recipe};
use crate::error::{Error, Result};
use crate::io::{AtomicFile, Guard};
use crate::model::TagId;
use crate::train::{self, Job, TrainingData};

/// Train a model on annotated text
#[derive(clap::Args)]
pub struct Args {
    /// word/TAG, word_TAG, CoNLL-U, or segmented text with no tags
    #[arg(value_name = "CORPUS", required = true)]
    corpora: Vec<PathBuf>,

    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,

    /// Score each epoch on this corpus and keep the best [default: keep the last]
    #[arg(long, value_name = "FILE")]
    dev: Option<PathBuf>,

    #[command(flatten)]
    engine: EngineFlags,

    /// The beam engine's feature set [default: fast]
    #[arg(long, value_enum)]
    features: Option<FeatureSet>,

    /// Passes over the corpus; a large fast model is then pruned, and gets as many again [default: 6 for fast, or 10 on a small corpus; 15 for paper]
    #[arg(long, value_name = "N", value_parser = from_one_to(10_000))]
    epochs: Option<usize>,

    /// The beam in training, and the model's default [default: 4 for fast, 16 for paper]
    #[arg(long, value_name = "N", value_parser = from_one_to(MAX_BEAM))]
    beam: Option<usize>,

    /// Seeds the shuffling; the same seed and corpus give the same bytes
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    corpus: CorpusFlags,

    /// Tags that only the words seen with them may take, separated by commas
    ///
    /// By default paper closes the frequent tags that almost never have a new word, and fast closes none.
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    closed_tags: Option<Vec<String>>,

    /// Describes the tags: on each line a tag, its universal tag or _, and its meaning
    #[arg(long, value_name = "FILE")]
    tag_table: Option<PathBuf>,

    /// The corpus's name and credit, for the model's metadata
    #[arg(long, value_name = "TEXT")]
    corpus_name: Option<String>,

    /// The model's licence, for its metadata
    #[arg(long, value_name = "TEXT", alias = "license")]
    licence: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let beam_only = [("--features", args.features.is_some()), ("--closed-tags", args.closed_tags.is_some())];
    args.engine.check(args.features, args.beam, &beam_only)?;
    Guard::new(args.corpora.iter().chain(&args.dev).chain(&args.tag_table).chain(&args.engine.idioms), [])
        .claim(&args.output)?;
    let output = AtomicFile::reserve(&args.output)?;
    let read = |path: &PathBuf| Corpus::read(path, args.corpus.options(TagColumn::Upos));
    let described = args.tag_table.as_deref().map(|path| read_tag_table(path, args.corpus.text.encoding));
    let described = described.transpose()?.unwrap_or_default();
    let data = TrainingData::new(&args.corpora.iter().map(read).collect::<Result<Vec<_>>>()?, &described)?;
    let column = TagColumn::like(data.tags.iter().map(|tag| &*tag.name));
    let dev = args.dev.as_deref().map(|path| Corpus::read(path, args.corpus.options(column))).transpose()?;
    let tags = if data.tagged { data.tags.len().to_string() } else { "no".into() };
    log::info!("{} sentences, {} words, {tags} tags", data.sentences, data.words);

    let (corpus_name, licence) = (args.corpus_name.as_deref(), args.licence.as_deref());
    let job =
        Job { data: &data, dev: dev.as_ref(), seed: args.seed, threads: args.threads.count(), corpus_name, licence };
    let model = match args.engine.name {
        EngineName::Beam => train::beam::train(&job, &beam_recipe(&args, &data)?)?,
        _ => args.engine.train_published(&job, args.epochs, args.beam, args.corpus.text.encoding)?,
    };
    Ok(output.write(&model)?)
}

fn beam_recipe(args: &Args, data: &TrainingData) -> Result<Recipe, Usage> {
    let mut recipe = args.features.unwrap_or_default().recipe(data.words);
    recipe.epochs = args.epochs.unwrap_or(recipe.epochs);
    recipe.search.beam = args.beam.unwrap_or(recipe.search.beam);
    recipe.closed_tags = args.closed_tags.as_ref().map(|names| closed_tags(names, data)).transpose()?;
    recipe.without.clone_from(&args.engine.without);
    Ok(recipe)
}

fn closed_tags(names: &[String], data: &TrainingData) -> Result<Vec<TagId>, Usage> {
    let unknown = |name: &str| Usage(Error::Invalid(format!("--closed-tags: the corpus has no tag {name:?}")));
    let names = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
    names.map(|name| data.tag_id(name).ok_or_else(|| unknown(name))).collect()
}
