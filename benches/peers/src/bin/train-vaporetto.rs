//! Trains Vaporetto on `word/tag` lines, and saves the predictor ready to use.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use vaporetto::{Predictor, Sentence, SolverType, Trainer};

const USAGE: &str = "usage: train-vaporetto cut|tag CORPUS PREDICTOR WINDOW NGRAM COST DICTIONARY_COUNT
The dictionary holds the words seen DICTIONARY_COUNT times or more; 0 means no dictionary.";

const EPSILON: f64 = 0.01;
/// Dictionary words of this many characters or more share their weights.
const LONG_WORD: u8 = 4;

fn parse(line: &str, tags: bool) -> Result<Sentence<'static, 'static>> {
    let mut tokens = Vec::new();
    for token in line.split_whitespace() {
        let (word, tag) = token.rsplit_once('/').with_context(|| format!("{token} has no tag"))?;
        let word = word.replace('\\', "\\\\").replace('/', "\\/");
        tokens.push(if tags { format!("{word}/{tag}") } else { word });
    }
    Ok(Sentence::from_tokenized(&tokens.join(" "))?)
}

fn dictionary(sentences: &[Sentence], least: usize) -> Vec<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for token in sentences.iter().flat_map(|sentence| sentence.iter_tokens()) {
        *counts.entry(token.surface()).or_default() += 1;
    }
    counts.into_iter().filter(|&(_, count)| least > 0 && count >= least).map(|(word, _)| word.into()).collect()
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let [mode @ ("cut" | "tag"), corpus, path, window, ngram, cost, least] = args[..] else { bail!(USAGE) };
    let tags = mode == "tag";
    let window = window.parse().context(USAGE)?;
    let ngram = ngram.parse().context(USAGE)?;
    let cost = cost.parse().context(USAGE)?;
    let least = least.parse().context(USAGE)?;

    let corpus = std::fs::read_to_string(corpus).with_context(|| format!("cannot read {corpus}"))?;
    let lines = corpus.lines().filter(|line| !line.trim().is_empty());
    let sentences = lines.map(|line| parse(line, tags)).collect::<Result<Vec<_>>>()?;
    let mut trainer = Trainer::new(window, ngram, window, ngram, dictionary(&sentences, least), LONG_WORD, &[])?;
    sentences.iter().for_each(|sentence| trainer.add_example(sentence));
    // L1 regularisation leaves few weights, and so the fastest model.
    let model = trainer.train(EPSILON, cost, SolverType::L1RegularizedL2LossSVC)?;
    let bytes = Predictor::new(model, tags)?.serialize_to_vec()?;
    std::fs::write(path, bytes).with_context(|| format!("cannot write {path}"))
}
