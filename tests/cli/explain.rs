//! `tag --explain`.

use crate::support::{CORPUS, Folder, hanbeam};

const LINE: &str = "他从马上下来，研究生命的起源。";

/// The number at the start of `text`.
fn number(text: &str) -> f64 {
    text.split_whitespace().next().unwrap().parse().unwrap()
}

/// Checks that each step's reasons add up to its lead, and returns how many steps there are.
#[track_caller]
fn check_steps(explanation: &str) -> usize {
    let lines = Vec::from_iter(explanation.lines());
    let mut steps = 0;
    for (index, line) in lines.iter().enumerate() {
        let Some(rival) = line.strip_prefix("      1 over ") else { continue };
        let rank = format!("  {:>3} ", rival.trim_end_matches(':'));
        let behind = lines[..index].iter().rev().find_map(|line| line.strip_prefix(&rank)).map(number).unwrap();
        let reasons = Vec::from_iter(lines[index + 1..].iter().map_while(|line| line.strip_prefix("        ")));
        let sum: f64 = reasons.iter().map(|reason| number(reason)).sum();
        // Each figure is rounded to a tenth.
        assert!((sum + behind).abs() <= 0.051 * (reasons.len() + 1) as f64, "line {index} of\n{explanation}");
        steps += 1;
    }
    steps
}

#[test]
fn it_starts_with_the_result_and_then_has_each_character_in_turn() {
    for options in ["", "--beam 1", "--beam 8 -m ud", "--beam 16"] {
        let explanation = hanbeam(&format!("tag --explain {options}"), LINE).ok();
        assert!(explanation.starts_with(&hanbeam(&format!("tag {options}"), LINE).ok()));
        let headings = explanation.lines().skip(2).filter(|line| !line.starts_with([' ', '(']));
        assert_eq!(String::from_iter(headings.filter_map(|line| line.chars().next())), LINE);
        check_steps(&explanation);
    }
}

#[test]
fn a_greedy_beam_settles_everything_and_a_full_one_searches_every_character() {
    let greedy = hanbeam("tag --explain --beam 1", LINE).ok();
    assert_eq!((greedy.matches("  settled: ").count(), check_steps(&greedy)), (LINE.chars().count(), 0));
    let full = hanbeam("tag --explain --beam 16", LINE).ok();
    assert!(LINE.chars().filter(|c| c.is_alphabetic()).all(|c| full.contains(&format!("\n{c}  classifiers: "))));
    assert!(full.contains("pruned: outside the margin") && full.contains("the classifiers' cuts"), "{full}");
}

#[test]
fn a_paper_model_shows_its_templates_and_what_the_beam_and_the_signature_prune() {
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --features paper --epochs 3", "").ok();
    let explain = |beam| folder.run(&format!("tag -m m --explain --beam {beam}"), "今天天气很好。").ok();
    let narrow = explain(2);
    assert!(check_steps(&narrow) >= 7 && narrow.contains("pruned: the beam is full"), "{narrow}");
    assert!(narrow.contains(" 25 c0 t0 = "), "{narrow}");
    assert!(explain(200).contains("pruned: same signature as "));
}

#[test]
fn a_dictionary_entry_shows_as_marks() {
    let folder = Folder::new();
    let explanation = folder.write("d", "生命的 5 nz\n").run("tag --explain --dict d", LINE).ok();
    assert!(explanation.contains("生  settled: must cut; must be nz\n命  settled: must join\n"), "{explanation}");
}

#[test]
fn a_file_as_editors_save_it_is_explained_like_a_clean_one() {
    let clean = hanbeam("tag --explain", format!("{LINE}\n\n好\n")).ok();
    assert_eq!(hanbeam("tag --explain", format!("\u{feff}{LINE}\r\n\r\n好")).ok(), clean);
}

#[test]
fn what_cannot_be_explained_is_refused_before_anything_is_printed() {
    let run = hanbeam("tag --explain", format!("好\n{}\n", "好".repeat(201)));
    assert!(run.out.is_empty());
    run.fails(1, "<stdin>:2: --explain takes lines of up to 200 characters");
    hanbeam("tag --explain", "好\n".repeat(17_000)).fails(1, "--explain takes up to 64 KB");
    hanbeam("tag --explain -f jsonl", "").fails(2, "cannot be used with");
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --engine crf-svm", "").ok();
    folder.run("tag -m m --explain", "").fails(2, "m has no --explain");
}
