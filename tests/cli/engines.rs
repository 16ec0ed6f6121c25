//! `train --engine` and `--without`.

use crate::support::{CORPUS, Folder, json, untagged};

#[test]
fn the_paper_features_learn_without_each_of_their_parts() {
    let folder = Folder::new();
    let train = |flags: &str| {
        folder
            .write("c", CORPUS)
            .run(&format!("train c -o m --features paper --beam 64 --closed-tags w,u {flags}"), "")
            .ok();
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
