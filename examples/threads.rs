//! Gives each thread a clone of one tokenizer, as a search engine does. Its dictionary comes from memory.
//!
//! `cargo run --example threads`

use std::thread;

use hanbeam::{DictEntry, Error, Tagger};

fn main() -> Result<(), Error> {
    let entries = [DictEntry::tagged("星河算力谷", "nt"), DictEntry::word("Pixel 9")];
    let tokenizer = Tagger::builder().dict_entries(entries).build()?.owned_worker();

    let mut threads = Vec::new();
    for document in ["他在星河算力谷工作", "我买了一部Pixel 9"] {
        let mut tokenizer = tokenizer.clone();
        threads.push(thread::spawn(move || {
            let words: Vec<&str> = tokenizer.tag(document).map(|token| token.word()).collect();
            words.join(" | ")
        }));
    }
    for thread in threads {
        println!("{}", thread.join().expect("tagging does not panic"));
    }
    Ok(())
}
