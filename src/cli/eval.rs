//! `hanbeam eval`

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Usage;
use super::flags::{CorpusFlags, Tagging, Threads};
use crate::corpus::{Corpus, ReadOptions, Sentence, TagColumn};
use crate::error::{Error, Result};
use crate::eval::{
    Comparison, Page, Prediction, Report, Vocabulary, are_alike, can_map, needs_mapping, tag_mismatch, tag_set,
};
use crate::io::{AtomicFile, Guard, Text, is_stdin, read_text};
use crate::tagger::{Tagger, TaggerBuilder};

/// Score a model, or another tool's output, against annotated text
#[derive(clap::Args)]
pub struct Args {
    /// word/TAG, CoNLL-U, columns, segmented text with no tags, or another --corpus-format
    gold: PathBuf,

    #[command(flatten)]
    tagging: Tagging,

    /// Score this output, in any corpus format, instead of tagging; -m then only says which words are known
    #[arg(long, value_name = "FILE", conflicts_with_all = ["beam", "mmap", "dicts", "join_names"])]
    predicted: Option<PathBuf>,

    /// Score this model too, with the same dictionaries and options, and say if the difference is significant
    ///
    /// The test is a paired bootstrap over the sentences. It is seeded, so the result is the same each time.
    #[arg(long, value_name = "MODEL")]
    against: Option<PathBuf>,

    #[command(flatten)]
    corpus: CorpusFlags,

    /// Print the scores as one JSON object
    #[arg(long)]
    json: bool,

    /// Also write a self-contained page: the scores, a confusion matrix, and each wrong sentence beside its gold
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    #[command(flatten)]
    threads: Threads,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    against: Option<&'a Comparison<'a>>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    check_usage(&args)?;
    let html = args.html.as_deref().map(|path| reserve_page(&args, path)).transpose()?;
    let builder = || args.tagging.builder().text_encoding(args.corpus.text.encoding);
    let rival = args.against.as_ref().map(|model| builder().model(model).build()).transpose()?;
    let (subject, mut gold) = Subject::load(&args, &builder())?;
    if args.tagging.segmented {
        gold.sentences.iter_mut().for_each(Sentence::space_words);
    }

    let threads = args.threads.count();
    let prediction = match &subject {
        Subject::Model(tagger) => Prediction::by_tagger(tagger, &gold, threads),
        Subject::Output(output, _) => Prediction::from_output(output, &gold)?,
    };
    let tagger = subject.tagger();
    let vocabulary = tagger.map(|tagger| Vocabulary::of(tagger.model())).transpose()?;
    let report = &prediction.report(vocabulary.as_ref());
    if let Some(cause) = tag_mismatch(&prediction).filter(|_| report.joint.is_some()) {
        log::warn!("{cause}, so the joint scores mean nothing");
    }
    let rival = rival.as_ref().map(|rival| Prediction::by_tagger(rival, &gold, threads));
    let comparison = rival.map(|rival| Comparison::new(&prediction, &rival, threads));
    let against = comparison.as_ref();

    // The page comes first, since a reader that closes the pipe ends the run.
    if let Some(file) = html {
        let dictionaries = tagger.map_or(&[][..], Tagger::dictionaries);
        let page = Page { prediction: &prediction, report, against, dictionaries, segmented: args.tagging.segmented };
        file.write(page.to_string().as_bytes())?;
    }
    let text = if args.json {
        serde_json::to_string(&Json { report, against })? + "\n"
    } else if let Some(comparison) = against {
        format!("{report}\n{comparison}")
    } else {
        report.to_string()
    };
    super::print(&text)
}

fn check_usage(args: &Args) -> Result<(), Usage> {
    let refuse = |cause: &str| Err(Usage(Error::Invalid(cause.into())));
    if args.tagging.segmented && args.predicted.is_some() && args.against.is_none() {
        return refuse("--segmented needs a model to run, and --predicted runs none; drop it, or add --against");
    }
    if args.html.as_deref().is_some_and(is_stdin) {
        return refuse("--html needs a file's name, since the scores go to standard output");
    }
    Ok(())
}

fn reserve_page(args: &Args, path: &Path) -> Result<AtomicFile> {
    let inputs = args.tagging.files().chain([&args.gold]).chain(&args.predicted).chain(&args.against);
    Guard::new(inputs, []).claim(path)?;
    AtomicFile::reserve(path)
}

/// What is being scored.
enum Subject {
    Model(Tagger),
    /// Another tool's, with the model that says which words are known.
    Output(Box<Corpus>, Option<Tagger>),
}

impl Subject {
    /// Gives the gold as well, since the subject's tags choose its column.
    fn load(args: &Args, builder: &TaggerBuilder) -> Result<(Self, Corpus)> {
        if let Some(predicted) = &args.predicted {
            let [gold, output] = read_both(args, predicted)?;
            let tagger = if args.tagging.model.model.is_some() { Some(args.tagging.tagger()?) } else { None };
            return Ok((Self::Output(Box::new(output), tagger), gold));
        }
        let tagger = builder.build()?;
        let gold = read_gold(args, &tagger)?;
        if needs_mapping(&tagger, &gold) {
            log::info!("{} has universal tags, so those of {} are mapped to them", gold.name, tagger.model().name);
        }
        Ok((Self::Model(tagger), gold))
    }

    fn tagger(&self) -> Option<&Tagger> {
        match self {
            Self::Model(tagger) => Some(tagger),
            Self::Output(_, tagger) => tagger.as_ref(),
        }
    }
}

/// Of CoNLL-U it takes the column that has the model's tags, or else the universal ones that the model can map to.
fn read_gold(args: &Args, tagger: &Tagger) -> Result<Corpus> {
    let Text { name, text } = read_text(&args.gold, args.corpus.text.encoding)?;
    let parse = |column| Corpus::parse(&name, &text, args.corpus.options(column));
    let tags = tag_set(tagger.model().metadata.tags.iter().map(|tag| &tag.name));
    let gold = parse(TagColumn::like(tags.iter().copied()));
    let has_other_tags = |gold: &Corpus| !gold.upos.is_empty() && !are_alike(&tag_set(&gold.tags), &tags);
    if can_map(tagger)
        && gold.as_ref().map_or(true, has_other_tags)
        && let Ok(universal) = parse(TagColumn::Upos)
    {
        return Ok(universal);
    }
    gold
}

/// The gold, then the other tool's output.
fn read_both(args: &Args, predicted: &Path) -> Result<[Corpus; 2]> {
    let encoding = args.corpus.text.encoding;
    let gold = read_text(&args.gold, encoding)?;
    let predicted = read_text(predicted, encoding)?;
    let parse_both = |column| -> Result<_> {
        let options = args.corpus.options(column);
        Ok([Corpus::parse(&gold.name, &gold.text, options)?, parse_output(&predicted, options)?])
    };
    let both = parse_both(TagColumn::Upos)?;
    let has_own_tags = |corpus: &Corpus| TagColumn::like(corpus.tags.iter().map(String::as_str)) == TagColumn::Xpos;
    if both.iter().any(has_own_tags) { parse_both(TagColumn::Xpos) } else { Ok(both) }
}

/// The output may differ from the gold in format, so the gold's `options` settle that only where detection cannot.
fn parse_output(output: &Text, options: ReadOptions) -> Result<Corpus> {
    let parse =
        |format| Corpus::parse(&output.name, &output.text, ReadOptions { format, skip_empty_words: true, ..options });
    match parse(None) {
        Err(Error::Invalid(_)) if options.format.is_some() => parse(options.format),
        detected => detected,
    }
}
