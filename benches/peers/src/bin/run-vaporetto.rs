//! Vaporetto as a filter, with a predictor from `train-vaporetto`.

use anyhow::{Context, Result, bail};
use peers::{end_line, filter, lines, push_word};
use vaporetto::{CharacterType, Predictor, Sentence};

const USAGE: &str = "usage: run-vaporetto cut|tag PREDICTOR THREADS";

fn load(path: &str) -> Result<Predictor> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {path}"))?;
    // SAFETY: scripts/compare passes only what `train-vaporetto`, built with the same Vaporetto, has serialised.
    Ok(unsafe { Predictor::deserialize_from_slice_unchecked(&bytes) }?.0)
}

/// Vaporetto tags only the words it was trained on. A guess for the others can only raise its score.
fn guess(first: u8) -> &'static str {
    if first == CharacterType::Digit as u8 { "m" } else { "n" }
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let [mode @ ("cut" | "tag"), path, threads] = args[..] else { bail!(USAGE) };
    let tags = mode == "tag";
    let predictor = load(path)?;
    filter(threads, |chunk, out| {
        // It borrows its text, so its buffers can be reused only within a chunk.
        let mut sentence = Sentence::default();
        for line in lines(chunk) {
            if !line.is_empty() {
                sentence.update_raw(line)?;
                predictor.predict(&mut sentence);
                if tags {
                    sentence.fill_tags();
                    for token in sentence.iter_tokens() {
                        let tag = token.tags().first().and_then(Option::as_deref);
                        let tag = tag.unwrap_or_else(|| guess(sentence.char_types()[token.start()]));
                        push_word(out, token.surface(), Some(tag));
                    }
                } else {
                    sentence.iter_tokens().for_each(|token| push_word(out, token.surface(), None));
                }
            }
            end_line(out);
        }
        Ok(())
    })
}
