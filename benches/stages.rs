//! Times the stages of tagging, each as the difference that one option or one kind of text makes.
//!
//! Usage: `HANBEAM_TEXT=FILE cargo bench --bench stages`; `scripts/bench` supplies a text.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hanbeam::{Tagger, TaggerBuilder};

/// The dictionary joins one in this many pairs of neighbouring words, unless they are too long.
const PAIRS_PER_ENTRY: usize = 50;
const ENTRY_BYTES_LIMIT: usize = 40;

fn time(criterion: &mut Criterion, name: &str, builder: TaggerBuilder, text: &str) {
    let mut group = criterion.benchmark_group("stages");
    group.sample_size(10).throughput(Throughput::BytesDecimal(text.len() as u64));
    group.bench_function(name, |bencher| {
        let tagger = builder.build().expect("the model loads");
        let mut worker = tagger.worker();
        bencher.iter(|| text.lines().map(|line| worker.tag(black_box(line)).count()).sum::<usize>());
    });
}

fn stages(criterion: &mut Criterion) {
    let Some(path) = std::env::var_os("HANBEAM_TEXT") else {
        return eprintln!("set HANBEAM_TEXT to a file of Chinese text");
    };
    let text = std::fs::read_to_string(path).expect("the text is UTF-8");
    let pku = Tagger::builder();
    criterion.bench_function("stages/load the model", |bencher| bencher.iter(|| pku.build()));

    let tagger = pku.build().expect("the model loads");
    let mut worker = tagger.worker();
    let mut cut = String::new();
    let mut pairs = BTreeSet::new();
    for line in text.lines() {
        let words = Vec::from_iter(worker.tag(line).map(|token| token.word()));
        pairs.extend(words.windows(2).step_by(PAIRS_PER_ENTRY).map(<[&str]>::concat));
        writeln!(cut, "{}", words.join(" ")).expect("writing to memory cannot fail");
    }
    let dictionary = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    let entries = pairs.iter().filter(|pair| pair.len() < ENTRY_BYTES_LIMIT).map(|pair| [pair, "\tnz\n"].concat());
    std::fs::write(&dictionary, String::from_iter(entries)).expect("the dictionary is written");

    // A line taken as one word leaves one tag to choose, so what remains is the work for each character.
    time(criterion, "atoms, lexicon and gaps", pku.clone().segmented(true), &text);
    time(criterion, "tags on given cuts", pku.clone().segmented(true), &cut);
    // A beam of one leaves out the search.
    for beam in [1, 4, 16] {
        time(criterion, &format!("everything, beam {beam}"), pku.clone().beam(beam), &text);
    }
    time(criterion, "with a dictionary", pku.clone().dict(dictionary.path()), &text);
    time(criterion, "with a preferred dictionary", pku.dict(dictionary.path()).prefer_dicts(true), &text);
}

criterion_group!(benches, stages);
criterion_main!(benches);
