//! `eval --html`: what the page says, and where it may be written.

use crate::support::{CORPUS, Folder, untagged};

const GOLD: &str = "我/r 爱/v 北京/ns 天安门/ns\n\n他/r 来/v\n他/r 爱/v 书/n\n";
const THEIRS: &str = "我/r 爱/n 北京/ns 天/n 安门/n\n他/r 来/v\n他/r 爱/n 书/n\n";

fn page(folder: &Folder, args: &str) -> String {
    folder.run(&format!("eval {args} --html page"), "").ok();
    String::from_utf8(folder.read("page")).unwrap()
}

fn page_of(gold: &str, theirs: &str) -> String {
    page(Folder::new().write("gold", gold).write("theirs", theirs), "gold --predicted theirs --corpus-format slash")
}

/// What lies between each `open` and the next `close`.
fn between<'a>(html: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    html.split(open).skip(1).map(|rest| rest.split_once(close).unwrap().0).collect()
}

/// `html` as text, with `mark` giving what stands for each of its tags.
fn text(html: &str, mark: impl Fn(&str) -> &str) -> String {
    let mut parts = html.split('<');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (tag, rest) = part.split_once('>').unwrap();
        text += mark(tag);
        text += rest;
    }
    text
}

/// The rows of the listing, as `gold | predicted`, with `!` before a wrong cut and `?` before a wrong tag.
fn rows(page: &str) -> Vec<String> {
    let row = |html| {
        text(html, |tag| match tag {
            "p" => "| ",
            _ if tag.starts_with("mark class=\"cut\"") => "!",
            _ if tag.starts_with("mark class=\"tag\"") => "?",
            _ => "",
        })
    };
    between(page, "lang=\"zh\"><p>", " </p></div>").into_iter().map(row).collect()
}

/// The rows of the matrix, with a comma before each cell.
fn matrix(page: &str) -> Vec<String> {
    let table = between(page, "\"Confusion matrix\">", "</table>")[0];
    let row = |html| text(html, |tag| if tag.starts_with("td") || tag.starts_with("th") { "," } else { "" });
    table.lines().map(|html| row(html.trim_start_matches("<table><thead>"))).collect()
}

#[test]
fn the_page_has_the_scores_the_matrix_and_the_wrong_sentences() {
    let page = page_of(GOLD, THEIRS);
    // Of 10 words against 9, eight are cut right, and six of those tagged right.
    assert!(
        page.contains("segmentation<td>80.00<td>88.89<td>84.21") && page.contains("joint<td>60.00<td>66.67<td>63.16")
    );
    assert_eq!(matrix(&page), [",gold,wrong cut,r,v,ns,n", ",r,0,3,,,", ",v,0,,1,,2", ",ns,1,,,1,", ",n,0,,,,1"]);
    assert!(page.contains("Wrong sentences: 2 of 3"));
    assert_eq!(between(&page, "<section id=\"", "\""), ["line-1", "line-4"]);
    let expected =
        ["我/r ?爱/v 北京/ns !天安门/ns | 我/r ?爱/n 北京/ns !天/n !安门/n", "他/r ?爱/v 书/n | 他/r ?爱/n 书/n"];
    assert_eq!(rows(&page), expected);

    let ids = between(&page, " id=\"", "\"");
    for link in between(&page, "href=\"", "\"").into_iter().filter(|&link| link != "#top") {
        assert_eq!(ids.iter().filter(|&&id| link.strip_prefix('#') == Some(id)).count(), 1, "{link}");
    }
    assert!(["src=", "url(", "@import", "<link", "<script"].iter().all(|loader| !page.contains(loader)));
}

#[test]
fn a_long_paragraph_is_broken_where_both_sides_cut() {
    let line = |middle| format!("{}{middle} {}，/w 完/v\n", "一/m ".repeat(9), "二/m ".repeat(5));
    let expected = [
        format!("{0}!研究/v !生命/n | {0}!研究生/n !命/n", "一/m ".repeat(9)),
        format!("{0} | {0}", "二/m ".repeat(5) + "，/w"),
        "完/v | 完/v".into(),
    ];
    assert_eq!(rows(&page_of(&line("研究/v 生命/n"), &line("研究生/n 命/n"))), expected);
}

#[test]
fn without_tags_only_cuts_are_wrong() {
    let folder = Folder::new();
    let page = page(folder.write("gold", untagged(GOLD, " ")).write("theirs", THEIRS), "gold --predicted theirs");
    assert_eq!(rows(&page), ["我 爱 北京 !天安门 | 我 爱 北京 !天 !安门"]);
    assert!(page.contains("<bdi>gold</bdi> has no tags") && !page.contains("Confusion matrix"));
    assert!(page_of(GOLD, GOLD).contains("Wrong sentences: 0 of 3"));
}

#[test]
fn the_matrix_holds_every_tag_of_a_model_but_is_bounded() {
    let corpus = |tags, shift| String::from_iter((0..tags).map(|tag| format!("字/t{:03}\n", (tag + shift) % tags)));
    let full = matrix(&page_of(&corpus(254, 0), &corpus(254, 1)));
    assert_eq!((full.len(), &full[254]), (255, &format!(",t253,0,1{}0", ",".repeat(253))));
    let page = page_of(&corpus(600, 0), &corpus(600, 1));
    assert!(matrix(&page).len() == 509 && page.contains("commonest 508 of the 600 tags"));
}

#[test]
fn words_and_tags_stay_text() {
    let word = "<script>&amp;\"'-->\u{1}\u{202e}";
    let shown = "&lt;script&gt;&amp;amp;&quot;&#39;--&gt;[U+0001][U+202E]";
    let page = page_of(&format!("{word}/{word} 好/a\n"), &format!("{word}/a 好/{word}\n"));
    assert_eq!(rows(&page), [format!("?{shown}/{shown} ?好/a | ?{shown}/a ?好/{shown}")]);
    assert_eq!(page.matches("script").count(), page.matches(shown).count());
}

#[cfg(unix)]
#[test]
fn file_names_stay_text() {
    let name = "<img>\"\u{202e}";
    let shown = "&lt;img&gt;&quot;[U+202E]";
    let folder = Folder::new();
    folder.write(&format!("g{name}"), CORPUS).write(&format!("d{name}"), "爱北京\n");
    folder.run(&format!("train g{name} -o m{name}"), "").ok();
    let page = page(&folder, &format!("g{name} -m m{name} --dict d{name} --against m{name}"));
    assert!(["g", "d", "m"].iter().all(|kind| page.contains(&format!("{kind}{shown}"))));
    assert_eq!(page.matches("img").count(), page.matches(shown).count());
}

#[test]
fn the_page_goes_with_any_flags_and_changes_no_output() {
    let folder = Folder::new();
    folder.write("gold", CORPUS);
    let args = "gold --segmented --against ud --json";
    let run = |flags| folder.run(&format!("eval {args} {flags}"), "").ok();
    assert_eq!(run("--html first -j 1"), run(""));
    let page = page(&folder, &format!("{args} -j 3"));
    assert_eq!(page.as_bytes(), folder.read("first"));
    assert!(page.contains(">95% interval<td>+0.00 to +0.00\n") && page.contains(">p<td>1.0000\n"));
    assert!(page.contains("<li>joint: not compared, because ud and gold have") && page.contains("cuts were given"));
}

#[test]
fn no_input_is_overwritten_and_a_failure_leaves_the_old_page() {
    let folder = Folder::new();
    folder.write("gold", GOLD).write("other", "kept");
    folder.run("eval gold --html ./gold", "").fails(1, "gold: the output would overwrite this input");
    for flag in ["--predicted", "-m", "--dict", "--against"] {
        folder.run(&format!("eval gold {flag} other --html other"), "").fails(1, "would overwrite this input");
    }
    folder.run("eval absent --html other", "").fails(1, "absent");
    assert_eq!((folder.read("gold"), folder.read("other")), (GOLD.into(), "kept".into()));
    folder.run("eval gold --html nowhere/page", "").fails(1, "nowhere/page");
    folder.run("eval gold --html -", "").fails(2, "--html needs a file's name");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}
