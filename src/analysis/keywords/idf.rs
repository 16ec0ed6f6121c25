//! How rare each word is, as its inverse document frequency (IDF).

use std::collections::HashMap;

use crate::analysis::folding::{fold_word, from_models_folding};
use crate::analysis::large_map::{LargeMap, Lookup};
use crate::analysis::table::{Table, json_rows};
use crate::analysis::word_map::Spelling;
use crate::error::{Error, Result};
use crate::model::{KnownWord, KnownWords, Model};
use crate::text::{Alphabet, excerpt, numbered_lines};

/// A model counts words, not documents. Its corpus is taken to have a document for so many words.
const DOCUMENT_WORDS: f64 = 20.0;
/// Of a word that every document has.
const LEAST: f32 = 0.1;
/// No corpus is large enough for more, so a greater number is a frequency.
const GREATEST: f64 = 64.0;

pub struct Idf {
    /// By folded word.
    values: LargeMap<f32>,
    unknown: f32,
}

impl Idf {
    #[inline(always)]
    pub fn start(&self, folded: Spelling) -> Lookup {
        self.values.start(self.values.key(folded))
    }

    #[inline(always)]
    pub fn of(&self, word: Lookup) -> f32 {
        self.values.get(word).unwrap_or(self.unknown)
    }

    /// `None` for a word that it lacks.
    #[cfg(feature = "cli")]
    pub fn listed(&self, word: Lookup) -> Option<f32> {
        self.values.get(word)
    }

    #[cfg(feature = "cli")]
    pub fn of_unknown(&self) -> f32 {
        self.unknown
    }

    /// From how often the model's corpus has each word.
    pub fn of_model(model: &Model) -> Self {
        let mut values = LargeMap::with_capacity(KnownWords::of(model).len());
        corpus_words(model, |word, _, idf| _ = values.entry(Spelling::new(word.as_bytes()), idf));
        Self { values, unknown: inverse_frequency(0.0, documents_of(model)) }
    }

    /// From the output of `count`, or from lines of a word and its IDF.
    pub fn read(name: &str, text: &str, alphabet: &Alphabet) -> Result<Self> {
        Ok(match read_numbers(name, text)? {
            (Numbers::Documents, words) => Self::of_documents(words, alphabet),
            (Numbers::Idf, words) => Self::of_values(words, alphabet),
        })
    }

    /// Each word comes with the number of documents that hold it. The commonest is taken to be in all.
    fn of_documents(words: Vec<(String, f64)>, alphabet: &Alphabet) -> Self {
        let mut sums = HashMap::<String, f64>::new();
        let mut documents: f64 = 0.0;
        for (word, lines) in fold_all(words, alphabet) {
            *sums.entry(word).or_default() += lines;
            documents = documents.max(lines);
        }
        let mut values = LargeMap::with_capacity(sums.len());
        for (word, lines) in sums {
            values.entry(Spelling::new(word.as_bytes()), inverse_frequency(lines, documents));
        }
        Self { values, unknown: inverse_frequency(0.0, documents) }
    }

    /// An unknown word gets the median, as in jieba.
    fn of_values(words: Vec<(String, f64)>, alphabet: &Alphabet) -> Self {
        let mut values = LargeMap::default();
        let mut all = Vec::new();
        for (word, idf) in fold_all(words, alphabet) {
            let idf = (idf as f32).max(f32::EPSILON);
            // Of two spellings, the commoner says how rare the word is.
            let value = values.entry(Spelling::new(word.as_bytes()), idf);
            *value = value.min(idf);
            all.push(idf);
        }
        all.sort_unstable_by(f32::total_cmp);
        Self { values, unknown: all.get(all.len() / 2).copied().unwrap_or(LEAST) }
    }
}

/// Gives `visit` each word of the model's corpus, folded, with its counts and its IDF.
pub fn corpus_words(model: &Model, mut visit: impl FnMut(&str, KnownWord, f32)) {
    let documents = documents_of(model);
    for word in KnownWords::of(model).all() {
        let count = word.counts().flatten().map(|(_, count)| count as f64).sum();
        visit(&from_models_folding(word.folded), word, inverse_frequency(count, documents));
    }
}

fn documents_of(model: &Model) -> f64 {
    model.metadata.corpus.words as f64 / DOCUMENT_WORDS
}

/// Each word of a file that [`Idf::read`] takes, as it is spelled there, with its IDF.
#[cfg(feature = "cli")]
pub fn read_values(name: &str, text: &str) -> Result<Vec<(String, f64)>> {
    let (numbers, mut words) = read_numbers(name, text)?;
    if let Numbers::Documents = numbers {
        let documents = words.iter().map(|&(_, lines)| lines).fold(0.0, f64::max);
        for (_, number) in &mut words {
            *number = inverse_frequency(*number, documents).into();
        }
    }
    Ok(words)
}

/// What a file gives for each word.
enum Numbers {
    /// How many hold it.
    Documents,
    Idf,
}

fn read_numbers(name: &str, text: &str) -> Result<(Numbers, Vec<(String, f64)>)> {
    let text = text.trim_start_matches('\u{feff}');
    let (numbers, words) = if let Some(rows) = json_rows(name, text) {
        (Numbers::Documents, rows?.into_iter().map(|row| (row.word, row.lines as f64)).collect())
    } else if let Some(table) = Table::detect(text) {
        read_table(name, &table)?
    } else {
        (Numbers::Idf, read_pairs(name, text)?)
    };
    if words.is_empty() { Err(Error::Invalid(format!("{name}: the file has no words"))) } else { Ok((numbers, words)) }
}

fn read_table(name: &str, table: &Table) -> Result<(Numbers, Vec<(String, f64)>)> {
    let numbers = |column: usize, parse: fn(&str) -> Result<f64, String>| {
        let pairs = table.rows(name).map(|row| {
            let row = row?;
            let number = parse(row.cell(column)).map_err(|cause| Error::line(name, row.line, cause))?;
            Ok((row.word, number))
        });
        pairs.collect::<Result<Vec<_>>>()
    };
    match (table.column("lines"), table.column("idf")) {
        (Some(column), _) => Ok((Numbers::Documents, numbers(column, parse_lines)?)),
        (None, Some(column)) => Ok((Numbers::Idf, numbers(column, parse_idf)?)),
        (None, None) => Err(Error::Invalid(format!("{name}: the header has no column called lines or idf"))),
    }
}

fn inverse_frequency(holding: f64, documents: f64) -> f32 {
    (((documents + 1.0) / (holding + 0.5)).ln() as f32).max(LEAST)
}

fn fold_all(mut words: Vec<(String, f64)>, alphabet: &Alphabet) -> Vec<(String, f64)> {
    for (word, _) in &mut words {
        fold_word(alphabet, &std::mem::take(word), word);
    }
    words
}

fn read_pairs(name: &str, text: &str) -> Result<Vec<(String, f64)>> {
    let lines = numbered_lines(text).map(|(number, line)| (number, line.trim())).filter(|(_, line)| !line.is_empty());
    let pairs = lines.map(|(number, line)| {
        let expected = || format!("expected a word and its IDF, or the output of count, not {}", excerpt(line));
        let pair = line.rsplit_once(char::is_whitespace).or_else(|| line.rsplit_once([',', ';']));
        let (word, idf) = pair.ok_or_else(|| Error::line(name, number, expected()))?;
        Ok((word.to_owned(), parse_idf(idf).map_err(|cause| Error::line(name, number, cause))?))
    });
    pairs.collect()
}

fn parse_idf(text: &str) -> Result<f64, String> {
    // The usual formula, log(N / (df + 1)), is a little under zero for a word that every document has.
    let idf = text.parse().ok().filter(|idf| (-1.0..=GREATEST).contains(idf));
    idf.ok_or_else(|| {
        format!("expected an IDF from 0 to {GREATEST}, not {}; for frequencies, use count", excerpt(text))
    })
}

fn parse_lines(text: &str) -> Result<f64, String> {
    // pandas writes 3.0, but 3.000 may be three thousand.
    let text = text.strip_suffix(".0").unwrap_or(text);
    let lines = text
        .parse::<u64>()
        .map_err(|_| format!("expected a number of lines in digits alone, not {}", excerpt(text)))?;
    Ok(lines as f64)
}
