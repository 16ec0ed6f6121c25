//! `tag`: its formats, its inputs and its errors.

use serde_json::json;

use crate::support::{Folder, finish, hanbeam, json, many_lines};

#[test]
fn the_readme_example() {
    assert_eq!(hanbeam("tag", "迈向充满希望的新世纪\n").ok(), "迈向/v 充满/v 希望/n 的/u 新/a 世纪/n\n");
}

#[test]
fn the_text_formats_keep_blank_lines_and_end_the_last() {
    let input = "我爱北京\n\n \t\n我爱北京";
    for (format, line) in [("slash", "我/r 爱/v 北京/ns"), ("underscore", "我_r 爱_v 北京_ns"), ("words", "我 爱 北京")]
    {
        assert_eq!(hanbeam(&format!("tag -f {format}"), input).ok(), format!("{line}\n\n\n{line}\n"));
    }
    assert_eq!(hanbeam("tag", "").ok(), "");
}

#[test]
fn jsonl_has_offsets_in_each_unit() {
    let expected = "{\"tokens\":[{\"word\":\"北京\",\"tag\":\"ns\",\"start\":1,\"end\":3}]}\n{\"tokens\":[]}\n";
    assert_eq!(hanbeam("tag -f jsonl", " 北京\n\n").ok(), expected);
    for (unit, start, end) in [("chars", 2, 4), ("bytes", 7, 13), ("utf16", 3, 5)] {
        let token = &json(&hanbeam(&format!("tag -f jsonl --offsets {unit}"), "😀\u{3000}北京").ok())["tokens"][1];
        assert_eq!(*token, json!({"word": "北京", "tag": "ns", "start": start, "end": end}));
    }
}

#[test]
fn conllu_numbers_sentences_by_line_across_files() {
    let folder = Folder::new();
    folder.write("a", "我爱 北京\r\n\n").write("b", " 北京\u{2028}上海");
    let expected = "# sent_id = 1\n# text = 我爱 北京\n\
        1\t我\t_\tPRON\tr\t_\t_\t_\t_\tSpaceAfter=No\n\
        2\t爱\t_\tVERB\tv\t_\t_\t_\t_\t_\n\
        3\t北京\t_\tPROPN\tns\t_\t_\t_\t_\tSpaceAfter=No\n\n\
        # sent_id = 3\n# text = 北京 上海\n\
        1\t北京\t_\tPROPN\tns\t_\t_\t_\t_\t_\n\
        2\t上海\t_\tPROPN\tns\t_\t_\t_\t_\tSpaceAfter=No\n\n";
    assert_eq!(folder.run("tag -f conllu a b", "").ok(), expected);
}

#[test]
fn the_ud_model_prints_todays_universal_tags() {
    assert_eq!(hanbeam("tag -m ud", "中國和日本。").ok(), "中國/PROPN 和/CCONJ 日本/PROPN 。/PUNCT\n");
}

#[test]
fn only_lf_and_crlf_end_a_line_and_a_byte_order_mark_is_not_text() {
    let output = hanbeam("tag -f words", "\u{feff}北京\r上海\u{85}广州\u{2028}南京\u{c}天津\r\n北京\r\n").ok();
    assert_eq!(output, "北京 上海 广州 南京 天津\n北京\n");
}

#[test]
fn files_and_standard_input_are_read_in_order() {
    let folder = Folder::new();
    folder.write("a", "北京").write("empty", "").write("b", "\u{feff}广州\n");
    assert_eq!(folder.run("tag -f words a empty - b", "上海").ok(), "北京\n上海\n广州\n");
}

#[test]
fn invalid_utf8_is_replaced_with_a_warning_that_names_the_line() {
    let folder = Folder::new();
    folder.write("a", "北京\n").write("b", [many_lines(3000).as_bytes(), b"a \xff b\nok\n"].concat());
    let run = folder.run("tag -f words a b", "");
    assert_eq!(run.err, "hanbeam: warning: b:3001: invalid UTF-8 was replaced by U+FFFD\n");
    assert!(run.ok().ends_with("\na \u{fffd} b\nok\n"));

    let run = hanbeam("tag", ["北京".as_bytes(), b"\xff\n"].concat().repeat(500));
    assert!(run.err.lines().count() == 11 && run.err.contains("500 lines in all"), "{}", run.err);
    assert_eq!(run.ok().lines().count(), 500);
}

#[test]
fn every_instruction_set_gives_the_same_bytes() {
    let folder = Folder::new();
    let text = many_lines(2000);
    for command in ["tag", "tag -f words", "tag -m ud"] {
        let best = folder.run(command, &text).ok();
        for instruction_set in ["portable", "avx2"] {
            let forced = folder.command(command).env("HANBEAM_SIMD", instruction_set).spawn().unwrap();
            assert!(finish(forced, &text).ok() == best, "{command} with {instruction_set}");
        }
    }
}

#[test]
fn an_output_file_appears_only_when_complete_and_never_replaces_an_input() {
    let folder = Folder::new();
    folder.write("in", "北京\n");
    assert_eq!(folder.run("tag in -o out", "").ok(), "");
    assert_eq!(folder.read("out"), "北京/ns\n".as_bytes());
    assert!(!folder.path("out.partial").exists());

    folder.run("tag in -o ./in", "").fails(1, "in: the output would overwrite this input");
    assert_eq!(folder.read("in"), "北京\n".as_bytes());
    folder.write("cut.gz", b"\x1f\x8b").run("tag in cut.gz -o failed", "").fails(1, "cut.gz:1: ");
    assert!(!folder.path("failed").exists());
}

#[test]
fn failures_and_wrong_usage_have_their_own_status() {
    hanbeam("tag missing.txt", "").fails(1, "missing.txt: ");
    hanbeam("tag -m pkuu", "").fails(1, "pkuu: no such model file; the built-in models are pku and ud");
    hanbeam("tag", b"\xff\xfe\0\0").fails(1, "<stdin>:1: the text is UTF-32");
    for args in ["tag -f xml", "tag -j 0", "tag --beam 0", "tag --beam 257", "tag --nonsense"] {
        hanbeam(args, "").fails(2, "error");
    }
}

#[test]
#[cfg(unix)]
fn an_output_path_destroys_no_log_model_or_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    let log = std::fs::File::options().append(true).open(folder.write("log", "old\n").path("log")).unwrap();
    finish(folder.command("tag -o /dev/stdout").stdout(log).spawn().unwrap(), "北京").ok();
    assert_eq!(folder.read("log"), "old\n北京/ns\n".as_bytes());

    std::fs::set_permissions(folder.path("log"), PermissionsExt::from_mode(0o600)).unwrap();
    folder.run("tag -o log", "北京").ok();
    assert_eq!(folder.path("log").metadata().unwrap().permissions().mode() & 0o777, 0o600);

    folder.run("train - -o m", "北京/ns").ok();
    folder.run("tag -m m -o m", "北京").fails(1, "would overwrite");
}

#[test]
fn the_words_are_the_same_without_tags_and_after_a_built_in_model_has_moved_to_huge_pages() {
    let lines = crate::support::many_lines(1500);
    let once = hanbeam("tag", &lines).ok();
    let repeats = 1 + 500_000 / lines.chars().count();
    assert!(hanbeam("tag -j 2", lines.repeat(repeats)).ok() == once.repeat(repeats));
    for beam in [2, 4, 8] {
        let tagged = hanbeam(&format!("tag --beam {beam}"), &lines).ok();
        assert!(hanbeam(&format!("tag -f words --beam {beam}"), &lines).ok() == crate::support::untagged(&tagged, " "));
    }
}
