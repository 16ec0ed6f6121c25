//! Grapheme clusters, which are what a reader takes for one character.

use unicode_segmentation::UnicodeSegmentation;

use crate::text::alphabet::{Alphabet, role};
use crate::text::invisible::is_invisible;

/// Makes an emoji of the digit, `#` or `*` before it.
const KEYCAP: char = '\u{20e3}';
const ZERO_WIDTH_JOINER: char = '\u{200d}';
const ZERO_WIDTH_NON_JOINER: char = '\u{200c}';
/// Two make a flag.
const REGIONAL_INDICATORS: std::ops::RangeInclusive<char> = '\u{1f1e6}'..='\u{1f1ff}';

pub fn is_keycap(cluster: &str) -> bool {
    cluster.len() > KEYCAP.len_utf8() && cluster.ends_with(KEYCAP)
}

/// Whether `text` starts with an invisible character, unless taking it out could split a cluster: a joiner before an
/// emoji or a combining mark, or any before half of a flag.
pub fn is_hidden(alphabet: &Alphabet, text: &str) -> bool {
    let mut chars = text.chars();
    let Some(first) = chars.next().filter(|&c| is_invisible(c)) else { return false };
    let Some(next) = chars.next().filter(|&c| !is_invisible(c)) else { return true };
    let binding_roles = match first {
        ZERO_WIDTH_JOINER => role::CLUSTERS | role::EMOJI,
        ZERO_WIDTH_NON_JOINER => role::CLUSTERS,
        _ => role::NONE,
    };
    !alphabet.info(next).is(binding_roles) && !REGIONAL_INDICATORS.contains(&next)
}

/// The length of the first grapheme cluster, which never takes in whitespace or a hidden character.
#[inline]
pub fn cluster_len(alphabet: &Alphabet, text: &str) -> usize {
    let mut chars = text.chars();
    let Some(first) = chars.next() else { return 0 };
    let clusters = |c| alphabet.info(c).is(role::CLUSTERS);
    if !clusters(first) && !chars.next().is_some_and(clusters) {
        return first.len_utf8();
    }
    long_cluster_len(alphabet, text).max(first.len_utf8())
}

fn long_cluster_len(alphabet: &Alphabet, text: &str) -> usize {
    let is_stop = |&(at, c): &(usize, char)| c.is_whitespace() || is_hidden(alphabet, &text[at..]);
    // Looking ever further keeps the work in proportion to the answer, however long the cluster would be without stops.
    let mut chars = 8;
    loop {
        let mut ahead = text.char_indices();
        let stop = ahead.by_ref().take(chars).find(is_stop);
        let limit = stop.map_or(ahead.offset(), |(at, _)| at);
        let len = text[..limit].graphemes(true).next().map_or(0, str::len);
        if len < limit || stop.is_some() || limit == text.len() {
            return len;
        }
        chars *= 2;
    }
}
