//! Each format of corpus, and the errors in each.

use super::*;
use crate::error::Result;

fn parse(text: &str) -> Result<Corpus> {
    Corpus::parse("c", text, ReadOptions::default())
}

/// Each sentence as its text, then its words and tags.
fn show(text: &str) -> Vec<String> {
    let corpus = parse(text).unwrap();
    let sentence = |sentence: &Sentence| {
        let word = |word: &Annotation| format!(" {}<{}>", &sentence.text[word.range.clone()], corpus.tags[word.tag]);
        format!("{}:{}", sentence.text, sentence.words.iter().map(word).collect::<String>())
    };
    corpus.sentences.iter().map(sentence).collect()
}

fn error(text: &str) -> String {
    parse(text).unwrap_err().to_string()
}

fn row(id: &str, form: &str, upos: &str) -> String {
    format!("{id}\t{form}\t_\t{upos}\tXP\t_\t_\t_\t_\t_\n")
}

#[test]
fn the_formats_are_told_apart() {
    assert_eq!(show("我/r  1/2/m //w a_b/nx\n"), ["我1/2/a_b: 我<r> 1/2<m> /<w> a_b<nx>"]);
    assert_eq!(show("我_r\t1/2_m __w\r\n\r\n他_r"), ["我1/2_: 我<r> 1/2<m> _<w>", "他: 他<r>"]);
    assert_eq!(show("我 爱 吃 半 个 1/2"), ["我爱吃半个1/2: 我<x> 爱<x> 吃<x> 半<x> 个<x> 1/2<x>"]);
    assert_eq!(show(&(row("1", "我", "PRON") + &row("2", "和", "CONJ"))), ["我和: 我<PRON> 和<CCONJ>"]);
    assert_eq!(show("我/r\r他/r\r"), show("我/r\n他/r\n"));
    assert!(error("a/b_c").contains("--corpus-format"));
    assert_eq!(show("我#r C##nx ##w"), ["我C##: 我<r> C#<nx> #<w>"]);
}

#[test]
fn words_are_joined_with_a_space_only_between_letters_or_digits() {
    assert_eq!(show("New York ３ 个 ５ ６ ， a")[0].split(':').next(), Some("New York ３个５ ６，a"));
}

#[test]
fn compound_brackets_are_dropped() {
    assert_eq!(show("[中央/n 电视台/n]nt [/w"), ["中央电视台[: 中央<n> 电视台<n> [<w>"]);
}

#[test]
fn the_peoples_daily_is_read_as_it_is_published() {
    let clean = show("中央/n 电视台/n 好/a [/w 重要/a ]/w");
    for published in [
        "19980101-01-001-002/m  [中央/n  电视台/n]nt  好/a  [/w  重要/a  ]/w\n19980101-01-001-003/m\n",
        "[中央/n 电视台/n]/nt 好{hao3}/a [/w 重{zhong4}要/a ]/w",
        "[[中央/n 电视台/n]/nt 好/a]/nz [/w 重要/a ]/w",
        "[中央/n 电视台/n ]/nt 好/a [/w 重要/a ]/w",
    ] {
        assert_eq!(show(published), clean, "{published}");
    }
    assert_eq!(show("1998-01/m f{x}/nx"), ["1998-01 f{x}: 1998-01<m> f{x}<nx>"]);
}

#[test]
fn markup_around_tagged_words_is_dropped() {
    let file =
        "<DOC>\n<DOCID> A_1 </DOCID>\n<post by=\"某人\">\n<S ID=1>\n我_PN\n</S>\n<S ID=2> 他_PN <_PU </S>\n</DOC>";
    assert_eq!(show(file), show("我_PN\n他_PN <_PU"));
    assert_eq!(show("</w 书/n >/w"), ["<书>: <<w> 书<n> ><w>"]);
}

#[test]
fn columns_hold_a_word_or_a_character_on_each_line() {
    let tagged = show("我/r 爱/v 天安门/ns 。/w\n好/a");
    for columns in [
        "我\tr\n爱\tv\n天安门\tns\n。\tw\n\n好\ta\n",
        "word pos\r\n我 r\r\n爱 v\r\n天安门 ns\r\n。 w\r\n好 a\r\n",
        "1 我 r O\n2 爱 v O\n3 天安门 ns B-LOC\n4 。 w O\n\n1 好 a O",
        "我 S-r\n爱 S-v\n天 B-ns\n安 M-ns\n门 E-ns\n。 S-w\n\n\n好 S-a\n",
        "我 r-S\n爱 v-S\n天 ns-B\n安 ns-M\n门 ns-E\n。 w-S\n\n好 a-S\n",
        "我 b_r\n爱 b_v\n天 b_ns\n安 i_ns\n门 i_ns\n。 b_w\n\n好 b_a\n",
    ] {
        assert_eq!(show(columns), tagged, "{columns}");
    }
    let untagged = show("我 爱 天安门 。\n好");
    for columns in [
        "我 S m\n爱 S b\n天 B s\n安 M s\n门 E s\n。 S e\n\n好 S i",
        "<S> 我 爱 天安门 。 </S>\n好",
        "我\n爱\n天安门\n。\n\n好\n",
        "我 C S\n爱 C S\n S\n天 C B\n安 C B2\n门 C E\n。 P S\n\n好 C S",
    ] {
        assert_eq!(show(columns), untagged, "{columns}");
    }
}

#[test]
fn text_that_is_not_cut_is_refused() {
    for text in [
        "今天上午我们在北京开了一个会。\n",
        "你吃饭了吗\n我还没有吃\n好\n那就一起去吧\n",
        "我爱北京天安门\tpos\n这个东西太差了\tneg",
        "新华社消息 今天上午我们在北京开了一个会",
    ] {
        assert!(error(text).starts_with("c:1: ") && error(text).contains("not cut into words"), "{text}");
    }
    assert_eq!(show("中华人民共和国 成立 了").len(), 1);
}

#[test]
fn conllu_keeps_its_own_text_and_skips_what_is_no_word() {
    let rows = [row("1-2", "我们", "_"), row("1", "我", "PRON"), row("2", "们", "PART"), row("2.1", "是", "AUX")];
    let text =
        format!("# newdoc\n\n# text = 我们 New York\n# text_en = x\n{}{}", rows.concat(), row("3", "New York", "X"));
    assert_eq!(show(&text), ["我们 New York: 我<PRON> 们<PART> New York<X>"]);
}

#[test]
fn trees_give_their_leaves_without_empty_elements_or_markup() {
    let tree =
        "( (IP (NP-SBJ (-NONE- *pro*))\r\n\n\t(VP (VV 爱)(NP=1 (NR-SHORT 京) (PU () (CD 1/2) (PU -RRB-) (PU ))))) )";
    let file =
        format!("<DOC>\n<DATE>1996-02-16</DATE>\n<S ID=1>\n{tree}\n</S>\n((X (-NONE- *))) (IP(PN 我)(PU <))\n</DOC>");
    assert_eq!(show(&file), ["爱京(1/2)): 爱<VV> 京<NR> (<PU> 1/2<CD> )<PU> )<PU>", "我<: 我<PN> <<PU>"]);
    assert_eq!(show("(/w A/nx )/w"), ["(A): (<w> A<nx> )<w>"]);
}

#[test]
fn a_malformed_line_is_named_with_its_cause() {
    let good = row("1", "我", "PRON");
    for (text, expected) in [
        (
            "我/r\n\n爱/v 北京\n".into(),
            "c:3: \"北京\" has no tag; expected word/TAG, or pass --corpus-format underscore",
        ),
        ("我_r 爱_v _n".into(), "c:1: \"_n\" has no word; expected word_TAG"),
        ("我/r 爱/".into(), "c:1: \"爱/\" has no tag"),
        (format!("{good}2\t爱\t_\tVERB\n"), "c:2: expected 10 columns separated by tabs, found 4"),
        (good.replace('\t', " "), "c:1: expected 10 columns separated by tabs, found 1"),
        (good.repeat(2), "c:2: expected word 2, not \"1\""),
        (format!("{good}{}", row("2", "爱", "_")), "c:2: \"爱\" has no usable UPOS tag"),
        (format!("# text = 你\n{good}"), "c:2: the word is \"我\", but # text has \"你\""),
        (format!("\n# text = 我们\n{good}"), "c:2: # text goes on after the last word, with \"们\""),
        ("(IP (PN 我))\n(IP (PN 他)\n(IP (PN 她))".into(), "c:2: this tree lacks a )"),
        ("( (IP (PN 我))\n</S>\n".into(), "c:1: this tree lacks a )"),
        ("( (IP (PN 我))\n( (IP (PN 他)))".into(), "c:2: the tree at line 1 lacks a )"),
        ("(IP (PN 我)))".into(), "c:1: a ) closes nothing"),
        ("(IP (PN 我 (VV 爱))".into(), "c:1: a ) is missing after a word"),
        ("(IP (PN 我)\n爱)".into(), "c:2: \"爱\" has no tag"),
        ("(IP (PN 我) (爱) )".into(), "c:1: \"爱\" stands alone"),
        ("(IP (PN 我))\n爱".into(), "c:2: \"爱\" is outside any tree"),
        ("我 r\n爱 v\n他 r\n北京\n。 w".into(), "c:4: \"北京\" has no tag"),
        ("我 S\n京 E\n很 S\n好 S".into(), "c:2: \"京\" goes on with a word, but none was begun"),
        ("我 S\n京 X\n很 S\n好 S".into(), "c:2: \"京\" has no place in a word"),
        ("去 O\n北 B-LOC\n京 I-LOC\n了 O".into(), "c:1: the label O belongs to named entities"),
        ("我,r\n爱,v\n他,r\n。,w".into(), "c: each line seems to hold a word and its label"),
        ("r 我\nv 爱\nr 他\nw 。".into(), "c: each line seems to hold a word and its label"),
        ("\n \n".into(), "c: the file has no sentences"),
    ] {
        assert!(error(&text).starts_with(expected), "{} is not {expected}", error(&text));
    }
}
