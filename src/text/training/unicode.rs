//! Derives each character's role and class from Unicode data.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeEmoji, UnicodeGeneralCategory};
use unicode_segmentation::UnicodeSegmentation;

use crate::text::alphabet::{Class, role};

const NUMERALS: &str = "〇○零一二三四五六七八九十百千万亿两廿卅";
const DATE_UNITS: &str = "年月日时分秒";
/// No numeral or date unit lies above this, which spares most of Unicode a search of the two lists.
const LAST_COMMON_HAN: char = '\u{9fff}';

fn is_ideograph(c: char) -> bool {
    matches!(c, '々'..='〇' | '\u{3021}'..='\u{3029}' | '\u{3038}'..='\u{303c}' | '\u{3400}'..='\u{4dbf}'
        | '\u{4e00}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// Whether `c` is a digit or a letter of an alphabet, as opposed to a Han character or a mark.
pub fn is_letter_or_digit(c: char) -> bool {
    !is_ideograph(c) && base_role(c) & (role::LETTER | role::DIGIT) != 0
}

pub fn role_of(c: char) -> u8 {
    // Planes 4 to 13 are empty, 15 and 16 private.
    if is_ideograph(c) || matches!(c, '\u{40000}'..='\u{dffff}' | '\u{f0000}'..) {
        return role::NONE;
    }
    if clusters(c) { base_role(c) | role::CLUSTERS } else { base_role(c) }
}

fn base_role(c: char) -> u8 {
    if c.is_whitespace() {
        role::SPACE
    } else if c.general_category() == GeneralCategory::DecimalNumber {
        role::DIGIT
    } else if c.general_category_group() == GeneralCategoryGroup::Letter {
        role::LETTER
    } else if (!c.is_ascii() && c.is_emoji_char()) || ('\u{1f300}'..='\u{1faff}').contains(&c) {
        role::EMOJI
    } else {
        role::NONE
    }
}

/// Every rule that joins two characters in a cluster involves one that would also join a plain letter or itself.
fn clusters(c: char) -> bool {
    let probe = ['a', c, c, 'a'];
    String::from_iter(probe).graphemes(true).count() < probe.len()
}

/// The class of a folded character.
pub fn class_of(folded: char, roles: u8) -> Class {
    if roles & role::DIGIT != 0 {
        Class::NUMBER
    } else if roles & role::LETTER != 0 {
        Class::LETTERS
    } else if folded <= LAST_COMMON_HAN && NUMERALS.contains(folded) {
        Class::HAN_NUMERAL
    } else if folded <= LAST_COMMON_HAN && DATE_UNITS.contains(folded) {
        Class::DATE_UNIT
    } else if is_ideograph(folded) {
        Class::HAN
    } else {
        Class::PUNCTUATION
    }
}
