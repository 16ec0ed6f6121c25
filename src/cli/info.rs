//! `hanbeam info`

use std::fmt::{self, Write};

use super::flags::ModelFlag;
use crate::model::{CorpusInfo, FORMAT_VERSION, Metadata, Model, TableUse};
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
    let model = tagger.model();
    let mut text = String::new();
    if args.weights {
        for weight in tagger.engine().weights(model) {
            let tag = weight.tag.as_deref().unwrap_or("*");
            writeln!(text, "{}\t{}\t{tag}\t{}", weight.template, weight.values, weight.value)?;
        }
    } else if args.json {
        text = serde_json::to_string(&model.metadata)? + "\n";
    } else {
        describe_engine(model, &mut text)?;
        describe_training(&model.metadata, &mut text)?;
        describe_tags(&model.metadata, &mut text)?;
    }
    super::print(&text)
}

fn describe_engine(model: &Model, out: &mut String) -> fmt::Result {
    let Model { name, container, metadata, .. } = model;
    row(out, "model", name)?;
    let checksum = container.checksum();
    row(out, "file", format!("format {FORMAT_VERSION}, {} bytes, checksum {checksum:08x}", container.size()))?;
    row(out, "engine", format!("{}, version {}", metadata.engine, metadata.engine_version))?;
    row(out, "features", &metadata.features)?;
    let weights = metadata.training.weights;
    row(out, "weights", format!("{weights} in the search, in units of 1/{} update", metadata.scale))?;
    let beam = metadata.search.beam;
    match metadata.search.margin {
        _ if beam == 0 => row(out, "search", "exact"),
        Some(margin) => row(out, "search", format!("beam {beam}, margin {margin}")),
        None => row(out, "search", format!("beam {beam}, no margin")),
    }
}

fn describe_training(metadata: &Metadata, out: &mut String) -> fmt::Result {
    let Metadata { corpus, training, .. } = metadata;
    if let Some(name) = &corpus.name {
        row(out, "corpus", name)?;
    }
    row(out, "trained on", format!("{} sentences, {} words", corpus.sentences, corpus.words))?;
    if corpus.silver_words > 0 {
        row(out, "silver text", format!("{} words", corpus.silver_words))?;
    }
    if training.listed_words > 0 {
        row(out, "word lists", format!("{} words", training.listed_words))?;
    }
    let ancestor = |corpus: &CorpusInfo| corpus.name.clone().unwrap_or(format!("a corpus of {} words", corpus.words));
    list_row(out, "adapted from", training.adapted_from.iter().map(ancestor), "; then ")?;
    let kept = training.kept_epoch;
    row(out, "training", format!("seed {}, {} epochs, kept epoch {kept}", training.seed, training.epochs))?;
    let usage = |table: &TableUse| format!("{} {} of {}", table.name, table.used, table.size);
    list_row(out, "tables", training.tables.iter().map(usage), "; ")?;
    list_row(out, "closed tags", training.closed_tags.iter().cloned(), " ")?;
    list_row(out, "without", training.without.iter().cloned(), ", ")?;
    list_row(out, "options", training.options.iter().map(|(name, value)| format!("{name} {value}")), "; ")?;
    if let Some(scores) = metadata.dev {
        row(out, "dev F1", scores)?;
    }
    list_row(out, "its stages", training.stages.iter().map(|(name, f1)| format!("{name} {f1}")), "; ")?;
    if let Some(licence) = &metadata.licence {
        row(out, "licence", licence)?;
    }
    Ok(())
}

fn describe_tags(metadata: &Metadata, out: &mut String) -> fmt::Result {
    writeln!(out, "\n{:13}{:7}meaning", "tag", "UPOS")?;
    for tag in &metadata.tags {
        let upos = tag.upos.as_deref().unwrap_or("-");
        let meaning = tag.meaning.as_deref().unwrap_or("-");
        writeln!(out, "{:12} {upos:6} {meaning}", tag.name)?;
    }
    Ok(())
}

fn row(out: &mut String, name: &str, value: impl fmt::Display) -> fmt::Result {
    writeln!(out, "{name:13}{value}")
}

/// A row of `items`, or no row if there are none.
fn list_row(out: &mut String, name: &str, items: impl Iterator<Item = String>, between: &str) -> fmt::Result {
    let items = Vec::from_iter(items);
    if items.is_empty() { Ok(()) } else { row(out, name, items.join(between)) }
}
