//! Runs the binary in a temporary folder, and makes text for it.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

/// A small model-labelled corpus in the People's Daily tag set.
pub const CORPUS: &str = include_str!("../data/corpus.txt");

pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert!(self.status == Some(status) && self.err.contains(message), "status {:?}: {}", self.status, self.err);
    }
}

/// A temporary folder to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `args` is split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hanbeam"));
        command.args(args.split_whitespace()).current_dir(self.0.path()).env_remove("RUST_LOG");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, args: &str, input: impl AsRef<[u8]>) -> Run {
        finish(self.command(args).spawn().unwrap(), input)
    }
}

/// Feeds `input` to `child`, which need not read it all, and waits for its end.
pub fn finish(mut child: Child, input: impl AsRef<[u8]>) -> Run {
    let stdin = child.stdin.take();
    let input = input.as_ref().to_vec();
    let feeder = std::thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));
    let output = child.wait_with_output().unwrap();
    drop(feeder.join());
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn hanbeam(args: &str, input: impl AsRef<[u8]>) -> Run {
    Folder::new().run(args, input)
}

pub fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap()
}

/// A `word/TAG` corpus without its tags, with `between` between the words.
pub fn untagged(corpus: &str, between: &str) -> String {
    let line = |line: &str| {
        let words: Vec<_> = line.split_whitespace().map(|token| token.rsplit_once('/').unwrap().0).collect();
        words.join(between) + "\n"
    };
    corpus.lines().map(line).collect()
}

/// Knuth's linear congruential generator: the same numbers on every run and system.
pub struct Random {
    state: u64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { state: seed }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }
}

/// `count` different lines of running text, some blank, each starting with its number.
pub fn many_lines(count: usize) -> String {
    let text = untagged(CORPUS, "");
    let sentences: Vec<&str> = text.lines().collect();
    let line = |n: usize| match n % 7 {
        0 => "\n".to_owned(),
        repeats => format!("{n} {}\n", sentences[n % sentences.len()].repeat(repeats)),
    };
    (0..count).map(line).collect()
}
