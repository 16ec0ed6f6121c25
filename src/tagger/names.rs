//! Joins a surname and a given name, which the People's Daily standard separates.

use super::token::Found;
use crate::dict::Label;
use crate::model::Model;
use crate::text::{Alphabet, visible_chars};

pub const TAG: &str = "nr";
/// The surnames of two characters that are still in use. Any other such name is a given name or a foreign one.
const COMPOUND_SURNAMES: &str = "欧阳 司马 上官 诸葛 司徒 皇甫 令狐 东方 慕容 夏侯 尉迟 长孙 宇文 公孙 端木 南宫 西门 独孤 申屠 \
    呼延 闻人 轩辕 澹台 濮阳 淳于 太史 赫连 钟离 鲜于 司空 拓跋 万俟 完颜 耶律 贺兰 公羊 单于 闾丘 百里 东郭 左丘 纳兰 范姜 张简";

pub struct Names {
    label: Label,
    /// Folded.
    compound: Vec<[char; 2]>,
}

impl Names {
    pub fn new(model: &Model) -> Option<Self> {
        let label = model.metadata.tags.iter().position(|tag| tag.name.eq_ignore_ascii_case(TAG))?;
        let alphabet = model.alphabet.view();
        let compound = COMPOUND_SURNAMES.split_whitespace().filter_map(|name| folded_pair(&alphabet, name)).collect();
        Some(Self { label: label as Label, compound })
    }

    /// `words` lie in `text`. `must_split` says whether a dictionary forbids a word.
    pub fn join(&self, alphabet: &Alphabet, text: &str, words: &mut Vec<Found>, must_split: impl Fn(Found) -> bool) {
        // Most sentences have no name to join.
        let are_names = |pair: &[Found]| (pair[0].label == self.label) & (pair[1].label == self.label);
        let Some(mut next) = words.windows(2).position(are_names) else { return };
        let mut kept = next;
        while next < words.len() {
            let parts = self.count_parts(alphabet, text, &words[next..]);
            let joined = Found { end: words[next + parts - 1].end, ..words[next] };
            if must_split(joined) {
                words[kept] = words[next];
                next += 1;
            } else {
                words[kept] = joined;
                next += parts;
            }
            kept += 1;
        }
        words.truncate(kept);
    }

    /// How many of `words` make the first word. Names often follow each other with nothing between them.
    fn count_parts(&self, alphabet: &Alphabet, text: &str, words: &[Found]) -> usize {
        if words[0].label != self.label {
            return 1;
        }
        let goes_on = |pair: &&[Found]| pair[1].label == self.label && pair[0].end == pair[1].start;
        // Counting to four tells a run of just three from a longer one.
        let run = 1 + words.windows(2).take(3).take_while(goes_on).count();
        let spelling = |index: usize| &text[words[index].range()];
        let chars = |index: usize| visible_chars(spelling(index)).count();
        if run == 1 || !self.is_surname(alphabet, spelling(0)) || chars(1) > 2 {
            return 1;
        }
        // A husband's surname before the maiden one, as in 陈方安生.
        let has_two_surnames = run == 3 && chars(1) == 1 && chars(2) == 2;
        if has_two_surnames { 3 } else { 2 }
    }

    fn is_surname(&self, alphabet: &Alphabet, word: &str) -> bool {
        visible_chars(word).count() == 1
            || folded_pair(alphabet, word).is_some_and(|pair| self.compound.contains(&pair))
    }
}

/// The folded characters of `word`, if it has just two.
fn folded_pair(alphabet: &Alphabet, word: &str) -> Option<[char; 2]> {
    let mut chars = visible_chars(word).map(|c| alphabet.fold_char(c));
    let pair = [chars.next()?, chars.next()?];
    if chars.next().is_none() { Some(pair) } else { None }
}
