//! Finds the field to tag in a JSON Lines record, and the place for the result.

use std::ops::Range;

use super::json::Scanner;
use super::warnings::Fault;

/// The largest record that is tagged. It and its result are held whole.
pub const RECORD_BYTES: usize = 16 << 20;
/// The deepest nesting that is followed, which bounds the stack.
pub const RECORD_DEPTH: usize = 256;

#[derive(Clone, Debug)]
pub struct Fields {
    /// Keys joined by dots. A key may hold dots itself.
    pub path: String,
    pub output: String,
    /// Whether a member `nbest` is added too.
    adds_nbest: bool,
    /// What goes between the last member and the result.
    pub(super) lead_in: String,
}

impl Fields {
    pub fn new(path: String, output: String) -> Self {
        Self { lead_in: format!(",{}:", serde_json::Value::from(&*output)), path, output, adds_nbest: false }
    }

    pub fn with_nbest(self, adds_nbest: bool) -> Self {
        Self { adds_nbest, ..self }
    }
}

/// Room for strings that have escapes.
#[derive(Default)]
pub struct Unescaped {
    key: String,
    text: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub text: &'a str,
    /// Where the record's closing brace is.
    pub close: usize,
}

/// Checks the whole of `line`. Of two equal keys the last counts, as in most readers.
pub fn parse<'a>(line: &'a str, fields: &Fields, unescaped: &'a mut Unescaped) -> Result<Record<'a>, Fault> {
    let mut search = Search { line, fields, unescaped, found: Err(Fault::NoField), finds: 0, stop: None };
    let mut scanner = Scanner::new(line);
    // Files that were concatenated have byte-order marks in the middle.
    scanner.at = line.len() - line.trim_start_matches('\u{feff}').len();
    let is_object = scanner.peek() == Some(b'{') && search.value(&mut scanner, Want::Within(&fields.path), 0).is_some();
    let end = scanner.at;
    let Search { found, stop, .. } = search;
    match stop {
        Some(Fault::TooDeep) => Err(Fault::TooDeep),
        _ if !is_object || scanner.peek().is_some() => Err(Fault::Malformed { at: scanner.at }),
        Some(fault) => Err(fault),
        None => Ok(Record { text: found?.map_or(&unescaped.text, |range| &line[range]), close: end - 1 }),
    }
}

#[derive(Clone, Copy)]
enum Want<'a> {
    Nothing,
    Within(&'a str),
    This,
}

struct Search<'a> {
    line: &'a str,
    fields: &'a Fields,
    unescaped: &'a mut Unescaped,
    /// Where the field's text lies, or `None` if it had to be unescaped.
    found: Result<Option<Range<usize>>, Fault>,
    /// How often the field has been met.
    finds: usize,
    /// What rules the record out, whatever its field holds.
    stop: Option<Fault>,
}

impl Search<'_> {
    fn value(&mut self, scanner: &mut Scanner, want: Want, depth: usize) -> Option<()> {
        if let Want::This = want {
            (self.found, self.finds) = (Err(Fault::NotText), self.finds + 1);
        }
        match (scanner.peek()?, want) {
            (b'"', Want::This) => scanner.string(Some(&mut self.unescaped.text)).map(|text| self.found = Ok(text)),
            (b'"', _) => scanner.string(None).map(drop),
            (b'{' | b'[', _) if depth == RECORD_DEPTH => {
                self.stop = Some(Fault::TooDeep);
                None
            }
            (b'{', _) => {
                let mut holder = None;
                scanner.list(*b"{}", |scanner| self.member(scanner, want, depth, &mut holder))
            }
            (b'[', _) => scanner.list(*b"[]", |scanner| self.value(scanner, Want::Nothing, depth + 1)),
            _ => scanner.scalar(),
        }
    }

    /// `holder` is the length of this object's key that led to the field. Every such key starts the same path.
    fn member(&mut self, scanner: &mut Scanner, want: Want, depth: usize, holder: &mut Option<usize>) -> Option<()> {
        let key =
            scanner.string(Some(&mut self.unescaped.key))?.map_or(&*self.unescaped.key, |range| &self.line[range]);
        if depth == 0 && key == self.fields.output {
            self.stop = Some(Fault::HasOutput);
        } else if depth == 0 && self.fields.adds_nbest && key == "nbest" {
            self.stop = Some(Fault::HasNbest);
        }
        let rest = if let Want::Within(path) = want { path.strip_prefix(key) } else { None };
        let want = match rest {
            Some("") => Want::This,
            rest => rest.and_then(|rest| rest.strip_prefix('.')).map_or(Want::Nothing, Want::Within),
        };
        let (key_len, finds) = (Some(key.len()), self.finds);
        if rest.is_some() && key_len == *holder {
            self.found = Err(Fault::NoField);
        }
        scanner.take(b':')?;
        self.value(scanner, want, depth + 1)?;
        if self.finds > finds {
            *holder = key_len;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    #[test]
    fn it_agrees_with_serde_json_on_every_small_change_to_a_record() {
        let record = r#"{"a":[1,-0.5e+3,true,null,{}],"d":{"\u0074":"北\u4eac\n\"\\\/x","u":[[]]},"z":"\t"} "#;
        let (fields, mut unescaped) = (Fields::new("d.t".into(), "tokens".into()), Unescaped::default());
        let mut tagged = 0;
        for (at, c) in record.char_indices() {
            let (before, after) = (&record[..at], &record[at + c.len_utf8()..]);
            let changes = "{}[]\",:\\0-.eEu \t京".chars().flat_map(|new| [format!("{new}"), format!("{new}{c}")]);
            for line in changes.chain([String::new()]).map(|new| [before, &new, after].concat()).chain([before.into()])
            {
                let ours = parse(&line, &fields, &mut unescaped);
                match serde_json::from_str::<Value>(&line) {
                    Ok(value) => {
                        assert_eq!(ours.as_ref().ok().map(|ours| ours.text), value["d"]["t"].as_str(), "{line}")
                    }
                    Err(_) => assert!(matches!(ours, Err(Fault::Malformed { .. })), "{line}"),
                }
                tagged += usize::from(ours.is_ok_and(|ours| line[ours.close..].trim() == "}"));
            }
        }
        assert!(tagged > 500, "{tagged}");
    }
}
