//! `hanbeam info`

use std::fmt::Write;

use super::flags::ModelFlag;
use crate::model::{CorpusInfo, FORMAT_VERSION, Model};
use crate::tagger::Tagger;

/// Describe a model and the meaning of its tags
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelFlag,

    /// Print the metadata as one JSON object
    #[arg(long)]
    json: bool,

    /// List every weight instead: template, values, tag (* for any) and weight, separated by tabs
    #[arg(long, conflicts_with = "json")]
    weights: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let tagger = args.model.apply(Tagger::builder()).build()?;
    let (model, mut text) = (tagger.model(), String::new());
    if args.weights {
        for weight in tagger.engine().weights(model) {
            let tag = weight.tag.as_deref().unwrap_or("*");
            writeln!(text, "{}\t{}\t{tag}\t{}", weight.template, weight.values, weight.value)?;
        }
    } else if args.json {
        text = serde_json::to_string(&model.metadata)? + "\n";
    } else {
        describe(model, &mut text)?;
    }
    super::print(&text)
}

fn describe(model: &Model, out: &mut String) -> std::fmt::Result {
    let (metadata, container) = (&model.metadata, &model.container);
    let (corpus, training, search) = (&metadata.corpus, &metadata.training, metadata.search);
    let margin = search.margin.map_or("no margin".into(), |margin| format!("margin {margin}"));
    let list = |items: Vec<String>, between| Some(items.join(between)).filter(|_| !items.is_empty());
    let ancestor = |corpus: &CorpusInfo| corpus.name.clone().unwrap_or(format!("a corpus of {} words", corpus.words));
    let rows = [
        ("model", Some(model.name.clone())),
        (
            "file",
            Some(format!("format {FORMAT_VERSION}, {} bytes, checksum {:08x}", container.size(), container.checksum())),
        ),
        ("engine", Some(format!("{}, version {}", metadata.engine, metadata.engine_version))),
        ("features", Some(metadata.features.clone())),
        ("weights", Some(format!("{} in the search, in units of 1/{} update", training.weights, metadata.scale))),
        ("search", Some(if search.beam == 0 { "exact".into() } else { format!("beam {}, {margin}", search.beam) })),
        ("corpus", corpus.name.clone()),
        ("trained on", Some(format!("{} sentences, {} words", corpus.sentences, corpus.words))),
        ("word lists", Some(format!("{} words", training.listed_words)).filter(|_| training.listed_words > 0)),
        ("adapted from", list(training.adapted_from.iter().map(ancestor).collect(), "; then ")),
        (
            "training",
            Some(format!("seed {}, {} epochs, kept epoch {}", training.seed, training.epochs, training.kept_epoch)),
        ),
        ("closed tags", list(training.closed_tags.clone(), " ")),
        ("without", list(training.without.clone(), ", ")),
        ("options", list(training.options.iter().map(|(name, value)| format!("{name} {value}")).collect(), "; ")),
        ("dev F1", metadata.dev.map(|scores| scores.to_string())),
        ("its stages", list(training.stages.iter().map(|(name, f1)| format!("{name} {f1}")).collect(), "; ")),
        ("licence", metadata.licence.clone()),
    ];
    for (name, value) in rows {
        value.map_or(Ok(()), |value| writeln!(out, "{name:13}{value}"))?;
    }
    writeln!(out, "\n{:13}{:7}meaning", "tag", "UPOS")?;
    for tag in &metadata.tags {
        let (upos, meaning) = (tag.upos.as_deref().unwrap_or("-"), tag.meaning.as_deref().unwrap_or("-"));
        writeln!(out, "{:12} {upos:6} {meaning}", tag.name)?;
    }
    Ok(())
}
