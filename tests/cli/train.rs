//! `train` and `info`.

use crate::support::{CORPUS, Folder, hanbeam, json, untagged};

fn conllu(corpus: &str) -> String {
    let row = |(index, token): (usize, &str)| {
        let (word, tag) = token.split_once('/').unwrap();
        format!("{}\t{word}\t_\t{}\t{tag}\t_\t_\t_\t_\t_\n", index + 1, if tag == "v" { "VERB" } else { "X" })
    };
    corpus.lines().map(|line| line.split(' ').enumerate().map(row).collect::<String>() + "\n").collect()
}

#[test]
fn both_feature_sets_learn_their_corpus() {
    for features in ["fast", "paper"] {
        let folder = Folder::new();
        folder.write("c", CORPUS).run(&format!("train c -o m --features {features} --epochs 30"), "").ok();
        assert_eq!(folder.run("tag -m m", untagged(CORPUS, "")).ok(), CORPUS);
        assert_eq!(folder.run("tag -m m --mmap --beam 32", untagged(CORPUS, "")).ok(), CORPUS);
    }
}

#[test]
fn the_bytes_depend_on_the_seed_and_not_on_the_threads_or_how_the_corpus_is_saved() {
    let folder = Folder::new();
    let windows = format!("\u{feff}{}", CORPUS.replace(' ', "\t ").replace('\n', "\r\n\r\n"));
    folder.write("slash", CORPUS).write("underscore", CORPUS.replace('/', "_")).write("windows", windows);
    let train = |args: &str| {
        folder.run(&format!("train -o m --epochs 3 --dev slash {args}"), "").ok();
        folder.read("m")
    };
    let model = train("slash --seed 5 -j 1");
    assert!(model == train("underscore --seed 5 -j 4") && model == train("windows --seed 5"));
    assert!(model != train("slash --seed 6"));
    assert!(train("slash --features paper") == train("windows --features paper"));
}

#[test]
fn conllu_trains_on_either_column_and_maps_xpos_to_upos() {
    let folder = Folder::new();
    folder.write("c", conllu(CORPUS)).run("train c -o u", "").ok();
    assert_eq!(folder.run("tag -m u", "我爱北京。").ok(), "我/X 爱/VERB 北京/X 。/X\n");
    folder.run("train c -o x --tag-column xpos", "").ok();
    assert!(folder.run("tag -m x -f conllu", "我爱北京。").ok().contains("\t爱\t_\tVERB\tv\t"));
    assert!(json(&folder.run("eval c -m x --json", "").ok())["joint"]["f1"].as_f64() > Some(95.0));
}

#[test]
fn untagged_text_trains_a_segmenter() {
    let folder = Folder::new();
    let run = folder.write("c", untagged(CORPUS, " ")).run("train c --dev c -o m", "");
    assert!(run.err.contains("dev F1 100.00 segmentation,"), "{}", run.err);
    assert_eq!(folder.run("tag -m m -f words", untagged(CORPUS, "")).ok(), untagged(CORPUS, " "));
    folder.write("t", CORPUS).run("train t c -o m", "").fails(1, "t has tags but c has none");
}

#[test]
fn two_hundred_tags_work_and_too_many_are_refused() {
    let token = |tag: u32| format!("{0}{0}/T{tag}", char::from_u32(0x2_f000 + tag).unwrap());
    let corpus =
        |tags: u32| (0..tags).map(|tag| format!("{} {}\n", token(tag), token(tag * 7 % tags))).collect::<String>();
    let folder = Folder::new();
    folder.write("c", corpus(200)).write("many", corpus(300));
    for features in ["fast", "paper"] {
        folder.run(&format!("train c -o m --features {features}"), "").ok();
        assert_eq!(folder.run("tag -m m", untagged(&corpus(200), "")).ok(), corpus(200));
    }
    folder.run("train many -o m", "").fails(1, "one tag too many; a model holds 254");
}

#[test]
fn the_best_epoch_on_dev_is_kept_and_its_scores_are_those_of_eval() {
    let folder = Folder::new();
    // A development set that contradicts the corpus, so that the model scores worse on it as it learns.
    let by_character: String =
        untagged(CORPUS, "").chars().map(|c| if c == '\n' { c.into() } else { format!("{c}/v ") }).collect();
    folder.write("c", CORPUS).write("dev", by_character);
    let log = folder.run("train c --dev dev -o m --features paper --epochs 8", "").err;
    let joint = |line: &str| line.split(" / ").nth(1)?.split(' ').next()?.parse::<f64>().ok();
    let scores: Vec<f64> = log.lines().filter_map(joint).collect();
    let best = scores.iter().copied().fold(0.0, f64::max);
    assert!(scores.len() == 8 && scores[7] < best, "{log}");
    let evaluated = json(&folder.run("eval dev -m m --json", "").ok())["joint"]["f1"].as_f64().unwrap();
    assert!((evaluated - best).abs() < 0.006, "{evaluated} against {log}");
}

#[test]
fn a_paragraph_longer_than_a_piece_and_cuts_inside_atoms_are_trained_on() {
    let folder = Folder::new();
    let corpus = CORPUS.replace('\n', " ").repeat(40) + "5/m %/w 👍/w 👍好/a http://a.cn/n\n";
    folder.write("c", corpus).run("train c -o m --epochs 2", "").ok();
    assert_eq!(folder.run("tag -m m", "我爱北京。").ok(), "我/r 爱/v 北京/ns 。/w\n");
}

#[test]
fn bad_input_is_named_and_leaves_the_old_model() {
    let folder = Folder::new();
    folder.write("m", "old").write("good", CORPUS).write("bad", format!("{CORPUS}我/r 北京\n"));
    folder.write("damaged", [CORPUS.as_bytes(), b"\xff/n\n"].concat()).write("raw", "中".repeat(5000));
    folder.run("train good bad -o m", "").fails(1, "bad:13: \"北京\" has no tag");
    folder.run("train good --dev bad -o m", "").fails(1, "bad:13: ");
    folder.run("train damaged -o m", "").fails(1, "damaged:13: the text is not valid UTF-8");
    folder.run("train raw -o m", "").fails(1, "raw:1: the word");
    folder.run("train good -o good", "").fails(1, "would overwrite");
    folder.run("train good -o nowhere/m", "").fails(1, "nowhere/m: ");
    folder.run("train good -o m --closed-tags u,zz", "").fails(2, "no tag \"zz\"");
    assert_eq!(folder.read("m"), b"old");
}

#[test]
fn a_format_refuses_a_tag_that_holds_its_separator() {
    let folder = Folder::new();
    folder.write("c", CORPUS.replace("/ns", "/n_s")).run("train c -o m", "").ok();
    folder.run("tag -m m -f underscore", "北京").fails(2, "tag \"n_s\" holds '_'");
    assert!(folder.run("tag -m m", "我爱北京。").ok().contains("北京/n_s"));
}

#[test]
fn info_shows_what_training_was_told() {
    let folder = Folder::new();
    folder.write("c", CORPUS).write("tags", "ns\tPROPN\tplace name\r\n\r\nw _\n");
    folder.run("train c -o m --tag-table tags --closed-tags u,w --corpus-name Toy --licence CC0 --beam 2", "").ok();
    let info = folder.run("info -m m", "").ok().split_whitespace().collect::<Vec<_>>().join(" ");
    for part in ["corpus Toy", "licence CC0", "beam 2,", "closed tags w u", "12 sentences", "ns PROPN place name"] {
        assert!(info.contains(part), "{part} is not in {info}");
    }
    folder.write("tags", "ns place\n").run("train c -o m --tag-table tags", "").fails(1, "tags:1: \"PLACE\" is not");
}

#[test]
fn the_built_in_models_explain_every_tag_and_list_every_weight() {
    for model in ["pku", "ud"] {
        let metadata = json(&hanbeam(&format!("info -m {model} --json"), "").ok());
        let tags = metadata["tags"].as_array().unwrap();
        assert!(tags.iter().all(|tag| tag["meaning"].is_string() && tag["upos"].is_string()));
        let weights = hanbeam(&format!("info -m {model} --weights"), "").ok();
        let is_of_search =
            |line: &&str| line.split('\t').next().is_some_and(|name| name.ends_with(": t0") || name.ends_with(": t-1"));
        assert_eq!(weights.lines().filter(is_of_search).count(), metadata["training"]["weights"]);
        for start in [
            "gap 1\t中国\t*\t-",
            "w-1: t0\t的\t",
            "guess: w1\t的\t",
            "cut: next kinds\t的 ",
            "tag: pair w2\t",
            "confidence: word\t的\t",
        ] {
            assert!(weights.contains(&format!("\n{start}")), "{model} has no {start:?}");
        }
    }
}

#[test]
fn the_dev_scores_in_a_model_are_those_that_eval_gives() {
    let folder = Folder::new();
    // Only the corpus's words say that this mark is no punctuation.
    folder.write("c", format!("{CORPUS}{}", "我/r +/c 他/r\n".repeat(3))).run("train c --dev c -o m", "").ok();
    let stored = json(&folder.run("info -m m --json", "").ok());
    assert_eq!(stored["dev"]["joint"], json(&folder.run("eval c -m m --json", "").ok())["joint"]["f1"]);
}
