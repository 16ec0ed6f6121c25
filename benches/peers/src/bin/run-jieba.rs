//! jieba-rs as a filter.

use anyhow::{Result, bail};
use peers::{end_line, filter, lines, push_word};

const USAGE: &str = "usage: run-jieba cut|tag hmm|no-hmm THREADS";

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let [mode @ ("cut" | "tag"), hmm @ ("hmm" | "no-hmm"), threads] = args[..] else { bail!(USAGE) };
    let tags = mode == "tag";
    let hmm = hmm == "hmm";
    let jieba = jieba_rs::Jieba::new();
    filter(threads, |chunk, out| {
        for line in lines(chunk) {
            if tags {
                jieba.tag(line, hmm).iter().for_each(|token| push_word(out, token.word, Some(token.tag)));
            } else {
                jieba.cut(line, hmm).iter().for_each(|token| push_word(out, token.word, None));
            }
            end_line(out);
        }
        Ok(())
    })
}
