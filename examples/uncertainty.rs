//! Prints, for each sentence, how sure the model is of each word, and the best analyses.
//!
//! `cargo run --example uncertainty`

use hanbeam::{Error, Tagger};

const TEXT: &str = "他在研究生命的起源。乒乓球拍卖完了！";

fn main() -> Result<(), Error> {
    let tagger = Tagger::builder().build()?;
    let mut worker = tagger.worker();
    for range in worker.sentences(TEXT) {
        let sentence = &TEXT[range];
        println!("{sentence}");
        for (token, confidence) in worker.tag_with_confidence(sentence)? {
            println!("  {confidence:6.3}  {}/{}", token.word(), token.tag());
        }
        for analysis in worker.nbest(sentence, 3)? {
            let words: Vec<_> =
                analysis.tokens.iter().map(|token| format!("{}/{}", token.word(), token.tag())).collect();
            println!("  {:6.2}  {}", analysis.score, words.join(" "));
        }
    }
    Ok(())
}
