//! Checks a record, and finds the field to tag in it and the place for the result.

use super::fields::Fields;
use super::scanner::{JsonString, Scanner};
use crate::stream::fault::Fault;

/// The largest record that is tagged. It and its result are held whole.
pub const RECORD_BYTES: usize = 16 << 20;
/// The deepest nesting that is followed, which bounds the stack.
pub const RECORD_DEPTH: usize = 256;

/// Room for strings that have escapes.
#[derive(Default)]
pub struct Unescaped {
    key: String,
    text: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub text: &'a str,
    /// Its byte in the line.
    pub closing_brace: usize,
}

/// Checks the whole of `line`. Of two equal keys the last counts, as in most readers.
pub fn parse<'a>(line: &'a str, fields: &Fields, unescaped: &'a mut Unescaped) -> Result<Record<'a>, Fault> {
    let mut search = Search { line, fields, unescaped, found: Err(Fault::NoField), finds: 0, refusal: None };
    let mut scanner = Scanner::new(line);
    // Files that were concatenated have byte-order marks in the middle.
    scanner.at = line.len() - line.trim_start_matches('\u{feff}').len();
    let is_object = scanner.peek() == Some(b'{') && search.value(&mut scanner, Want::Within(&fields.path), 0).is_some();
    let end = scanner.at;
    let Search { found, refusal, .. } = search;
    if refusal == Some(Fault::TooDeep) {
        return Err(Fault::TooDeep);
    }
    if !is_object && starts_array(line) {
        return Err(Fault::Array);
    }
    if !is_object || scanner.peek().is_some() {
        return Err(Fault::Malformed { at: scanner.at });
    }
    if let Some(fault) = refusal {
        return Err(fault);
    }
    Ok(Record { text: found?.text(line, &unescaped.text), closing_brace: end - 1 })
}

/// Unlike a line of a log, such as `[INFO] …`.
pub fn starts_array(line: &str) -> bool {
    let items = line.trim_start_matches('\u{feff}').trim_start().strip_prefix('[');
    items.is_some_and(|items| {
        items.trim_start().chars().next().is_none_or(|c| "{[]\"".contains(c) || c.is_ascii_digit())
    })
}

/// What a value has to do with the field.
#[derive(Clone, Copy)]
enum Want<'a> {
    Nothing,
    /// The field lies at this path inside it.
    Within(&'a str),
    /// It is the field.
    This,
}

struct Search<'a> {
    line: &'a str,
    fields: &'a Fields,
    unescaped: &'a mut Unescaped,
    /// The field's text, as far as the line has been read.
    found: Result<JsonString, Fault>,
    /// How often the field has been met.
    finds: usize,
    /// What rules the record out, whatever its field holds.
    refusal: Option<Fault>,
}

/// Like the scanner's, these methods return `None` where the scan cannot go on.
impl Search<'_> {
    fn value(&mut self, scanner: &mut Scanner, want: Want, depth: usize) -> Option<()> {
        let is_field = matches!(want, Want::This);
        if is_field {
            self.found = Err(Fault::NotText);
            self.finds += 1;
        }
        match scanner.peek()? {
            b'"' if is_field => self.found = Ok(scanner.string(Some(&mut self.unescaped.text))?),
            b'"' => {
                scanner.string(None)?;
            }
            b'{' | b'[' if depth == RECORD_DEPTH => {
                self.refusal = Some(Fault::TooDeep);
                return None;
            }
            b'{' => {
                let mut leading_key_len = None;
                scanner.list(*b"{}", |scanner| self.member(scanner, want, depth, &mut leading_key_len))?;
            }
            b'[' => scanner.list(*b"[]", |scanner| self.value(scanner, Want::Nothing, depth + 1))?,
            _ => scanner.scalar()?,
        }
        Some(())
    }

    /// `leading_key_len` is the length of this object's key that last led to the field. Every such key is a prefix of
    /// the same path, so the length identifies it.
    fn member(
        &mut self,
        scanner: &mut Scanner,
        want: Want,
        depth: usize,
        leading_key_len: &mut Option<usize>,
    ) -> Option<()> {
        let key = scanner.string(Some(&mut self.unescaped.key))?.text(self.line, &self.unescaped.key);
        let key_len = key.len();
        if depth == 0 && Some(key) == self.fields.output.as_deref() {
            self.refusal = Some(Fault::HasOutput);
        } else if depth == 0
            && let Some(member) = self.fields.extra_members.iter().find(|&&member| member == key)
        {
            self.refusal = Some(Fault::HasMember(member));
        }

        let mut member_want = Want::Nothing;
        if let Want::Within(path) = want
            && let Some(rest) = path.strip_prefix(key)
        {
            if rest.is_empty() {
                member_want = Want::This;
            } else if let Some(inner_path) = rest.strip_prefix('.') {
                member_want = Want::Within(inner_path);
            }
            // A repeated key replaces the member in which the field was found.
            if *leading_key_len == Some(key_len) {
                self.found = Err(Fault::NoField);
            }
        }

        let finds_before = self.finds;
        scanner.take(b':')?;
        self.value(scanner, member_want, depth + 1)?;
        if self.finds > finds_before {
            *leading_key_len = Some(key_len);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    /// `record` with each character replaced, preceded by another, dropped, and made its end.
    fn small_changes(record: &str) -> Vec<String> {
        let mut lines = Vec::new();
        for (at, old) in record.char_indices() {
            let before = &record[..at];
            let after = &record[at + old.len_utf8()..];
            for new in "{}[]\",:\\0-.eEu \t京".chars() {
                lines.push(format!("{before}{new}{after}"));
                lines.push(format!("{before}{new}{old}{after}"));
            }
            lines.push(format!("{before}{after}"));
            lines.push(before.into());
        }
        lines
    }

    #[test]
    fn it_agrees_with_serde_json_on_every_small_change_to_a_record() {
        let record = r#"{"a":[1,-0.5e+3,true,null,{}],"d":{"\u0074":"北\u4eac\n\"\\\/x","u":[[]]},"z":"\t"} "#;
        let fields = Fields::new("d.t".into(), "tokens".into());
        let mut unescaped = Unescaped::default();
        let mut tagged = 0;
        for line in small_changes(record) {
            let ours = parse(&line, &fields, &mut unescaped);
            match serde_json::from_str::<Value>(&line) {
                Ok(value) => assert_eq!(ours.as_ref().ok().map(|ours| ours.text), value["d"]["t"].as_str(), "{line}"),
                Err(_) if line.starts_with('[') => assert_eq!(ours, Err(Fault::Array), "{line}"),
                Err(_) => assert!(matches!(ours, Err(Fault::Malformed { .. })), "{line}"),
            }
            if ours.is_ok_and(|ours| line[ours.closing_brace..].trim() == "}") {
                tagged += 1;
            }
        }
        assert!(tagged > 500, "{tagged}");
    }
}
