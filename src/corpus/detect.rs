//! Tells the corpus formats apart by a majority of their content, so that one bad line still gets its own error.

use super::CorpusFormat;
use super::inline::split_token;
use super::trees::is_markup;
use crate::text::numbered_lines;

const SAMPLE_LINES: usize = 2000;

pub fn format(text: &str) -> Result<CorpusFormat, &'static str> {
    let lines = numbered_lines(text).map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    let sample: Vec<&str> = lines.take(SAMPLE_LINES).collect();

    let rows = || sample.iter().filter(|line| !line.starts_with('#'));
    if rows().filter(|line| is_conllu_row(line)).count() * 2 >= rows().count().max(1) {
        return Ok(CorpusFormat::Conllu);
    }

    // In a tree every word has a label before it, so about half of the tokens open one.
    let tokens = || sample.iter().filter(|line| !is_markup(line)).flat_map(|line| line.split_whitespace());
    let opens =
        |token: &&str| token.split('(').skip(1).any(|label| label.starts_with(|c: char| c.is_ascii_alphabetic()));
    if tokens().filter(opens).count() * 3 >= tokens().count().max(1) {
        return Ok(CorpusFormat::Trees);
    }

    let tokens = || sample.iter().flat_map(|line| line.split_whitespace());
    let tagged = |separator| tokens().filter(|token| split_token(token, separator).is_ok()).count();
    let (all, slash, underscore) = (tokens().count(), tagged('/'), tagged('_'));
    if slash.max(underscore) * 5 >= all.max(1) {
        return match slash.cmp(&underscore) {
            std::cmp::Ordering::Greater => Ok(CorpusFormat::Slash),
            std::cmp::Ordering::Less => Ok(CorpusFormat::Underscore),
            std::cmp::Ordering::Equal => Err("the words could be word/TAG or word_TAG; pass --corpus-format"),
        };
    }
    let is_column_pair = |line: &&&str| {
        let mut fields = line.split_whitespace();
        fields.nth(1).is_some_and(|tag| tag.is_ascii() && tag.starts_with(char::is_alphabetic))
            && fields.next().is_none()
    };
    if sample.len() > 3 && sample.iter().filter(is_column_pair).count() * 10 >= sample.len() * 9 {
        return Err("the file seems to hold one word and its tag on each line; \
                    convert it to word/TAG with a sentence a line, or pass --corpus-format words");
    }
    Ok(CorpusFormat::Words)
}

/// A row whose tabs were turned into spaces counts too, so that it is refused and not read as untagged words.
fn is_conllu_row(line: &str) -> bool {
    let mut fields = line.split_whitespace();
    let numbered = fields.next().is_some_and(|id| id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.')));
    numbered && (line.matches('\t').count() >= 3 || fields.any(|field| field == "_"))
}
