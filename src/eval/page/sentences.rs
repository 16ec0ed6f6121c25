//! Each wrong sentence beside its gold, in short rows that hold the same text on both sides.

use std::collections::HashSet;
use std::fmt::{self, Formatter};

use super::markup::{ExampleId, Text};
use crate::eval::align::{Scored, Segment, Verdict, segments};
use crate::eval::prediction::{Analyses, Prediction};

/// About as many words as fit in half a wide screen.
const ROW_WORDS: usize = 10;

pub fn write(out: &mut Formatter, prediction: &Prediction) -> fmt::Result {
    let mut listing = Listing { tagged: prediction.tagged, seen: HashSet::new() };
    let wrong = Vec::from_iter(prediction.sentences().filter(|sentence| listing.is_wrong(sentence)));
    writeln!(
        out,
        r#"<h2 id="sentences">Wrong sentences: {} of {}</h2>"#,
        wrong.len(),
        prediction.gold.sentences.len()
    )?;
    if wrong.is_empty() {
        return Ok(());
    }

    writeln!(out, r#"<input type="checkbox" id="brief"> <label for="brief">Hide the rows with no difference</label>"#)?;
    write!(out, r#"<main><header><p><span class="cut">wrong cut</span> "#)?;
    if prediction.tagged {
        write!(out, r#"<span class="tag">wrong<small>/tag</small></span> "#)?;
    }
    write!(out, r##"<a href="#top">Top</a></p>"##)?;
    writeln!(out, "<div><b>gold</b><b>predicted by <bdi>{}</bdi></b></div></header>", Text(prediction.name))?;
    for Analyses { line, gold, predicted } in &wrong {
        listing.sentence(out, *line, &Vec::from_iter(segments(gold, predicted)))?;
    }
    writeln!(out, "</main>")
}

struct Listing<'a> {
    tagged: bool,
    /// The confusions that already have their example.
    seen: HashSet<(&'a str, &'a str)>,
}

impl<'a> Listing<'a> {
    fn verdict(&self, segment: &Segment<'_, 'a>) -> Verdict<'a> {
        match segment.verdict() {
            Verdict::WrongTag { .. } if !self.tagged => Verdict::Right,
            verdict => verdict,
        }
    }

    fn is_wrong(&self, sentence: &Analyses<'_, 'a>) -> bool {
        segments(&sentence.gold, sentence.predicted).any(|segment| self.verdict(&segment) != Verdict::Right)
    }

    fn sentence(&mut self, out: &mut Formatter, line: u64, mut rest: &[Segment<'_, 'a>]) -> fmt::Result {
        writeln!(out, r##"<section id="line-{line}"><h3><a href="#line-{line}">line {line}</a></h3>"##)?;
        while !rest.is_empty() {
            let (row, later) = rest.split_at(row_length(rest));
            self.row(out, row)?;
            rest = later;
        }
        writeln!(out, "</section>")
    }

    fn row(&mut self, out: &mut Formatter, row: &[Segment<'_, 'a>]) -> fmt::Result {
        let same = row.iter().all(|segment| self.verdict(segment) == Verdict::Right);
        write!(out, r#"<div class="{}" lang="zh"><p>"#, if same { "same" } else { "differs" })?;
        for segment in row {
            self.words(out, segment.gold, self.verdict(segment))?;
        }
        out.write_str("</p><p>")?;
        for segment in row {
            self.words(out, segment.predicted, self.verdict(segment))?;
        }
        writeln!(out, "</p></div>")
    }

    fn words(&mut self, out: &mut Formatter, words: &[Scored], verdict: Verdict<'a>) -> fmt::Result {
        for word in words {
            match verdict {
                Verdict::Right => out.write_str("<span>")?,
                Verdict::WrongCut => out.write_str(r#"<mark class="cut">"#)?,
                Verdict::WrongTag { gold, predicted } => {
                    let is_first = self.seen.insert((gold, predicted));
                    if is_first {
                        write!(out, r#"<mark class="tag" id="{}">"#, ExampleId { gold, predicted })?;
                    } else {
                        out.write_str(r#"<mark class="tag">"#)?;
                    }
                }
            }
            write!(out, "{}", Text(word.word))?;
            if self.tagged {
                write!(out, "<small>/{}</small>", Text(word.tag))?;
            }
            out.write_str(if verdict == Verdict::Right { "</span> " } else { "</mark> " })?;
        }
        Ok(())
    }
}

/// How many of `segments` make the next row, which ends with punctuation where it can.
fn row_length(segments: &[Segment]) -> usize {
    let is_mark = |segment: &Segment| segment.gold.iter().all(|word| !word.word.contains(char::is_alphanumeric));
    let mut words = 0;
    for (index, segment) in segments.iter().enumerate() {
        let Some(next) = segments.get(index + 1) else { break };
        words += segment.gold.len().max(segment.predicted.len());
        let enough = if is_mark(next) {
            2 * ROW_WORDS
        } else if is_mark(segment) {
            ROW_WORDS / 2
        } else {
            ROW_WORDS
        };
        if words >= enough {
            return index + 1;
        }
    }
    segments.len()
}
