//! Jobs whose result sums up all the input, and comes after it.

use super::records::{Fields, Unescaped, parse};
use super::texts::{Text, Texts};
use crate::analysis::Extractor;
use crate::analysis::counts::Counts;
use crate::analysis::new_words::{Discovery, Occurrences, Statistics};
use crate::error::Result;
use crate::format::{CountFormat, write_new_word};
use crate::tagger::{Buffers, Detail, PieceTokens, ShortTexts, Tagger};

/// The result is written in parts of about this size.
const PART_BYTES: usize = 512 << 10;

pub struct Summary {
    pub subject: Subject,
    pub min_count: Option<u64>,
    pub top: Option<usize>,
}

pub enum Subject {
    /// The workers count.
    Counts(Counts, CountFormat),
    /// The workers list occurrences, and the writer's thread counts them in order.
    NewWords(Discovery),
}

/// Takes the tokens of a piece, and whether they end their line or record.
pub type VisitPiece<'a> = dyn FnMut(&PieceTokens, bool) + 'a;

impl Summary {
    /// Takes in the pieces that `tag` finds.
    pub fn gather(
        &self,
        extractor: &Extractor,
        buffers: &mut Buffers,
        occurrences: &mut Occurrences,
        tag: impl FnOnce(&mut Buffers, &mut VisitPiece),
    ) -> Result<()> {
        match &self.subject {
            Subject::Counts(counts, _) => counts.with_table(|table| {
                let has_spaced_words = extractor.tagger().has_spaced_entries();
                buffers.with_extension(|buffers, scratch| {
                    tag(buffers, &mut |tokens, ends_line| {
                        table.add(&extractor.filtered(tokens, scratch), has_spaced_words);
                        if ends_line {
                            table.end_line();
                        }
                    });
                });
            }),
            Subject::NewWords(discovery) => {
                tag(buffers, &mut |tokens, _| discovery.list(tokens, occurrences));
                Ok(())
            }
        }
    }

    /// Whether one thread must gather all the parts of a long line.
    pub fn needs_parts_in_order(&self) -> bool {
        matches!(self.subject, Subject::Counts(..))
    }

    /// Gives `write` the result.
    pub fn finish(
        &self,
        tagger: &Tagger,
        statistics: &Statistics,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let top = self.top.unwrap_or(usize::MAX);
        let mut out = Vec::new();
        match &self.subject {
            Subject::Counts(counts, format) => {
                out.extend_from_slice(format.header().as_bytes());
                counts.finish(tagger, self.min_count.unwrap_or(1), top, |row| {
                    format.write_row(row, &mut out);
                    if out.len() < PART_BYTES { Ok(()) } else { write(&std::mem::take(&mut out)) }
                })?;
            }
            Subject::NewWords(discovery) => {
                for word in discovery.new_words(statistics, self.min_count).iter().take(top) {
                    write_new_word(word, &mut out);
                }
            }
        }
        write(&out)
    }
}

/// Tags `texts`, or with `fields` the records' texts.
pub fn tag_texts(
    tagger: &Tagger,
    mut texts: Texts,
    fields: Option<&Fields>,
    buffers: &mut Buffers,
    visit: &mut VisitPiece,
) {
    let mut unescaped = Unescaped::default();
    let mut waiting = ShortTexts::default();
    while let Some(text) = texts.next() {
        let line = match text {
            Text::ShortLines(lines) => {
                waiting.flush(tagger, Detail::Tags, buffers, |_, tokens| visit(&tokens, true));
                tagger.each_line(lines, Detail::Tags, buffers, |_, tokens| {
                    texts.line += 1;
                    visit(&tokens, true);
                });
                continue;
            }
            Text::Line(line) => line,
        };
        let text = match fields {
            Some(_) if line.trim_start().is_empty() => continue,
            Some(fields) => match parse(&line, fields, &mut unescaped) {
                Ok(record) => record.text,
                Err(fault) => {
                    texts.note(fault);
                    continue;
                }
            },
            None => &line,
        };
        let can_wait = tagger.can_be_a_line(text);
        if !can_wait || !waiting.has_room_for(text) {
            waiting.flush(tagger, Detail::Tags, buffers, |_, tokens| visit(&tokens, true));
        }
        if can_wait { waiting.push(text) } else { tag_part(tagger, text, text.len(), buffers, visit) }
    }
    waiting.flush(tagger, Detail::Tags, buffers, |_, tokens| visit(&tokens, true));
}

/// Tags `text` up to `stop`, where a piece ends. The line ends where `text` does.
pub fn tag_part(tagger: &Tagger, text: &str, stop: usize, buffers: &mut Buffers, visit: &mut VisitPiece) {
    tagger.each_piece(text, stop, Detail::Tags, buffers, |tokens| visit(tokens, tokens.piece.end == text.len()));
}
