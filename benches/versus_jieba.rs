//! Times the `pku` model beside jieba-rs's `tag`: the same text, one thread, each building its `word/tag` lines.
//!
//! `cargo bench --bench versus_jieba -- FILE...`; `scripts/bench` fetches texts and runs this.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 7;

fn push_token(out: &mut String, word: &str, tag: &str) {
    out.push_str(word);
    out.push('/');
    out.push_str(tag);
    out.push(' ');
}

/// Megabytes of input a second.
fn speed(text: &str, mut tag_line: impl FnMut(&str, &mut String)) -> f64 {
    let mut out = String::new();
    let started = Instant::now();
    for line in text.lines() {
        out.clear();
        tag_line(line, &mut out);
        black_box(&out);
    }
    text.len() as f64 / 1e6 / started.elapsed().as_secs_f64()
}

/// The median, with the least and the most.
fn summary(mut values: Vec<f64>) -> String {
    values.sort_by(f64::total_cmp);
    format!("{:.2} ({:.2} to {:.2})", values[values.len() / 2], values[0], values[values.len() - 1])
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with("--")).collect();
    if files.is_empty() {
        return Err("name the text files to time, or run scripts/bench".into());
    }
    let (tagger, jieba) = (hanbeam::Tagger::builder().model("pku").build()?, jieba_rs::Jieba::new());
    let mut worker = tagger.worker();
    for file in files {
        let text = std::fs::read_to_string(&file).map_err(|error| format!("{file}: {error}"))?;
        // The two take turns, so that noise hits both, and each evicts the other from the cache.
        let round = |_| {
            let ours = speed(&text, |line, out| worker.tag(line).for_each(|t| push_token(out, t.word(), t.tag())));
            let theirs =
                speed(&text, |line, out| jieba.tag(line, true).iter().for_each(|t| push_token(out, t.word, t.tag)));
            (ours, theirs)
        };
        let rounds: Vec<(f64, f64)> = (0..ROUNDS).map(round).collect();
        println!("{file}, {:.1} MB", text.len() as f64 / 1e6);
        println!("  hanbeam MB/s   {}", summary(rounds.iter().map(|round| round.0).collect()));
        println!("  jieba-rs MB/s  {}", summary(rounds.iter().map(|round| round.1).collect()));
        println!("  ratio          {}", summary(rounds.iter().map(|round| round.0 / round.1).collect()));
    }
    Ok(())
}
