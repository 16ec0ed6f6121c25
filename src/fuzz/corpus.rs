//! A corpus is refused, or else its words cover its text and training can read it.

use super::support::{Choices, is_tag, one_in, stored};
use crate::corpus::{Corpus, CorpusFormat, ReadOptions, Sentence, TagColumn, UNTAGGED, is_upos, read_tag_table};
use crate::io::read_text;
use crate::text::{PIECE_CHARS, numbered_lines};
use crate::train::TrainingData;

/// After the options comes a corpus, which is also read as a table of tags.
pub fn corpus(data: &[u8]) {
    use CorpusFormat::*;
    let (mut choices, file) = Choices::split(data);
    let options = ReadOptions {
        format: choices.pick(&[
            None,
            Some(Slash),
            Some(Underscore),
            Some(Words),
            Some(Conllu),
            Some(Trees),
            Some(Hash),
            Some(Columns),
        ]),
        column: choices.pick(&[TagColumn::Upos, TagColumn::Xpos]),
        skip_empty_words: choices.flag(),
        encoding: choices.encoding(),
    };
    let path = stored("corpus", file);
    let table = read_tag_table(&path, options.encoding).unwrap_or_default();
    assert!(table.iter().all(|tag| is_tag(&tag.name) && tag.upos.as_deref().is_none_or(is_upos)), "{table:?}");

    let corpus = match Corpus::read(&path, options) {
        Ok(corpus) => corpus,
        Err(error) => return assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}"),
    };
    assert!(corpus.tags.iter().all(|tag| is_tag(tag)), "{:?}", corpus.tags);
    assert!(corpus.tagged || corpus.tags == [UNTAGGED]);
    check_line_numbers(&corpus, &read_text(&path, options.encoding).unwrap().text);
    for sentence in &corpus.sentences {
        check_sentence(sentence, corpus.tags.len());
    }
    if one_in(256, data) {
        check_examples(corpus);
    }
}

/// The sentences start on lines of `text`, in order.
fn check_line_numbers(corpus: &Corpus, text: &str) {
    let lines = numbered_lines(text).count() as u64;
    // Only trees can share a line.
    let has_tree = |line: u64| numbered_lines(text).any(|(number, content)| number == line && content.contains('('));
    let mut previous = 0;
    for sentence in &corpus.sentences {
        assert!(sentence.line <= lines);
        assert!(previous < sentence.line || (previous == sentence.line && has_tree(previous)));
        previous = sentence.line;
    }
}

fn check_sentence(sentence: &Sentence, tags: usize) {
    let mut end = 0;
    for annotation in &sentence.words {
        let gap = &sentence.text[end..annotation.range.start];
        let word = &sentence.text[annotation.range.clone()];
        assert!(gap.trim().is_empty() && !word.is_empty() && word == word.trim(), "{sentence:?}");
        assert!(annotation.tag < tags);
        end = annotation.range.end;
    }
    assert!(end > 0 && sentence.text[end..].trim().is_empty(), "{sentence:?}");
}

fn check_examples(corpus: Corpus) {
    let words: usize = corpus.sentences.iter().map(|sentence| sentence.words.len()).sum();
    let Ok(data) = TrainingData::new(&[corpus], Default::default()) else { return };
    assert_eq!(data.examples.iter().map(|example| example.words.len()).sum::<usize>(), words);
    for example in &data.examples {
        assert!((1..=PIECE_CHARS).contains(&example.atoms.len()));
        assert!(example.tokens().all(|(atoms, tag)| !atoms.is_empty() && tag.index() < data.tags.len()));
        assert_eq!(example.tokens().map(|(atoms, _)| atoms.len()).sum::<usize>(), example.atoms.len());
    }
}
