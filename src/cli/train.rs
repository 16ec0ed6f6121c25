//! `hanbeam train`

use std::path::PathBuf;

use super::Usage;
use super::engines::{EngineFlags, EngineName};
use super::flags::{CorpusFlags, Threads, from_one_to};
use crate::analysis::new_words::words_of_raw_text;
use crate::corpus::{Corpus, TagColumn, read_tag_table};
use crate::engine::FeatureSet;
use crate::engine::beam::MAX_BEAM;
use crate::error::{Error, Result};
use crate::io::{AtomicFile, Guard};
use crate::model::TagId;
use crate::train::beam::Recipe;
use crate::train::{self, Extras, Job, Parent, TrainingData};

/// Train a model on annotated text
#[derive(clap::Args)]
pub struct Args {
    /// word/TAG, CoNLL-U, columns, segmented text with no tags, or another --corpus-format
    #[arg(value_name = "CORPUS", required = true)]
    corpora: Vec<PathBuf>,

    /// The model file to write
    #[arg(short, long, value_name = "MODEL")]
    output: PathBuf,

    /// Score the model on this corpus; the beam engine keeps its best epoch [default: the last]
    #[arg(long, value_name = "FILE")]
    dev: Option<PathBuf>,

    #[command(flatten)]
    engine: EngineFlags,

    /// The beam engine's feature set [default: fast]
    #[arg(long, value_enum)]
    features: Option<FeatureSet>,

    /// Adapt this model, a file or a built-in one, instead of starting from nothing
    ///
    /// It learns the corpus's words and tags, and keeps what it knew. A few hundred sentences are enough.
    #[arg(long, value_name = "MODEL", conflicts_with_all = ["features", "closed_tags", "without"])]
    from: Option<PathBuf>,

    /// Text that another model has tagged with the corpus's tags; it counts for less, and the corpus's standard wins
    #[arg(long, value_name = "FILE")]
    silver: Vec<PathBuf>,

    /// A word list to learn from: a user dictionary in any format, or CC-CEDICT; repeat it for more
    #[arg(long, value_name = "FILE")]
    lexicon: Vec<PathBuf>,

    /// Stop with status 1 at the first warning about a word list or silver text
    #[arg(long)]
    strict: bool,

    /// Plain text in which to find likely words; repeat it for more
    #[arg(long, value_name = "FILE")]
    raw: Vec<PathBuf>,

    /// Passes over the corpus, which for fast are those of its search [default: 3 for fast, or 10 on a small corpus; 15 for paper; 2 with --from]
    #[arg(long, value_name = "N", value_parser = from_one_to(10_000))]
    epochs: Option<usize>,

    /// The model's default beam, and the least in training [default: 4 for fast, or 8 on a small corpus; 16 for paper]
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
    let beam_only = [
        ("--features", args.features.is_some()),
        ("--closed-tags", args.closed_tags.is_some()),
        ("--from", args.from.is_some()),
        ("--lexicon", !args.lexicon.is_empty()),
        ("--raw", !args.raw.is_empty()),
        ("--silver", !args.silver.is_empty()),
    ];
    args.engine.check(args.features, args.beam, &beam_only)?;
    let optional = [&args.dev, &args.tag_table, &args.from, &args.engine.idioms].into_iter().flatten();
    let inputs = args.corpora.iter().chain(optional).chain(&args.lexicon).chain(&args.raw).chain(&args.silver);
    Guard::new(inputs, []).claim(&args.output)?;
    let output = AtomicFile::reserve(&args.output)?;
    let parent = args.from.as_deref().map(Parent::open).transpose()?;
    let data = read_data(&args, parent.as_ref())?;
    let column = TagColumn::like(data.tags.iter().map(|tag| &*tag.name));
    let dev = args.dev.as_deref().map(|path| Corpus::read(path, args.corpus.options(column))).transpose()?;
    let tags = if data.tagged { data.tags.len().to_string() } else { "no".into() };
    log::info!("{} sentences, {} words, {tags} tags", data.sentences, data.words);
    if data.silver_words > 0 {
        log::info!("and {} words of silver text", data.silver_words);
    }

    let job = Job {
        data: &data,
        dev: dev.as_ref(),
        seed: args.seed,
        threads: args.threads.count(),
        corpus_name: args.corpus_name.as_deref(),
        licence: args.licence.as_deref(),
    };
    let model = match args.engine.name {
        EngineName::Beam => train::beam::train(&job, &beam_recipe(&args, &data, parent.as_ref())?, parent.as_ref())?,
        _ => args.engine.train_published(&job, args.epochs, args.beam, args.corpus.text.encoding)?,
    };
    Ok(output.write(&model)?)
}

fn read_data(args: &Args, parent: Option<&Parent>) -> anyhow::Result<TrainingData> {
    let encoding = args.corpus.text.encoding;
    let inherited = parent.map(|parent| &parent.model().metadata);
    let features = inherited.map_or(args.features, |metadata| FeatureSet::named(&metadata.features));
    if features == Some(FeatureSet::Paper) && args.lexicon.len() + args.raw.len() > 0 {
        let cause = "--lexicon and --raw do not apply to the paper's features, which have no lexicon";
        return Err(Usage(Error::Invalid(cause.into())).into());
    }
    if features == Some(FeatureSet::Paper) && !args.silver.is_empty() {
        let cause = "--silver does not apply to the paper's features, whose perceptron counts all text alike";
        return Err(Usage(Error::Invalid(cause.into())).into());
    }
    let column =
        inherited.map_or(TagColumn::Upos, |metadata| TagColumn::like(metadata.tags.iter().map(|tag| &*tag.name)));
    let described = args.tag_table.as_deref().map(|path| read_tag_table(path, encoding)).transpose()?;
    let read_all = |paths: &[PathBuf]| -> Result<Vec<Corpus>> {
        paths.iter().map(|path| Corpus::read(path, args.corpus.options(column))).collect()
    };
    let corpora = read_all(&args.corpora)?;
    let silver = read_all(&args.silver)?;
    let mut lists = Vec::new();
    for path in &args.lexicon {
        lists.extend(train::read_lists(path, encoding, args.strict)?);
    }
    if !args.raw.is_empty() {
        lists.extend(words_of_raw_text(&args.raw, encoding)?);
    }
    let described = &described.unwrap_or_default();
    Ok(TrainingData::new(&corpora, Extras { described, lists: &lists, parent, silver: &silver, strict: args.strict })?)
}

fn beam_recipe(args: &Args, data: &TrainingData, parent: Option<&Parent>) -> Result<Recipe, Usage> {
    let mut recipe = match parent {
        Some(parent) => Recipe::adapting(&parent.model().metadata),
        None => Recipe::fresh(args.features.unwrap_or_default(), data.words),
    };
    recipe.epochs = args.epochs.unwrap_or(recipe.epochs);
    recipe.search.beam = args.beam.unwrap_or(recipe.search.beam);
    recipe.closed_tags = args.closed_tags.as_ref().map(|names| closed_tags(names, data)).transpose()?;
    recipe.without.extend(&args.engine.without);
    Ok(recipe)
}

fn closed_tags(names: &[String], data: &TrainingData) -> Result<Vec<TagId>, Usage> {
    let unknown = |name: &str| Usage(Error::Invalid(format!("--closed-tags: the corpus has no tag {name:?}")));
    let names = names.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
    names.map(|name| data.tag_id(name).ok_or_else(|| unknown(name))).collect()
}
