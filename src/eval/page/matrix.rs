//! The confusion matrix: a row for each gold tag, a column for each tag, the commonest first.

use std::collections::HashMap;
use std::fmt::{self, Formatter};

use super::markup::{ExampleId, Text};
use crate::eval::report::Report;
use crate::model::MAX_TAGS;

/// As many as the style sheet has.
const SHADES: u64 = 4;
/// Another tool's output can have any number of tags, and the matrix grows with its square.
const MAX_SHOWN_TAGS: usize = 2 * MAX_TAGS;

pub fn write(out: &mut Formatter, report: &Report) -> fmt::Result {
    let tags = &report.tags[..report.tags.len().min(MAX_SHOWN_TAGS)];
    let counts: HashMap<_, _> = report.confusions.iter().map(|row| ((&row.gold, &row.predicted), row.count)).collect();
    let most = report.confusions.first().map_or(1, |row| row.count);

    write!(out, "<p>Rows are gold tags and columns predicted ones. A shaded count leads to its first example.")?;
    if tags.len() < report.tags.len() {
        write!(out, " Only the commonest {} of the {} tags are shown.", tags.len(), report.tags.len())?;
    }
    write!(out, r#"</p><div class="matrix" tabindex="0" role="region" aria-label="Confusion matrix">"#)?;
    write!(out, "<table><thead><tr><th>gold<th>wrong cut")?;
    for column in tags {
        write!(out, r#"<th title="{0}">{0}"#, Text(&column.tag))?;
    }
    writeln!(out, "<tbody>")?;
    for row in tags.iter().filter(|row| row.words > 0) {
        let gold = Text(&row.tag);
        write!(out, r#"<tr><th scope="row" title="{gold}">{gold}<td>{}"#, row.words - row.cut)?;
        for column in tags {
            match counts.get(&(&row.tag, &column.tag)) {
                Some(&count) => {
                    // By logarithms, since a few confusions dwarf the rest.
                    let shade = SHADES * u64::from(count.ilog2()) / u64::from(most.ilog2() + 1);
                    let id = ExampleId { gold: &row.tag, predicted: &column.tag };
                    let predicted = Text(&column.tag);
                    write!(out, r##"<td class="s{shade}"><a href="#{id}" title="{gold} → {predicted}">{count}</a>"##)?;
                }
                None if column.tag == row.tag => write!(out, r#"<td class="right">{}"#, row.tagged)?,
                None => out.write_str("<td>")?,
            }
        }
        writeln!(out)?;
    }
    writeln!(out, "</table></div>")
}
