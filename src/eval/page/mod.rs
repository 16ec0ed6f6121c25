//! One evaluation as a page of HTML that runs no script and loads nothing.

mod markup;
mod matrix;
mod sentences;

use std::fmt::{self, Display, Formatter};

use super::comparison::Comparison;
use super::prediction::Prediction;
use super::report::{Recall, Report, Scores, commonest};
use crate::tagger::DictionaryFile;
use markup::{ExampleId, Text};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">"#;

pub struct Page<'a> {
    pub prediction: &'a Prediction<'a>,
    pub report: &'a Report,
    pub against: Option<&'a Comparison<'a>>,
    pub dictionaries: &'a [DictionaryFile],
    pub segmented: bool,
}

impl Display for Page<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.heading(out)?;
        self.scores(out)?;
        if let Some(comparison) = self.against {
            significance(out, comparison)?;
        }
        if self.prediction.tagged {
            self.tags(out)?;
        }
        sentences::write(out, self.prediction)?;
        writeln!(out, "</html>")
    }
}

impl Page<'_> {
    fn heading(&self, out: &mut Formatter) -> fmt::Result {
        let name = Text(self.prediction.name);
        let gold = Text(&self.prediction.gold.name);
        writeln!(out, "{HEAD}\n<title>{name} on {gold}</title>\n<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(out, "<h1><bdi>{name}</bdi> on <bdi>{gold}</bdi></h1>")?;
        write!(out, "<p>Gold sentences: {}. Words: {}.", self.report.sentences, self.report.words)?;
        for dictionary in self.dictionaries {
            write!(out, " Dictionary: <bdi>{}</bdi>.", Text(&dictionary.name))?;
        }
        if self.segmented {
            write!(out, " The gold cuts were given.")?;
        }
        if !self.prediction.tagged {
            let untagged = if self.prediction.gold.tagged { name } else { gold };
            write!(out, " Only cuts are scored, because <bdi>{untagged}</bdi> has no tags.")?;
        }
        write!(out, r##"</p><nav><a href="#scores">Scores</a> "##)?;
        if self.prediction.tagged {
            write!(out, r##"<a href="#tags">Tags</a> "##)?;
        }
        writeln!(out, r##"<a href="#sentences">Wrong sentences</a></nav>"##)
    }

    fn scores(&self, out: &mut Formatter) -> fmt::Result {
        let report = self.report;
        writeln!(out, r#"<h2 id="scores">Scores</h2><div class="tables">"#)?;
        let mut rows = vec![("segmentation", rates(report.segmentation))];
        if let Some(joint) = report.joint {
            rows.push(("joint", rates(joint)));
        }
        table(out, "", ["precision", "recall", "F1"], rows)?;
        if let (Some(known), Some(unknown)) = (&report.known, &report.unknown) {
            let rows = [("known", recall_cells(known)), ("unknown", recall_cells(unknown))];
            table(out, "recall", ["words", "cut", "joint"], rows)?;
        }
        writeln!(out, "</div>")
    }

    fn tags(&self, out: &mut Formatter) -> fmt::Result {
        let report = self.report;
        writeln!(out, r#"<h2 id="tags">Tags</h2>"#)?;
        if let Some(accuracy) = report.tag_accuracy {
            writeln!(out, "<p>Of the words that were cut right, {accuracy:.2}% were tagged right.</p>")?;
        }
        if !report.confusions.is_empty() {
            write!(out, r#"<p class="commonest">Commonest confusions, gold → predicted:"#)?;
            for row in commonest(&report.confusions) {
                let id = ExampleId { gold: &row.gold, predicted: &row.predicted };
                let gold = Text(&row.gold);
                let predicted = Text(&row.predicted);
                write!(out, r##" <a href="#{id}"><bdi>{gold}</bdi> → <bdi>{predicted}</bdi> ({})</a>"##, row.count)?;
            }
            writeln!(out, "</p>")?;
        }
        matrix::write(out, report)?;
        writeln!(out, "<details><summary>Scores of each tag</summary>")?;
        let rows = report.tags.iter().map(|row| {
            let [precision, recall, f1] = rates(row.scores);
            (&*row.tag, [row.words.to_string(), rate(row.accuracy), precision, recall, f1])
        });
        table(out, "tag", ["words", "accuracy", "precision", "recall", "F1"], rows)?;
        writeln!(out, "</details>")
    }
}

fn significance(out: &mut Formatter, comparison: &Comparison) -> fmt::Result {
    writeln!(out, "<h2>Against <bdi>{}</bdi></h2><p>{}.</p>", Text(comparison.model), Text(&comparison.method()))?;
    // On its side, so that a narrow screen shows all of it.
    let (scores, cells_by_score): (Vec<_>, Vec<_>) = comparison.rows().unzip();
    let mut rows = Vec::new();
    for (index, name) in Comparison::COLUMNS.into_iter().enumerate() {
        rows.push((name, cells_by_score.iter().map(move |cells| &cells[index])));
    }
    table(out, "", scores, rows)?;
    writeln!(out, "<ul>")?;
    for line in comparison.conclusions() {
        writeln!(out, "<li>{}</li>", Text(&line))?;
    }
    writeln!(out, "</ul>")
}

fn rate(percent: f64) -> String {
    format!("{percent:.2}")
}

fn rates(scores: Scores) -> [String; 3] {
    [scores.precision, scores.recall, scores.f1].map(rate)
}

fn recall_cells(row: &Recall) -> [String; 3] {
    [row.words.to_string(), rate(row.recall), row.joint_recall.map_or("-".into(), rate)]
}

/// Each of `rows` is a name and its cells. `corner` heads the column of names.
fn table<'a>(
    out: &mut Formatter,
    corner: &str,
    columns: impl IntoIterator<Item = &'static str>,
    rows: impl IntoIterator<Item = (&'a str, impl IntoIterator<Item: Display>)>,
) -> fmt::Result {
    write!(out, r#"<div class="figures"><table><thead><tr><th>{corner}"#)?;
    for column in columns {
        write!(out, "<th>{column}")?;
    }
    writeln!(out, "<tbody>")?;
    for (name, cells) in rows {
        write!(out, r#"<tr><th scope="row">{}"#, Text(name))?;
        for cell in cells {
            write!(out, "<td>{cell}")?;
        }
        writeln!(out)?;
    }
    writeln!(out, "</table></div>")
}
