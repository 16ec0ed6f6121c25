//! A checkpoint is refused, or else a job goes on from it without losing the output that it counts.

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use super::support::{Choices, job, one_in, scratch};
use crate::format::{Format, Offsets, Renderer};
use crate::stream::{self, Checkpoint, Fields, Options, Plan, Warnings};
use crate::tagger::Tagger;

/// What the job had written when it was killed.
const EARLIER: &[u8] = b"earlier results\n";

/// Two input folders. The first file of the second has a line that is tagged in parts, and is mostly blank to be quick.
static INPUTS: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    let long = format!("\"我爱北京。\"{}他在'上海。\n你好\n", " ".repeat(1 << 20));
    [("short", "我爱北京。你好\n\n{\"text\":\"上海\"}\n"), ("long", &long)].map(|(name, first)| {
        let folder = scratch(name);
        let files = [first.as_bytes(), b"\xff\xfe\x11\x62\n\0\x60\x4f", b"\0\0", "{\"text\":\"广州\"}\n[]".as_bytes()];
        files.iter().zip(["a", "b", "c", "d"]).for_each(|(bytes, name)| fs::write(folder.join(name), bytes).unwrap());
        folder
    })
});

/// After the options comes a checkpoint, whose identity need not be the job's.
pub fn checkpoint(data: &[u8]) {
    let (mut choices, bytes) = Choices::split(data);
    let Ok(mut checkpoint) = Checkpoint::parse(bytes) else { return };
    assert_eq!(Checkpoint::parse(&serde_json::to_vec(&checkpoint).unwrap()).as_ref(), Ok(&checkpoint));

    let (folder, mirrors, has_records) = (scratch("job"), choices.flag(), choices.flag());
    let position = checkpoint.state.position;
    let input = &INPUTS[usize::from(position.within.is_some() && one_in(32, data))];
    let (output, path, target) = match mirrors {
        true => (folder.clone(), "hanbeam.checkpoint", ["a", "b", "c", "d"][position.file.min(3)]),
        false => (folder.join("out.gz"), "out.gz.checkpoint", "out.gz"),
    };
    let options = Options {
        fields: has_records.then(|| Fields::new("text".into(), "tokens".into())),
        rejects: has_records.then(|| folder.join("rejects")),
        resume: true,
        ..job(input, &output)
    };
    let format =
        choices.pick(&[Format::Slash, Format::Jsonl, if has_records { Format::Words } else { Format::Conllu }]);
    let renderer = Renderer::new(Tagger::builder().build().unwrap(), format, Offsets::Chars).unwrap();
    let plan = Plan::new(options, renderer.by_sentences(choices.flag()), &mut Warnings::default()).unwrap();

    if !choices.flag() {
        checkpoint.identity = plan.identity();
    }
    let (path, target, partial) = (folder.join(path), folder.join(target), folder.join(format!("{target}.partial")));
    checkpoint.save(&path).unwrap();
    [&partial, &folder.join("rejects.partial")].into_iter().for_each(|path| fs::write(path, EARLIER).unwrap());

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
