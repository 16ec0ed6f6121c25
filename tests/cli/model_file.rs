//! Whatever its bytes, a model file gives an error or an answer.

use hanbeam::Tagger;

use crate::support::{CORPUS, Folder, Random, untagged};

// The sizes of the header and of an entry in the table of sections, and where their fields are.
const HEADER: usize = 32;
const CHECKSUM_AT: usize = 12;
const FILE_LEN_AT: usize = 16;
const SECTION_COUNT_AT: usize = 24;
const ENTRY: usize = 48;
const SECTION_OFFSET_AT: usize = 32;
const SECTION_LEN_AT: usize = 40;

/// The beam engine's feature sets, and the other engines.
const KINDS: [&str; 5] = ["fast", "paper", "cascade", "stacked", "crf-svm"];

fn trained(folder: &Folder, kind: &str) -> Vec<u8> {
    let flag = if matches!(kind, "fast" | "paper") { "--features" } else { "--engine" };
    folder.write("c", CORPUS).run(&format!("train c -o m {flag} {kind} --epochs 3"), "").ok();
    folder.read("m")
}

fn number(model: &[u8], at: usize) -> usize {
    u64::from_le_bytes(model[at..at + 8].try_into().unwrap()) as usize
}

/// Makes the checksum match again, as a crafted file's would.
fn sealed(mut model: Vec<u8>) -> Vec<u8> {
    let checksum = crc32fast::hash(&model[FILE_LEN_AT..]);
    model[CHECKSUM_AT..FILE_LEN_AT].copy_from_slice(&checksum.to_le_bytes());
    model
}

fn replaced(model: &[u8], from: &str, to: &str) -> Vec<u8> {
    let at = memchr::memmem::find(model, from.as_bytes()).unwrap();
    sealed([&model[..at], to.as_bytes(), &model[at + to.len()..]].concat())
}

#[test]
fn a_truncated_or_altered_file_gets_a_clear_error() {
    let folder = Folder::new();
    let model = trained(&folder, "fast");
    let flipped = |at: usize| [&model[..at], &[model[at] ^ 4], &model[at + 1..]].concat();
    let mut cases = vec![
        (CORPUS.into(), "not a hanbeam model"),
        (flipped(0), "not a hanbeam model"),
        (flipped(8), "the model has format version 5, but this release reads version 1"),
        (flipped(31), "the model file is damaged"),
        ([&model[..], b"x"].concat(), "the model file is damaged"),
        (replaced(&model, "\"beam\",", "\"bean\","), "this release has no engine \"bean\""),
        (replaced(&model, "fast.hands", "fast.newer"), "the model needs section \"fast.newer\""),
        (replaced(&model, "\"name\":\"ns\"", "\"name\":\"\\n\""), "the model's metadata is damaged"),
    ];
    cases.extend([0, 5, 31, 100, model.len() - 1].map(|len| (model[..len].to_vec(), "the model file is truncated")));
    cases.extend(
        [13, 33, model.len() / 2, model.len() - 1].map(|at| (flipped(at), "the model file is damaged: its checksum")),
    );
    for (bytes, message) in cases {
        folder.write("bad", bytes);
        for args in ["tag -m bad", "tag -m bad --mmap", "info -m bad"] {
            folder.run(args, "北京\n").fails(1, &format!("bad: {message}"));
        }
    }
}

#[test]
fn a_model_that_takes_whitespace_for_text_is_refused() {
    let folder = Folder::new();
    let model = trained(&folder, "fast");
    let blocks = number(&model, memchr::memmem::find(&model, b"text.blocks").unwrap() + SECTION_OFFSET_AT);
    // The first block is that of ASCII, and a character's role is the last of its four bytes.
    for (space, role) in [(b' ', 0), (b'\n', 0), (b'\t', 3)] {
        let mut crafted = model.clone();
        crafted[blocks + 4 * usize::from(space) + 3] = role;
        folder.write("bad", sealed(crafted));
        folder.run("tag -m bad", "").fails(1, "bad: the model file is damaged: it takes white");
    }
}

#[test]
fn an_unknown_optional_section_is_skipped() {
    let folder = Folder::new();
    let model = trained(&folder, "fast");
    folder.write("newer", replaced(&model, "lexicon", "unknown"));
    assert_eq!(folder.run("tag -m newer", "我爱北京").ok(), folder.run("tag -m m", "我爱北京").ok());
}

#[test]
fn a_crafted_file_with_a_right_checksum_gives_an_error_or_an_answer() {
    let text = untagged(CORPUS, "") + "http://a.cn 1,234.5% e\u{301} 👍🏽 \u{10ffff}";
    let mut random = Random::new(1);
    for kind in KINDS {
        let folder = Folder::new();
        let model = trained(&folder, kind);
        let mut answers = 0;
        let sections = number(&model, SECTION_COUNT_AT);
        for round in 0..40 * (sections + 1) {
            // Each section in turn, and then the header and the table themselves.
            let section = round % (sections + 1);
            let entry = HEADER + section * ENTRY;
            let damaged = if section == sections {
                FILE_LEN_AT..entry
            } else {
                let start = number(&model, entry + SECTION_OFFSET_AT);
                start..start + number(&model, entry + SECTION_LEN_AT)
            };
            let mut crafted = model.clone();
            for _ in 0..(damaged.len() >> random.below(16)).max(1) {
                let bytes = [random.below(256), random.below(4), 255];
                let byte = bytes[random.below(bytes.len())] as u8;
                let at = damaged.start + random.below(damaged.len().max(1));
                crafted[at.min(model.len() - 1)] = byte;
            }
            folder.write("crafted", sealed(crafted));
            if let Ok(tagger) = Tagger::builder().model(folder.path("crafted")).build() {
                let words: String =
                    tagger.worker().tag(&text).flat_map(|token| token.word().split_whitespace()).collect();
                assert_eq!(words, text.split_whitespace().collect::<String>());
                answers += 1;
                if round % 17 == 0 {
                    folder.run("info -m crafted --weights", "").ok();
                }
            }
        }
        assert!(answers > 200, "too few files got past the checks to show anything");
    }
}

#[test]
fn the_built_in_models_are_their_files_and_have_right_checksums() {
    let folder = Folder::new();
    for (name, file) in [("pku", "pku/pku.hbm"), ("ud", "ud.hbm")] {
        std::fs::copy(format!("{}/models/{file}", env!("CARGO_MANIFEST_DIR")), folder.path("file")).unwrap();
        let info =
            |model: &str| folder.run(&format!("info -m {model}"), "").ok().split_once('\n').unwrap().1.to_owned();
        assert_eq!(info("file"), info(name));
    }
}

#[test]
fn models_of_format_version_1_still_open() {
    for kind in KINDS {
        let folder = Folder::new();
        let packed =
            std::fs::File::open(format!("{}/tests/data/v1-{kind}.hbm.gz", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let mut model = Vec::new();
        std::io::copy(&mut flate2::read::GzDecoder::new(packed), &mut model).unwrap();
        assert_eq!(folder.write("m", model).run("tag -m m", untagged(CORPUS, "")).ok(), CORPUS);
    }
}
