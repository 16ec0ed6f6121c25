//! Each wrong sentence beside its gold, in short rows that hold the same text on both sides.

use std::collections::HashSet;
use std::fmt::{self, Formatter};

use super::markup::{ExampleId, Text};
use crate::eval::Prediction;
use crate::eval::align::{Scored, Stretch, Verdict, stretches};

/// About as many words as fit in half a wide screen.
const ROW_WORDS: usize = 10;

pub fn write(out: &mut Formatter, prediction: &Prediction) -> fmt::Result {
    let mut listing = Listing { tagged: prediction.tagged, seen: HashSet::new() };
    let is_wrong = |(_, gold, predicted): &(_, Vec<_>, &[_])| {
        stretches(gold, predicted).any(|stretch| listing.verdict(&stretch) != Verdict::Right)
    };
    let wrong = Vec::from_iter(prediction.sentences().filter(is_wrong));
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
    for (line, gold, predicted) in &wrong {
        listing.sentence(out, *line, &Vec::from_iter(stretches(gold, predicted)))?;
    }
    writeln!(out, "</main>")
}

struct Listing<'a> {
    tagged: bool,
    /// The confusions that already have their example.
    seen: HashSet<(&'a str, &'a str)>,
}

impl<'a> Listing<'a> {
    fn verdict(&self, stretch: &Stretch<'_, 'a>) -> Verdict<'a> {
        match stretch.verdict() {
            Verdict::WrongTag { .. } if !self.tagged => Verdict::Right,
            verdict => verdict,
        }
    }

    fn sentence(&mut self, out: &mut Formatter, line: u64, mut rest: &[Stretch<'_, 'a>]) -> fmt::Result {
        writeln!(out, r##"<section id="line-{line}"><h3><a href="#line-{line}">line {line}</a></h3>"##)?;
        while !rest.is_empty() {
            let row;
            (row, rest) = rest.split_at(row_length(rest));
            self.row(out, row)?;
        }
        writeln!(out, "</section>")
    }

    fn row(&mut self, out: &mut Formatter, row: &[Stretch<'_, 'a>]) -> fmt::Result {
        let same = row.iter().all(|stretch| self.verdict(stretch) == Verdict::Right);
        write!(out, r#"<div class="{}" lang="zh"><p>"#, if same { "same" } else { "differs" })?;
        for stretch in row {
            self.words(out, stretch.gold, self.verdict(stretch))?;
        }
        out.write_str("</p><p>")?;
        for stretch in row {
            self.words(out, stretch.predicted, self.verdict(stretch))?;
        }
        writeln!(out, "</p></div>")
    }

    fn words(&mut self, out: &mut Formatter, words: &[Scored], verdict: Verdict<'a>) -> fmt::Result {
        for word in words {
            match verdict {
                Verdict::Right => out.write_str("<span>")?,
                Verdict::WrongCut => out.write_str(r#"<mark class="cut">"#)?,
                Verdict::WrongTag { gold, predicted } if self.seen.insert((gold, predicted)) => {
                    write!(out, r#"<mark class="tag" id="{}">"#, ExampleId(gold, predicted))?;
                }
                Verdict::WrongTag { .. } => out.write_str(r#"<mark class="tag">"#)?,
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

/// How many of `stretches` make the next row, which ends with punctuation where it can.
fn row_length(stretches: &[Stretch]) -> usize {
    let is_mark = |stretch: &Stretch| stretch.gold.iter().all(|word| !word.word.contains(char::is_alphanumeric));
    let mut words = 0;
    let is_last = |pair: &[Stretch]| {
        words += pair[0].gold.len().max(pair[0].predicted.len());
        words
            >= match (is_mark(&pair[0]), is_mark(&pair[1])) {
                (_, true) => 2 * ROW_WORDS,
                (true, false) => ROW_WORDS / 2,
                (false, false) => ROW_WORDS,
            }
    };
    stretches.windows(2).position(is_last).map_or(stretches.len(), |last| last + 1)
}
