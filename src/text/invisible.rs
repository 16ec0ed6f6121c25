//! Invisible format characters, such as the soft hyphen and the zero-width space. They stay in the text, but the model
//! does not see them.

/// The format characters that Unicode calls `Default_Ignorable_Code_Point`, but for the tags that spell a flag.
pub const INVISIBLE: [std::ops::RangeInclusive<char>; 11] = [
    '\u{ad}'..='\u{ad}',
    '\u{61c}'..='\u{61c}',
    '\u{180e}'..='\u{180e}',
    '\u{200b}'..='\u{200f}',
    '\u{202a}'..='\u{202e}',
    '\u{2060}'..='\u{2064}',
    '\u{2066}'..='\u{206f}',
    '\u{feff}'..='\u{feff}',
    '\u{1bca0}'..='\u{1bca3}',
    '\u{1d173}'..='\u{1d17a}',
    '\u{e0001}'..='\u{e0001}',
];

#[inline]
pub fn is_invisible(c: char) -> bool {
    // This passes over ASCII, Han and the full-width forms.
    !matches!(c, ..'\u{ad}' | '\u{3000}'..='\u{fefe}' | '\u{ff00}'..='\u{ffff}')
        && INVISIBLE.iter().any(|range| range.contains(&c))
}

/// The characters of `text` that the model sees.
pub fn visible_chars(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|&c| !is_invisible(c))
}
