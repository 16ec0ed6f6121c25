//! Long jobs: checkpoints, `--resume`, `--shard` and `--progress`.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::storage::{encode, names, pack, tree, unpack};
use crate::support::{Folder, Random, Run, finish, many_lines};

/// The finished files under `out`, decompressed.
fn results(folder: &Folder) -> BTreeMap<String, String> {
    let is_finished = |name: &str| !name.ends_with(".partial") && !name.ends_with(".checkpoint");
    let files = tree(&folder.path("out")).into_iter().filter(|(name, _)| is_finished(name));
    files.map(|(name, bytes)| (name.clone(), unpack(&name, &bytes))).collect()
}

/// The results of a job left alone, which are then removed.
fn undisturbed(folder: &Folder, args: &str) -> BTreeMap<String, String> {
    let out = folder.path("out");
    std::fs::create_dir(&out).unwrap();
    folder.run(args, "").ok();
    let expected = results(folder);
    std::fs::remove_dir_all(&out).unwrap();
    std::fs::create_dir(&out).unwrap();
    expected
}

/// Kills a job at 20 random moments, each time resuming it on another number of threads.
fn survives_kills(folder: &Folder, args: &str, checkpoint: &str) {
    let expected = undisturbed(folder, args);
    let mut random = Random::new(0x2545_f491_4f6c_dd1d);
    let mut kills = 0;
    let mut resumed = 0;
    let read = || std::fs::read(folder.path(checkpoint)).ok();
    while kills < 20 {
        let before = read();
        let mut command = folder.command(&format!("{args} --resume -j {}", 1 + random.below(3)));
        let mut child = command.env("HANBEAM_CHECKPOINT_MS", random.below(3).to_string()).spawn().unwrap();
        // Most runs get somewhere first, however slow the machine.
        let waits = random.below(4) > 0;
        while waits && read() == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(200));
        }
        std::thread::sleep(Duration::from_micros(random.below(15_000) as u64));
        child.kill().unwrap();
        let run = finish(child, "");
        assert!(!run.err.contains("error"), "{}", run.err);
        assert!(results(folder).iter().all(|(name, text)| expected[name] == *text), "a finished file is wrong");
        kills += usize::from(run.status != Some(0));
        resumed += usize::from(run.err.contains("resuming at"));
    }
    folder.run(&format!("{args} --resume"), "").ok();
    assert!(resumed > 0 && results(folder) == expected && tree(&folder.path("out")).len() == expected.len());
}

#[test]
fn a_killed_job_on_plain_files_ends_with_the_same_bytes() {
    let folder = Folder::new();
    folder.write("a", many_lines(1500)).write("b", many_lines(9000));
    survives_kills(&folder, "tag -f conllu a b -o out/all", "out/all.checkpoint");
}

#[test]
fn a_killed_job_on_compressed_records_ends_with_the_same_bytes() {
    let record = |line: &str| format!("{{\"{}\":\"{line}\"}}\r\n", if line.is_empty() { "other" } else { "text" });
    let folder = Folder::new();
    folder.write("in", pack("zst", encode("gb18030", &many_lines(10_000).lines().map(record).collect::<String>())));
    survives_kills(&folder, "tag in --field text -f slash -o out/a.gz --rejects out/bad.zst", "out/a.gz.checkpoint");
}

#[test]
fn a_killed_job_on_a_folder_ends_with_the_same_bytes() {
    let folder = Folder::new();
    for file in 0..24 {
        let name = format!("in/{}/{file}.{}", file % 5, ["txt", "gz", "zst"][file % 3]);
        folder.write(&name, pack(&name, many_lines(file % 4 * 300)));
    }
    survives_kills(folder.write("in/2/binary", [0; 9]), "tag in -o out", "out/hanbeam.checkpoint");
}

#[test]
fn a_killed_job_on_one_long_line_ends_with_the_same_bytes() {
    let folder = Folder::new();
    assert!(folder.write("in", many_lines(13_000).replace('\n', "\"")).read("in").len() > 1 << 20);
    survives_kills(&folder, "tag --sentences -f jsonl in -o out/a", "out/a.checkpoint");
}

/// Runs a job whose writes fail part of the way through, as on a full disk.
#[cfg(unix)]
fn run_out_of_space(folder: &Folder, args: &str) {
    let script = format!("trap '' XFSZ; ulimit -f 600; exec \"$0\" {args}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_hanbeam")]).current_dir(folder.path(""));
    let output = shell.env("HANBEAM_CHECKPOINT_MS", "0").output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && errors.contains("add --resume"), "{errors}");
}

#[test]
#[cfg(unix)]
fn a_job_goes_on_after_a_full_disk_unless_something_changed() {
    let folder = Folder::new();
    let args = "tag in -o out/a --dict dict";
    let text = [b"\xff\n", many_lines(3000).as_bytes(), b"\xff\n"].concat();
    let expected = undisturbed(folder.write("in", &text).write("dict", "北京\n"), args);
    run_out_of_space(&folder, args);
    assert_eq!(names(&folder.path("out")), "a.checkpoint a.partial");

    let left = tree(&folder.path("out"));
    let changes = [
        ("-m ud", "the model"),
        ("--beam 2", "tagging options"),
        ("-f words", "the options"),
        ("--sentences", "the options"),
        ("dict", "the input"),
    ];
    for (flags, what) in changes {
        folder.run(&format!("{args} --resume {flags}"), "").fails(1, what);
    }
    folder.write("dict", "上海\n").run(&format!("{args} --resume"), "").fails(1, "the dictionaries");
    assert!(tree(&folder.path("out")) == left);

    let run = folder.write("dict", "北京\n").run(&format!("{args} --resume"), "");
    assert!(
        !run.err.contains("in:1:") && run.err.contains("in:3002:") && run.err.contains("2 lines in all"),
        "{}",
        run.err
    );
    assert!(run.ok().is_empty() && results(&folder) == expected && names(&folder.path("out")) == "a");
}

#[test]
#[cfg(unix)]
fn a_checkpoint_that_no_longer_fits_is_refused() {
    let folder = Folder::new();
    run_out_of_space(folder.write("in", many_lines(3000)), "tag in -o out");
    let resume = || folder.run("tag in -o out --resume", "");
    folder.write("out.partial", "short");
    resume().fails(1, "shorter than the checkpoint says");
    let input = std::fs::File::options().write(true).open(folder.path("in")).unwrap();
    input.set_modified(std::time::UNIX_EPOCH).unwrap();
    resume().fails(1, "the input (a file's name, size or time) changed");
    folder.write("out.checkpoint", "{");
    resume().fails(1, "out.checkpoint: the checkpoint is damaged");
    folder.run("tag -o out", "北京").ok();
    assert_eq!(names(&folder.path("")), "in out");
}

#[test]
fn two_jobs_cannot_write_one_file() {
    let folder = Folder::new();
    let held = std::fs::File::open(folder.write("out.partial", "theirs").path("out.partial")).unwrap();
    held.lock().unwrap();
    folder.run("tag -o out", "北京").fails(1, "out: another job is writing this");
    drop(held);
    assert_eq!(folder.read("out.partial"), b"theirs");
}

#[test]
fn shards_that_run_together_make_the_whole_folder() {
    let folder = Folder::new();
    for file in 0..7 {
        folder.write(&format!("in/{}/{file}", file % 2), many_lines(10 + file));
    }
    let expected = undisturbed(&folder, "tag -f conllu in -o out");
    let start = |shard| folder.command(&format!("tag -f conllu in -o out --resume --shard {shard}/3")).spawn().unwrap();
    finish(start(1), "").ok();
    assert_eq!(names(&folder.path("out")), "0/2 1/1");
    for child in [0, 2].map(start) {
        finish(child, "").ok();
    }
    assert!(results(&folder) == expected && tree(&folder.path("out")).len() == 7);
    assert!(folder.run("tag in --shard 8/9", "").err.contains("nothing to do"));
}

#[test]
fn resuming_and_sharding_need_files() {
    let folder = Folder::new();
    for args in ["in --shard 3/3", "in --shard 1", "--shard 0/2", "in --resume", "--resume -o out", "in --resume -o -"]
    {
        folder.write("in", "北京").run(&format!("tag {args}"), "").fails(2, "error");
    }
    assert_eq!(names(&folder.path("")), "in");
}

#[test]
fn progress_is_logged_only_when_asked_for() {
    let folder = Folder::new();
    assert_eq!(folder.write("in", "北京\n".repeat(1000)).run("tag in -o out", "").err, "");
    let run = folder.run("tag in --progress", "");
    assert!(run.err.contains("100%, 7.00 kB in ") && run.err.ends_with("B/s\n"), "{}", run.err);
    assert_eq!(run.ok(), "北京/ns\n".repeat(1000));
}

#[test]
fn names_that_leave_no_room_for_a_suffix_are_written() {
    let folder = Folder::new();
    let names = ["a", "b"].map(|last| "名".repeat(83) + last);
    for name in &names {
        folder.write(&format!("in/{name}"), "北京\n");
    }
    folder.run("tag in -o out", "").ok();
    folder.run(&format!("tag in/{} -o {}", names[0], names[1]), "").ok();
    for path in [format!("out/{}", names[0]), format!("out/{}", names[1]), names[1].clone()] {
        assert_eq!(folder.read(&path), "北京/ns\n".as_bytes());
    }
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 2);
}

#[test]
fn a_shard_says_when_it_replaces_an_output() {
    let folder = Folder::new();
    folder.write("in/a", "北京\n").write("in/b", "上海\n");
    assert_eq!(folder.run("tag in/a in/b -o one --shard 0/2", "").err, "");
    folder.run("tag in/a in/b -o one --shard 1/2", "").fails(0, "one: this shard replaces the file that exists");
    assert_eq!(folder.run("tag in -o out --shard 0/2", "").err + &folder.run("tag in -o out --shard 1/2", "").err, "");
    folder.run("tag in -o out --shard 1/2", "").fails(0, "out/b: this shard replaces");
}

/// Runs the binary under the shell's `ulimit` with this `limit`.
#[cfg(target_os = "linux")]
fn run_limited(folder: &Folder, limit: &str, args: &str) -> Run {
    let script = format!("ulimit {limit} && exec \"$0\" {args}");
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_hanbeam")]).current_dir(folder.path(""));
    finish(command.stderr(std::process::Stdio::piped()).spawn().unwrap(), "")
}

#[test]
#[cfg(target_os = "linux")]
fn a_folder_needs_few_descriptors() {
    let folder = Folder::new();
    for file in 0..200 {
        folder.write(&format!("in/{file}"), "北京\n");
    }
    run_limited(&folder, "-n 40", "tag in -o out").ok();
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 200);
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_not_called_damage() {
    let folder = Folder::new();
    // A zstd frame with a window of 2 GiB, and one raw block of two bytes.
    folder.write("wide.zst", b"\x28\xb5\x2f\xfd\x00\xa8\x11\x00\x00a\n");
    run_limited(&folder, "-v 1500000", "tag -j 1 wide.zst").fails(1, "out of memory while decompressing zstd");
}

#[test]
fn a_missing_output_folder_is_named_before_anything_is_read() {
    Folder::new().run("train absent.txt -o new/m", "").fails(1, "new/m: the folder new does not exist");
}
