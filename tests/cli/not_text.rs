//! Inputs that are not lines of text.

use std::io::Write;

use crate::support::{Folder, hanbeam};

fn tar() -> Vec<u8> {
    let mut header = vec![0; 512];
    header[..5].copy_from_slice(b"a.txt");
    header[257..265].copy_from_slice(b"ustar\x0000");
    [header, "你好\n".into()].concat()
}

#[test]
fn archives_and_documents_are_refused_by_name_with_a_way_out() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(&tar()).unwrap();
    for (bytes, message) in [
        (tar(), "a tar archive; unpack it"),
        (packed.finish().unwrap(), "a tar archive; unpack it"),
        (b"PK\x03\x04\x14\0".into(), "a zip archive, as xlsx and docx files are too; unzip it"),
        (b"PAR1\x15\x04".into(), "a Parquet file; export it"),
        (b"%PDF-1.7\n1 0 obj\n".into(), "a PDF file; extract its text"),
    ] {
        let folder = Folder::new();
        folder.write("in/f", &bytes).write("in/g", "北京\n");
        for command in ["tag in/f", "tag --dict in/f", "eval in/f", "train in/f -o m"] {
            folder.run(command, "").fails(1, &format!("in/f: it is not text but {message}"));
        }
        hanbeam("tag", &bytes).fails(1, message);
        let run = folder.run("tag in", "");
        assert!(run.err.contains("in/f: skipped") && run.err.contains(message), "{}", run.err);
        assert_eq!(run.ok(), "北京/ns\n");
    }
    for text in ["PAR1受体\n", "PAR1\n", "PK赛\n", "%PDF-文件\n"] {
        assert_eq!(hanbeam("tag -f words", text).ok().replace(' ', ""), text);
    }
}

#[test]
fn a_json_array_is_named_as_one() {
    let huge = format!("[{}{{}}]", r#"{"text":"好"},"#.repeat(1_200_000));
    for array in [r#"[{"text":"你好"}]"#, "[\n  {\n    \"text\": \"你好\"\n  }\n]\n", &huge] {
        hanbeam("tag --field text --strict", array).fails(1, "<stdin>:1: this is a JSON array");
    }
    hanbeam("tag --field text", "[INFO] 你好").fails(0, "not a JSON object");
}

#[test]
fn lines_that_end_in_cr_alone_get_a_warning() {
    for lines in [2, 200_000] {
        let text = "北京\r".repeat(lines);
        let run = hanbeam("tag", &text);
        assert_eq!(run.err.matches("<stdin>:1: the lines end in CR alone").count(), 1, "{}", run.err);
        assert_eq!(run.ok().matches("北京").count(), lines);
        hanbeam("tag --strict", &text).fails(1, "CR alone");
    }
    for text in ["北京\r", "北京\r\n上海\r\n", "北\r京\n上海\n"] {
        assert_eq!(hanbeam("tag", text).err, "");
    }
}
