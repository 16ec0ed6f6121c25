//! A checkpoint is refused, or else a job goes on from it without losing the output that it counts.

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use super::support::{Choices, job, one_in, pipeline, scratch};
use crate::format::Format;
use crate::stream::{self, Checkpoint, Fields, Options, Plan, Warnings};

/// What the job had written when it was killed.
const EARLIER: &[u8] = b"earlier results\n";

const FILE_NAMES: [&str; 4] = ["a", "b", "c", "d"];

static SHORT_INPUT: LazyLock<PathBuf> =
    LazyLock::new(|| input_folder("short", "我爱北京。你好\n\n{\"text\":\"上海\"}\n"));
/// Its first line is tagged in parts, and is mostly blank to be quick.
static LONG_INPUT: LazyLock<PathBuf> =
    LazyLock::new(|| input_folder("long", &format!("\"我爱北京。\"{}他在'上海。\n你好\n", " ".repeat(1 << 20))));

/// A folder of four files: `first`, UTF-16, a binary file, and records.
fn input_folder(name: &str, first: &str) -> PathBuf {
    let folder = scratch(name);
    let files = [first.as_bytes(), b"\xff\xfe\x11\x62\n\0\x60\x4f", b"\0\0", "{\"text\":\"广州\"}\n[]".as_bytes()];
    for (name, bytes) in FILE_NAMES.iter().zip(files) {
        fs::write(folder.join(name), bytes).unwrap();
    }
    folder
}

/// After the options comes a checkpoint, whose identity need not be the job's.
pub fn checkpoint(data: &[u8]) {
    let (mut choices, bytes) = Choices::split(data);
    let Ok(mut checkpoint) = Checkpoint::parse(bytes) else { return };
    assert_eq!(Checkpoint::parse(&serde_json::to_vec(&checkpoint).unwrap()).as_ref(), Ok(&checkpoint));

    let folder = scratch("job");
    let mirrors = choices.flag();
    let has_records = choices.flag();
    let position = checkpoint.state.position;
    let input = if position.within.is_some() && one_in(32, data) { &*LONG_INPUT } else { &*SHORT_INPUT };
    let output = if mirrors { folder.clone() } else { folder.join("out.gz") };
    let path = folder.join(if mirrors { "hanbeam.checkpoint" } else { "out.gz.checkpoint" });
    let target_name = if mirrors { FILE_NAMES[position.file.min(FILE_NAMES.len() - 1)] } else { "out.gz" };
    let target = folder.join(target_name);
    let partial = folder.join(format!("{target_name}.partial"));
    let options = Options {
        fields: has_records.then(|| Fields::new("text".into(), "tokens".into())),
        rejects: has_records.then(|| folder.join("rejects")),
        resume: true,
        ..job(input, &output)
    };
    let format =
        choices.pick(&[Format::Slash, Format::Jsonl, if has_records { Format::Words } else { Format::Conllu }]);
    let sentences = choices.flag();
    let plan = Plan::new(options, pipeline(format, sentences), &mut Warnings::default()).unwrap();

    if !choices.flag() {
        checkpoint.identity = plan.identity();
    }
    checkpoint.save(&path).unwrap();
    fs::write(&partial, EARLIER).unwrap();
    fs::write(folder.join("rejects.partial"), EARLIER).unwrap();

    let is_foreign = checkpoint.identity != plan.identity();
    let result = stream::run(plan, Warnings::default());
    let written = fs::read(&target).or_else(|_| fs::read(&partial)).unwrap();
    let counted = EARLIER.get(..checkpoint.state.output_bytes as usize).unwrap_or(EARLIER);
    assert!(written.starts_with(counted), "output that the checkpoint counts was lost");
    match result {
        Ok(()) => assert!(!is_foreign && checkpoint.state.failed.is_empty() && !path.exists()),
        Err(error) => {
            assert!(path.exists() && !error.to_string().contains("internal error"), "{error}");
            assert!(!is_foreign || (written == EARLIER && !target.exists()), "a refused job touched its output");
        }
    }
}
