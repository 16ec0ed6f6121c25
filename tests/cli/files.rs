//! Compressed files and folders, in and out.

use std::io::Write;

use crate::storage::{COMPRESSIONS, encode, names, pack, tree, unpack};
use crate::support::{Folder, hanbeam, many_lines};

#[test]
fn every_stream_of_a_compressed_file_is_read_whatever_its_name() {
    let text = "北京\n上海\n".as_bytes();
    for kind in COMPRESSIONS {
        // The cut falls inside a character.
        let streams = [pack(kind, &text[..8]), pack(kind, ""), pack(kind, &text[8..])].concat();
        let run = Folder::new().write("in.txt", &streams).run("tag -f words in.txt -", &streams);
        assert_eq!(run.ok(), "北京\n上海\n".repeat(2));
    }
    assert_eq!(Folder::new().write("in.gz", "BZh9 北京\n").run("tag -f words in.gz", "").ok(), "BZh9 北京\n");
}

#[test]
fn zeros_may_pad_an_archive_but_not_stand_for_a_stream() {
    let zeros = vec![0; 100_000];
    for kind in ["gz", "bz2", "xz"] {
        let stream = pack(kind, "北京\n");
        assert_eq!(hanbeam("tag", [&stream[..], &stream, &zeros].concat()).ok(), "北京/ns\n".repeat(2));
        hanbeam("tag", [&stream[..], b"rubbish"].concat()).fails(1, "damaged");
        // xz's format allows padding between streams too.
        if kind != "xz" {
            hanbeam("tag", [&stream[..], &zeros, &stream].concat()).fails(1, "damaged");
        }
    }
}

#[test]
fn zstd_may_have_skippable_frames_and_long_windows() {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(28).unwrap();
    encoder.write_all("北京\n".as_bytes()).unwrap();
    let long = encoder.finish().unwrap();
    let skippable = b"\x5e\x2a\x4d\x18\x02\0\0\0\n\n";
    assert!(zstd::decode_all(&long[..]).is_err(), "the window is within the default limit");
    assert_eq!(
        hanbeam("tag", [&skippable[..], &long, skippable, &long, skippable].concat()).ok(),
        "北京/ns\n".repeat(2)
    );
}

#[test]
fn a_truncated_archive_fails_after_its_whole_lines() {
    let folder = Folder::new();
    let text = many_lines(4000);
    let expected = hanbeam("tag", &text).ok();
    for kind in COMPRESSIONS {
        let packed = pack(kind, &text);
        for len in [packed.len() * 9 / 10, packed.len() - 1] {
            let run = folder.write("in", &packed[..len]).run("tag in", "");
            assert!(run.out.ends_with('\n') && expected.starts_with(&run.out), "{kind} at {len}");
            let cut_line = run.out.lines().count() + 1;
            assert!(run.err.contains(&format!("in:{cut_line}: the ")), "{}", run.err);
            run.fails(1, "truncated or damaged");
        }
        folder.run("tag in -o out", "").fails(1, "truncated");
        assert!(!folder.path("out").exists() && expected.as_bytes().starts_with(&folder.read("out.partial")));
    }
}

#[test]
fn an_archive_cut_anywhere_is_an_error() {
    let folder = Folder::new();
    for kind in COMPRESSIONS {
        let packed = pack(kind, "北京\n");
        for len in 5..packed.len() {
            folder.write(&format!("{kind}/{len}"), &packed[..len]);
        }
        folder.run(&format!("tag {kind}"), "").fails(1, &format!("{0} of {0} files", packed.len() - 5));
    }
}

#[test]
fn the_outputs_name_chooses_its_compression() {
    let folder = Folder::new();
    for text in [many_lines(600), String::new()] {
        let expected = hanbeam("tag", &text).ok();
        for name in COMPRESSIONS.map(|kind| format!("out.{kind}")) {
            folder.run(&format!("tag -o {name}"), &text).ok();
            assert!(!folder.read(&name).is_empty() && unpack(&name, &folder.read(&name)) == expected, "{name}");
        }
    }
}

fn mixed_folder() -> Folder {
    let folder = Folder::new();
    folder.write("in/b.txt", "上海").write("in/a/z.txt.gz", pack("gz", "北京\n")).write("in/empty", "");
    folder.write("in/c.xz", pack("xz", encode("utf-16le", "\u{feff}广州 abc\n")));
    folder.write("in/.hidden", "天津\n").write("in/.git/config", "天津\n");
    folder.write("in/d.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    folder
}

#[test]
fn a_folder_is_read_in_order_without_its_hidden_and_binary_files() {
    let folder = mixed_folder();
    let run = folder.run("tag -f words --strict in", "");
    for notice in
        [".git: skipped, as it is hidden", ".hidden: skipped, as it is hidden", "d.png: skipped, as it is binary"]
    {
        assert!(run.err.contains(notice), "{}", run.err);
    }
    assert_eq!(run.ok(), "北京\n上海\n广州 abc\n");
    assert_eq!(folder.run("tag -f words in --include *.gz --include b.txt", "").ok(), "北京\n上海\n");
    assert_eq!(folder.run("tag -f words in/.hidden in --include a/*", "").ok(), "天津\n北京\n");
    assert!(folder.run("tag in --include *.pdf", "").err.contains("no files that --include matches"));
    folder.write("odd/nul", many_lines(50) + "\0\n");
    assert_eq!(folder.run("tag odd", "").ok().lines().count(), 51);
}

#[test]
fn a_folder_in_gives_a_mirrored_folder_out() {
    let folder = mixed_folder();
    folder.run("tag -f conllu in -o out", "").ok();
    assert_eq!(names(&folder.path("out")), "a/z.txt.gz b.txt c.xz empty");
    for (name, bytes) in tree(&folder.path("out")) {
        assert_eq!(unpack(&name, &bytes), folder.run(&format!("tag -f conllu in/{name}"), "").ok());
    }
    folder.run("tag in/a in/b.txt -o several", "").ok();
    assert_eq!(names(&folder.path("several")), "a/z.txt.gz b.txt");
    folder.run("tag -f words in -o all.zst", "").ok();
    assert_eq!(unpack("zst", &folder.read("all.zst")), "北京\n上海\n广州 abc\n");
}

#[test]
fn one_bad_file_leaves_the_others_to_finish() {
    let folder = mixed_folder();
    let packed = pack("gz", "南京\n");
    folder.write("in/a/cut", &packed[..packed.len() - 1]);
    let run = folder.run("tag -f words in", "");
    assert_eq!(run.out, "南京\n北京\n上海\n广州 abc\n");
    run.fails(1, "cut:2: the gzip data is truncated");
    for flag in ["", "--resume"] {
        folder.run(&format!("tag in -o out {flag}"), "").fails(1, "1 of 6 files could not be read to the end");
        assert_eq!(names(&folder.path("out")), "a/cut.partial a/z.txt.gz b.txt c.xz empty hanbeam.checkpoint");
    }
    assert_eq!(folder.run("tag -f words --strict in", "").out, "南京\n");

    folder.write("in/a/cut", packed).run("tag in -o out --include a/cut", "").ok();
    assert_eq!(names(&folder.path("out")), "a/cut a/z.txt.gz b.txt c.xz empty");
}

#[test]
fn no_output_lands_on_an_input_in_an_input_folder_or_on_another_output() {
    let folder = mixed_folder();
    for name in ["x.checkpoint", "x/b.txt", "x/b.txt.partial", "in/in/f"] {
        folder.write(name, "北京");
    }
    let before = tree(&folder.path(""));
    let refusals = [
        ("in -o in", "inside this input folder"),
        ("in -o new/../in/a/out", "inside this input folder"),
        ("in -o .", "inside this input folder"),
        ("in --field t --rejects in/bad", "inside this input folder"),
        ("in/b.txt -o in/", "would overwrite this input"),
        ("in/b.txt --dict x/b.txt -o x", "would overwrite this input"),
        ("x/b.txt.partial -o x/b.txt", "would overwrite this input"),
        ("in/b.txt x/b.txt -o out/", "two inputs"),
        ("x -o out", "two outputs"),
        ("in/b.txt --field t -o out --rejects out", "two outputs"),
        ("in -o x.checkpoint", "a folder in gives a folder out"),
    ];
    for (args, message) in refusals {
        folder.run(&format!("tag {args}"), "").fails(1, message);
    }
    assert!(tree(&folder.path("")) == before);
}

#[test]
#[cfg(target_os = "linux")]
fn links_and_redirections_are_seen_through() {
    use std::fs::File;
    use std::os::unix::fs::symlink;

    use crate::support::finish;

    let folder = Folder::new();
    folder.write("in/a", "北京\n").write("elsewhere/b", "上海\n");
    symlink("../elsewhere", folder.path("in/linked")).unwrap();
    symlink(".", folder.path("in/loop")).unwrap();
    assert_eq!(folder.run("tag -f words in", "").ok(), "北京\n上海\n");
    folder.run("tag in -o elsewhere/out", "").fails(1, "inside this input folder");

    let redirected = |command: &mut std::process::Command| finish(command.spawn().unwrap(), "");
    redirected(folder.command("tag -o in/a").stdin(File::open(folder.path("in/a")).unwrap()))
        .fails(1, "would overwrite");
    redirected(folder.command("tag in").stdout(File::create(folder.path("in/out")).unwrap())).fails(1, "inside this");

    symlink("nowhere", folder.path("in/dangling")).unwrap();
    let run = folder.run("tag -f words in", "");
    assert_eq!(run.out, "北京\n上海\n");
    run.fails(1, "in/dangling: No such file");
}

#[cfg(unix)]
#[test]
fn a_partial_file_that_is_a_hard_link_to_the_input_does_not_empty_it() {
    let folder = Folder::new();
    std::fs::hard_link(folder.write("in", "北京\n").path("in"), folder.path("out.partial")).unwrap();
    folder.run("tag in -o out", "").ok();
    assert_eq!([folder.read("in"), folder.read("out")], ["北京\n", "北京/ns\n"].map(str::as_bytes));
}
