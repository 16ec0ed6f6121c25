//! `train --engine` and `--without`.

use crate::support::{CORPUS, Folder, json, untagged};

#[test]
fn the_paper_features_learn_without_each_of_their_parts() {
    let folder = Folder::new();
    let train = |flags: &str| {
        folder.write("c", CORPUS);
        folder.run(&format!("train c -o m --features paper --beam 64 --closed-tags w,u {flags}"), "").ok();
        folder.run("info -m m --weights", "").ok()
    };
    let whole = train("--epochs 40");
    for part in ["early-update", "longest-word", "tag-dictionary", "first-characters", "signature"] {
        assert!(train(&format!("--epochs 40 --without {part}")) != whole, "{part} changes nothing");
        assert_eq!(json(&folder.run("info -m m --json", "").ok())["training"]["without"][0], part);
        assert_eq!(folder.run("tag -m m", untagged(CORPUS, "")).ok(), CORPUS, "{part}");
    }
    folder.run("train c -o m --without signature", "").fails(2, "it is for --features paper");
}

const ENGINES: [&str; 3] = ["cascade", "stacked", "crf-svm"];

/// A folder with the corpus `c` and its model `m`. The corpus is repeated, so that the cascade has enough to hold out.
fn trained(engine: &str) -> Folder {
    let folder = Folder::new();
    folder.write("c", CORPUS.repeat(30)).run(&format!("train c --dev c -o m --engine {engine}"), "").ok();
    folder
}

#[test]
fn each_engine_learns_its_corpus_and_describes_itself() {
    for (engine, stages, weight) in [
        ("cascade", &["perceptron"][..], "\nlabelling\t北京\tns\t-1\n"),
        ("stacked", &["character-based", "local", "oracle", "word-based"], "\nsub-word: w0\t北京\tB-ns\t"),
        ("crf-svm", &[], "\ncrf: c0 c1\t北 京\tB\t"),
    ] {
        let folder = trained(engine);
        assert_eq!(folder.run("tag -m m", untagged(CORPUS, "")).ok(), CORPUS, "{engine}");
        assert_eq!(folder.run("tag -m m --mmap --beam 32 -j 3", untagged(CORPUS, "")).ok(), CORPUS, "{engine}");
        assert_eq!(json(&folder.run("eval c -m m --json", "").ok())["joint"]["f1"], 100.0);
        assert!(folder.run("info -m m", "").ok().contains(&format!("{engine}, version 1")));

        let metadata = json(&folder.run("info -m m --json", "").ok());
        assert_eq!(metadata["dev"]["joint"], 100.0);
        let found = metadata["training"]["stages"].as_object().cloned().unwrap_or_default();
        assert!(found.keys().eq(stages) && found.values().all(|f1| f1["segmentation"] == 100.0), "{found:?}");
        let weights = folder.run("info -m m --weights", "").ok();
        assert!(weights.contains(weight), "{engine}");
        let is_learned = |line: &&str| engine != "cascade" || line.starts_with("perceptron: ");
        assert_eq!(weights.lines().filter(is_learned).count(), metadata["training"]["weights"]);
    }
}

#[test]
fn the_bytes_of_each_depend_on_the_seed_and_not_on_the_threads() {
    for engine in ENGINES {
        let folder = trained(engine);
        let train = |flags: &str| {
            folder.run(&format!("train c --dev c -o other --engine {engine} {flags}"), "").ok();
            folder.read("other")
        };
        assert!(train("-j 1") == folder.read("m") && train("-j 5") == folder.read("m"), "{engine}");
        let weights = |model: &str| folder.run(&format!("info -m {model} --weights"), "").ok();
        assert!(train("--seed 2") != folder.read("m") && weights("m") != weights("other"), "{engine}");
    }
}

#[test]
fn each_obeys_dictionaries_given_cuts_and_atoms() {
    for engine in ENGINES {
        let folder = trained(engine);
        let tag = |flags: &str, text: &str| folder.run(&format!("tag -m m {flags}"), text).ok();
        folder.write("d", "爱北 9 ns\n上海工作 9 job\n");
        folder.write("crossing", "京天\n天气很\n");
        folder.write("p", "他她这都 9 place\n");
        assert!(tag("--dict d", "我爱北京。").contains(" 爱北/ns "), "{engine}");
        assert!(tag("--dict d", "他在上海工作。").contains(" 上海工作/job "), "{engine}");
        let crossed = tag("--dict crossing -f words", "北京天气很好。");
        assert!(crossed.contains(" 京天 ") != crossed.contains(" 天气很 "), "{engine}: {crossed}");
        let unsure = "我爱他她这都。";
        let preferred = tag("--dict p --dict-mode prefer", unsure);
        assert!(
            preferred.contains(" 他她这都/place ") && !tag("", unsure).contains("他她这都"),
            "{engine}: {preferred}"
        );
        assert_eq!(tag("--segmented -f words", "我爱 北 京。"), "我爱 北 京。\n");
        assert_eq!(tag("--segmented", &untagged(CORPUS, " ")), CORPUS, "{engine}");
        let odd = tag("", "我爱👍🏽北京http://a.cn/b 1,234.5%书");
        assert!([" 👍🏽/w ", " http://a.cn/b/", " 1,234.5%"].iter().all(|part| odd.contains(part)), "{engine}: {odd}");
        for (flags, line) in
            [("--segmented", "学".repeat(4096)), ("", "我爱北京".repeat(3000)), ("", "鑫".repeat(5000))]
        {
            let words = tag(&format!("-f words {flags}"), &line);
            assert!(words.replace(' ', "") == line + "\n" && (flags.is_empty() || !words.contains(' ')), "{engine}");
        }
    }
}

#[test]
fn each_trains_on_one_word_on_untagged_text_and_on_the_most_tags() {
    let token = |tag: u32| format!("{0}{0}/T{tag}", char::from_u32(0x2_f000 + tag).unwrap());
    let many: String = (0..254).map(|tag| format!("{} {}\n", token(tag), token(tag * 7 % 254))).collect();
    let folder = Folder::new();
    folder.write("word", "北京/ns").write("plain", untagged(CORPUS, " ").repeat(5)).write("many", many.repeat(2));
    for engine in ENGINES {
        let train = |corpus: &str| {
            folder.run(&format!("train {corpus} --dev {corpus} -o m --engine {engine} --epochs 4"), "").ok()
        };
        train("word");
        assert_eq!(folder.run("tag -m m --segmented", "北京").ok(), "北京/ns\n");
        train("plain");
        assert_eq!(folder.run("tag -m m -f words", untagged(CORPUS, "")).ok(), untagged(CORPUS, " "), "{engine}");
        train("many");
        assert_eq!(folder.run("tag -m m", untagged(&many, "")).ok(), many, "{engine}");
    }
}

#[test]
fn a_part_that_is_left_out_has_no_weights() {
    let folder = Folder::new();
    folder.write("c", CORPUS.repeat(30));
    let weights = |flags: &str| {
        folder.run(&format!("train c -o m --epochs 2 --engine {flags}"), "").ok();
        folder.run("info -m m --weights", "").ok()
    };
    let outer = ["word-lm", "tag-lm", "labelling", "generating", "word-count"];
    let mut cases =
        Vec::from_iter(outer.map(|part| ("cascade", format!("--without {part}"), format!("\nouter\t{part}\t"))));
    let others = [
        ("cascade", "--without perceptron", "\nperceptron: "),
        ("cascade", "--without lexical-target", "\nperceptron: c0 c0"),
        ("stacked", "--window 2,1", "\nsub-word: w3\t"),
        ("stacked", "--window 3,0", "\nsub-word: t1\t"),
        ("crf-svm", "--without flags", "\ncrf: flag"),
    ];
    cases.extend(others.map(|(engine, flags, weight)| (engine, flags.into(), weight.into())));
    let whole = std::collections::HashMap::from(ENGINES.map(|engine| (engine, weights(engine))));
    for (engine, flags, weight) in cases {
        assert!(whole[engine].contains(&weight) && !weights(&format!("{engine} {flags}")).contains(&weight), "{flags}");
    }
}

#[test]
fn a_flag_that_does_not_apply_is_wrong_usage() {
    let folder = Folder::new();
    for (flags, message) in [
        ("--engine cascade --features paper", "--features does not apply to --engine cascade"),
        ("--engine stacked --closed-tags w", "--closed-tags does not apply to --engine stacked"),
        ("--engine crf-svm --beam 4", "--beam does not apply to --engine crf-svm"),
        ("--idioms i", "--idioms does not apply to --engine beam"),
        ("--engine cascade --folds 3", "--folds does not apply"),
        ("--engine crf-svm --window 1,1", "--window does not apply"),
        ("--engine cascade --without flags", "it is for --engine crf-svm"),
        ("--engine stacked --without stacking --folds 3", "--folds does not apply to --without stacking"),
        ("--engine stacked --folds 1", "2..=100"),
        ("--engine stacked --window 4,1", "from 0,0 to 3,2"),
    ] {
        folder.write("c", CORPUS).run(&format!("train c -o m {flags}"), "").fails(2, message);
    }
}

#[test]
fn idioms_are_read_however_they_are_saved_and_bad_lines_are_named() {
    let folder = Folder::new();
    let train = |idioms: &[u8]| {
        folder.write("c", CORPUS).write("i", idioms).run("train c -o m --engine stacked --folds 2 --idioms i", "")
    };
    let list = "研究语言\n天气很好\n一不做，二不休\n";
    train(list.as_bytes()).ok();
    let model = folder.read("m");
    assert_eq!(json(&folder.run("info -m m --json", "").ok())["training"]["options"]["idioms"], "3");
    let windows = "\u{feff}天气很好 \r\n\r\n一不做，二不休\r\n研究语言\r\n研究语言";
    for saved in [windows.as_bytes(), &encoding_rs::GBK.encode(list).0] {
        train(saved).ok();
        assert!(folder.read("m") == model);
    }
    train("研究语言\n天气很好\t12\n".as_bytes()).fails(1, "i:2: \"天气很好\\t12\" holds '\\t'; expected one idiom");
    train("好".as_bytes()).fails(1, "i:1: \"好\" is no idiom");
    train(b"\n").fails(1, "i: the file has no idioms");
    folder.run("train c -o i --engine stacked --idioms i", "").fails(1, "would overwrite");
}

#[test]
fn bracketed_trees_train_the_same_model_as_their_leaves() {
    let leaf = |token: &str| token.split_once('/').map(|(word, tag)| format!("\t(XP ({tag} {word}))\n")).unwrap();
    let tree = |line: &str| {
        format!("<S>\n( (IP (NP (-NONE- *pro*))\n{}) )\n</S>\n", line.split(' ').map(leaf).collect::<String>())
    };
    let folder = Folder::new();
    folder.write("c", CORPUS).write("trees", CORPUS.lines().map(tree).collect::<String>());
    for corpus in ["c", "trees"] {
        folder.run(&format!("train {corpus} -o {corpus}.hbm --engine cascade"), "").ok();
    }
    assert!(folder.read("c.hbm") == folder.read("trees.hbm"));
    assert_eq!(json(&folder.run("eval trees -m c.hbm --json", "").ok())["joint"]["f1"], 100.0);
}
