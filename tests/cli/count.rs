//! `count`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::long_lines::long_line;
use crate::storage::{pack, tree, unpack};
use crate::support::{Folder, hanbeam, json, many_lines};

const HEADER: &str = "word\ttag\tcount\tlines\n";

#[test]
fn counts_are_those_of_tags_output_on_any_number_of_threads() {
    let input = format!("{}{}\n{}", many_lines(3000), long_line(), many_lines(50).replace('\n', &"研究".repeat(900)));
    let tagged = hanbeam("tag", &input).ok();
    let mut words = BTreeMap::<&str, (BTreeMap<&str, usize>, BTreeSet<usize>)>::new();
    for (number, line) in tagged.lines().enumerate() {
        for (word, tag) in line.split_whitespace().map(|token| token.rsplit_once('/').unwrap()) {
            let (tags, lines) = words.entry(word).or_default();
            *tags.entry(tag).or_default() += 1;
            lines.insert(number);
        }
    }
    let mut expected = Vec::from_iter(words);
    expected.sort_by_key(|(_, (tags, _))| Reverse(tags.values().sum::<usize>()));

    let output = hanbeam("count -j 1", &input).ok();
    assert!(hanbeam("count -j 5", &input).ok() == output);
    let rows = Vec::from_iter(output.strip_prefix(HEADER).unwrap().lines());
    assert_eq!(rows.len(), expected.len());
    for (row, (word, (tags, lines))) in rows.into_iter().zip(expected) {
        let tag = row.split('\t').nth(1).unwrap();
        assert_eq!(tags.get(tag), tags.values().max(), "{row}");
        assert_eq!(row, format!("{word}\t{tag}\t{}\t{}", tags.values().sum::<usize>(), lines.len()));
    }
}

#[test]
fn rows_can_be_limited_and_filtered() {
    let text = "北京，北京，上海\n北京，我\n";
    let rows = |flags: &str| hanbeam(&format!("count {flags}"), text).ok().replace(HEADER, "");
    assert_eq!(rows("--top 1"), "北京\tns\t3\t2\n");
    assert_eq!(rows("--min-count 2"), "北京\tns\t3\t2\n，\tw\t3\t2\n");
    assert_eq!(rows("--keep PROPN"), "北京\tns\t3\t2\n上海\tns\t1\t1\n");
    assert_eq!(
        json(&rows("--top 1 -f jsonl")),
        serde_json::json!({"word": "北京", "tag": "ns", "count": 3, "lines": 2})
    );
    assert_eq!(hanbeam("count", "").ok(), HEADER);
}

#[test]
fn no_cell_of_the_csv_is_a_formula_and_each_stays_one_cell() {
    let folder = Folder::new();
    folder.write("d", "@朋友\t=x\nNew York\tns\n");
    let csv = folder.run("count -f csv --dict d --dict-format pkuseg", "@朋友 ＋ , \" - New\t York").ok();
    let rows = [
        "word,tag,count,lines",
        r#""""",w,1,1"#,
        r#"",",w,1,1"#,
        "'-,w,1,1",
        "'@朋友,'=x,1,1",
        "New York,ns,1,1",
        "'＋,w,1,1",
    ];
    assert_eq!(csv, format!("\u{feff}{}\r\n", rows.join("\r\n")));
}

#[test]
fn a_folder_of_records_gives_one_file_in_the_format_of_its_name() {
    let folder = Folder::new();
    let records = "{\"t\":\"北京\\n北京\",\"tokens\":1}\n\n{\"u\":\"上海\"}\n";
    folder.write("in/a.jsonl", records).write("in/b.jsonl.gz", pack(".gz", records.as_bytes()));
    folder.run("count in --field t -o counts.csv.gz", "").fails(0, "2 records in all went uncounted");
    assert_eq!(
        unpack("counts.csv.gz", &folder.read("counts.csv.gz")),
        "\u{feff}word,tag,count,lines\r\n北京,ns,4,2\r\n"
    );
    assert_eq!(tree(&folder.path("")).len(), 3);
    folder.run("count in --field t --strict", "").fails(1, "a.jsonl:3: the record has no field");
    folder.run("count in -o out/", "").fails(1, "the result is one file");
}

#[test]
fn a_file_that_fails_leaves_no_finished_result() {
    let folder = Folder::new();
    let packed = pack(".gz", many_lines(2000).as_bytes());
    folder.write("a", "北京").write("b.gz", &packed[..packed.len() / 2]);
    folder.run("count a b.gz -o out", "").fails(1, "the output is incomplete");
    assert!(!folder.path("out").exists());
}
