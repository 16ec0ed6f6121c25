//! `tag` as part of a pipeline.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, finish, hanbeam, many_lines};

#[test]
fn any_number_of_threads_gives_the_same_bytes_in_input_order() {
    let text = many_lines(20_000) + &"很长的一行".repeat(60_000) + "\n最后\n";
    for format in ["slash", "conllu"] {
        let outputs = [1, 8].map(|threads| hanbeam(&format!("tag -f {format} -j {threads}"), &text).ok());
        assert!(outputs[0] == outputs[1]);
    }
    assert!(hanbeam("tag -f words -j 8", &text).ok().replace(' ', "") == text.replace(' ', ""));
}

#[test]
fn a_co_process_gets_each_answer_before_it_writes_more() {
    let folder = Folder::new();
    let mut child = folder.command("tag -f words").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let beijing = "北京\n".as_bytes();
    // The last two writes split a line, and a character, in the middle.
    let exchanges = [
        (&b"\n"[..], ""),
        ("我爱北京\n".as_bytes(), "我 爱 北京"),
        (&[b"a\n", &beijing[..2]].concat(), "a"),
        (&beijing[2..], "北京"),
    ];
    for (request, answer) in exchanges {
        stdin.write_all(request).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    drop(stdin);
    assert!(lines.next().is_none() && child.wait().unwrap().success());
}

#[test]
fn a_reader_that_leaves_early_is_a_quiet_success() {
    let folder = Folder::new();
    let mut child = folder.write("big", many_lines(50_000)).command("tag big").spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let run = finish(child, "");
    assert_eq!((run.status, &*run.err), (Some(0), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    hanbeam("tag -o /dev/full", "北京\n").fails(1, "/dev/full: No space left on device");
    let folder = Folder::new();
    let full = std::fs::File::create("/dev/full").unwrap();
    finish(folder.command("tag").stdout(full).spawn().unwrap(), "北京\n").fails(1, "<stdout>: No space left on device");
}
