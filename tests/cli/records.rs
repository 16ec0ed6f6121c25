//! JSON Lines, with `--field`.

use serde_json::json;

use crate::storage::unpack;
use crate::support::{Folder, hanbeam, json};

const BEIJING: &str = r#"[{"word":"北京","tag":"ns","start":0,"end":2}]"#;

#[test]
fn the_result_is_added_and_every_other_byte_is_kept() {
    let start =
        r#" { "id" : 1.50e+3,"big":123456789012345678901234567890, "n":NaN, "s":"\u00e9\/", "text":"\u5317京" "#;
    let run = hanbeam("tag --field text", format!("{start}}} \r\n\n{start}}}"));
    assert_eq!(run.err, "");
    assert_eq!(run.ok(), format!("{start},\"tokens\":{BEIJING}}} \n\n{start},\"tokens\":{BEIJING}}}\n"));
}

#[test]
fn a_path_finds_a_nested_field_and_nothing_that_only_looks_like_it() {
    let records = [
        r#"{"body":"x","doc":{"tokens":1,"a":{"body":"x"},"body":"北京"},"b":[{"doc":{"body":"x"}}]}"#,
        r#"{"doc.body":"北京"}"#,
        r#"{"\u0064oc":{"body":"x","body":"北京"}}"#,
    ];
    for record in records {
        let output = json(&hanbeam("tag --strict --field doc.body --output-field 词\"", record).ok());
        assert_eq!(output["词\""], json(BEIJING));
    }
}

#[test]
fn of_two_equal_keys_the_last_counts_at_every_level() {
    for record in [r#"{"a":{"b":{"c":"x"}},"a":{}}"#, r#"{"a":{"b":{"c":"x"},"b":1}}"#, r#"{"a.b":{"c":"x"},"a.b":[]}"#]
    {
        hanbeam("tag --strict --field a.b.c", record).fails(1, "no field");
    }
    for record in [r#"{"a":{"b.c":"x"},"a":{"b.c":"北京"}}"#, r#"{"a":{},"a.b.c":"北京","a":{},"a.x":{}}"#] {
        assert_eq!(json(&hanbeam("tag --strict --field a.b.c", record).ok())["tokens"], json(BEIJING));
    }
}

#[test]
fn the_byte_order_marks_of_concatenated_files_spoil_no_record() {
    let output = hanbeam("tag --strict --field t -f words", "\u{feff}{\"t\":\"北京\"}\n".repeat(2)).ok();
    assert_eq!(output, ["", "\u{feff}"].map(|mark| format!("{mark}{{\"t\":\"北京\",\"tokens\":\"北京\"}}\n")).concat());
}

#[test]
fn a_text_format_adds_one_string_and_offsets_index_the_fields_text() {
    let text = "他说\"好\"\n\\\u{1}\t😀 北京";
    let record = json!({"text": text}).to_string();
    for format in ["slash", "underscore", "words"] {
        let expected = hanbeam(&format!("tag -f {format}"), text.replace('\n', " ")).ok();
        assert_eq!(
            json(&hanbeam(&format!("tag --field text -f {format}"), &record).ok())["tokens"],
            expected.trim_end()
        );
    }
    let expected = json(&hanbeam("tag -f jsonl --offsets utf16", text.replace('\n', " ")).ok());
    assert_eq!(json(&hanbeam("tag --field text --offsets utf16", &record).ok())["tokens"], expected["tokens"]);
    assert_eq!(hanbeam("tag --field t -f slash", r#"{"t":""}"#).ok(), "{\"t\":\"\",\"tokens\":\"\"}\n");
}

#[test]
fn a_lone_surrogate_is_tagged_as_the_replacement_character() {
    let start = r#"{"text":"\ud83d \ude00 \ud83d\ud83d\ude00 \ud83d""#;
    let output = hanbeam("tag --field text -f words", format!("{start}}}")).ok();
    assert_eq!(output, format!("{start},\"tokens\":\"\u{fffd} \u{fffd} \u{fffd} 😀 \u{fffd}\"}}\n"));
}

#[test]
fn a_record_that_cannot_be_tagged_goes_through_or_into_the_rejects() {
    let deep = format!("{{\"a\":{}", "[".repeat(100_000));
    let huge = format!("{{\"text\":\"{}\"}}", "北".repeat(6 << 20));
    let faults = [
        (r#"{"text":"北京""#, "not a JSON object"),
        (r#"{"text":"北京"} x"#, "malformed near byte 19"),
        (r#"["text"]"#, "not a JSON object"),
        (r#"{"body":"北京"}"#, "no field \"text\""),
        (r#"{"text":null}"#, "not a string"),
        (r#"{"text":"北京","tokens":[]}"#, "already has a field \"tokens\""),
        (&deep, "256 levels"),
        (&huge, "16 MiB"),
    ];
    let bad: String = faults.iter().flat_map(|(record, _)| [record, "\n"]).collect();
    let good = "{\"text\":\"北京\"}\n";
    let tagged = format!("{{\"text\":\"北京\",\"tokens\":{BEIJING}}}\n");
    let folder = Folder::new();
    let run = folder.write("in", [good, &bad, good].concat()).run("tag --field text in", "");
    for ((line, warning), (_, cause)) in (2..).zip(run.err.lines()).zip(faults) {
        assert!(warning.contains(&format!("in:{line}: ")) && warning.contains(cause), "{warning}");
    }
    assert!(run.err.ends_with("8 records in all went through unchanged\n"), "{}", run.err);
    assert!(run.ok() == [&*tagged, &bad, &tagged].concat());

    assert_eq!(folder.run("tag --field text in --rejects bad.zst", "").ok(), tagged.repeat(2));
    assert!(unpack("zst", &folder.read("bad.zst")) == bad);

    let run = folder.run("tag --field text in --strict", "");
    assert_eq!(run.out, tagged);
    run.fails(1, "error: in:2: the record is not a JSON object");
}

#[test]
fn flags_that_do_not_fit_are_wrong_usage() {
    for args in ["--field t -f conllu", "--field=", "--rejects r", "--output-field o"] {
        hanbeam(&format!("tag {args}"), "").fails(2, "--field");
    }
}
