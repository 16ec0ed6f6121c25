//! However a file is compressed, encoded or damaged, `tag` gives a result for each of its lines and loses no text.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use super::support::{Choices, JsonToken, check_json_tokens, job, pipeline, scratch, stored, unspaced};
use crate::format::{Format, Offsets};
use crate::io::{Compression, Encoding, Input};
use crate::stream::{self, Fields, Options, Plan, Warnings, decode, lines};

/// A few bytes can unpack to gigabytes, which would only be slow.
const MAX_TEXT: usize = 32 << 10;
/// The bytes that an archive can start with. Zstandard's skippable frames take sixteen of them.
const ARCHIVE_STARTS: &[u8] = b"\x1f(BPQRSTUVWXYZ[\\]^_\xfd";

/// After the options comes a file.
pub fn input(data: &[u8]) {
    use Compression::*;
    let (mut choices, file) = Choices::split(data);
    let has_records = choices.flag();
    let format = choices.pick(&[Format::Words, Format::Jsonl]);
    let sentences = choices.flag();
    let encoding = choices.encoding();
    let path = stored("input", file);
    let Some((text, is_whole)) = decoded(&path, encoding, MAX_TEXT) else { return };
    if is_whole {
        let in_steps = decoded(&path, encoding, choices.pick(&[1, 2, 3, 7]));
        assert!(in_steps.is_some_and(|(again, _)| again == text), "the size of the reads changed the text");
    }
    if let Some(compression) = choices.pick(&[None, None, None, None, Some(Gzip), Some(Zstd), Some(Bzip2), Some(Xz)])
        && file.first().is_some_and(|byte| !ARCHIVE_STARTS.contains(byte))
    {
        // It starts like no archive, so packing it as two streams must change nothing.
        let (front, back) = file.split_at(file.len() / 2);
        let mut packed = Vec::new();
        compression.pack(front, &mut packed).unwrap();
        compression.pack(back, &mut packed).unwrap();
        assert_eq!(decoded(&stored("packed", &packed), encoding, MAX_TEXT), Some((text.clone(), is_whole)));
    }

    let output = scratch("job").join("out");
    let fields = has_records.then(|| Fields::new("d.t".into(), "out".into()));
    let options = Options { encoding, fields, ..job(&path, &output) };
    let mut warnings = Warnings::default();
    let plan = Plan::new(options, pipeline(format, sentences), &mut warnings).unwrap();
    let is_done = stream::run(plan, warnings).is_ok();
    assert_eq!((is_done, output.exists()), (is_whole, is_whole));
    if !is_whole {
        return;
    }

    let output = fs::read_to_string(output).unwrap();
    let lines = Vec::from_iter(lines(&text).map(decode));
    let results = Vec::from_iter(output.split_terminator('\n'));
    if sentences && !has_records {
        return assert!(format == Format::Jsonl || unspaced(&output) == unspaced(&lines.concat()));
    }
    assert_eq!(lines.len(), results.len());
    for (line, result) in lines.iter().zip(results) {
        match format {
            _ if has_records => check_record(line, result, format, sentences),
            Format::Jsonl => {
                let object: HashMap<&str, Vec<JsonToken>> = serde_json::from_str(result).unwrap();
                check_json_tokens(&object["tokens"], line, Offsets::Chars);
            }
            _ => assert_eq!(unspaced(result), unspaced(line)),
        }
    }
}

/// The text of a file, read `step` bytes at a time, and whether its end was reached. `None` if it is too long.
fn decoded(path: &Path, encoding: Option<Encoding>, step: usize) -> Option<(Vec<u8>, bool)> {
    let mut text = Vec::new();
    let mut buffer = vec![0; step];
    let Ok(mut input) = Input::open(path, encoding) else { return Some((text, false)) };
    while text.len() <= MAX_TEXT {
        match input.read(&mut buffer) {
            Ok(len @ 1..) => text.extend_from_slice(&buffer[..len]),
            end => return Some((text, end.is_ok())),
        }
    }
    None
}

/// Our own scanner must agree with serde_json, on the records that it can read.
fn check_record(line: &str, result: &str, format: Format, sentences: bool) {
    let json = line.trim_start_matches('\u{feff}');
    let record = serde_json::from_str::<Value>(json).ok();
    // With two ways to the field their order decides, and a `Value` forgets that.
    let has_one_way = |record: &&Value| record.get("d").is_none() || record.get("d.t").is_none();
    // `None` if serde_json cannot say, and `Some(None)` if the record has no text there.
    let field = record.as_ref().filter(has_one_way).map(|record| record["d"]["t"].as_str().or(record["d.t"].as_str()));
    let may_be_tagged = record.as_ref().is_none_or(|record| record.get("out").is_none());
    if result == line {
        return assert!(field.flatten().is_none() || !may_be_tagged, "a sound record was not tagged");
    }
    assert!(may_be_tagged && field != Some(None), "the record should have gone through unchanged");
    let is_json = serde_json::from_str::<IgnoredAny>(json).is_ok();
    assert!(is_json || line.contains("NaN") || line.contains("Infinity"), "a malformed record was tagged");

    let (members, end) = line.split_at(line.rfind('}').unwrap());
    let added = result.strip_prefix(members).and_then(|rest| rest.strip_prefix(",\"out\":")?.strip_suffix(end));
    let added = serde_json::from_str::<&RawValue>(added.expect("the record's own bytes changed")).unwrap().get();
    let Some(text) = field.flatten() else { return };
    let tokens: Vec<Vec<JsonToken>> = match format {
        Format::Jsonl if sentences => serde_json::from_str(added).unwrap(),
        Format::Jsonl => vec![serde_json::from_str(added).unwrap()],
        _ => return assert_eq!(unspaced(&serde_json::from_str::<String>(added).unwrap()), unspaced(text)),
    };
    check_json_tokens(&Vec::from_iter(tokens.into_iter().flatten()), text, Offsets::Chars);
}
