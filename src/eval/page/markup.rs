//! Turns text from outside into HTML that can only be text.

use std::fmt::{self, Write};

use unicode_properties::GeneralCategory::{Control, Format, LineSeparator, ParagraphSeparator};
use unicode_properties::UnicodeGeneralCategory;

const ZERO_WIDTH_JOINER: char = '\u{200d}';

/// Safe in an element and in a quoted attribute.
pub struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&#39;"),
            _ if is_hidden(c) => write!(out, "[U+{:04X}]", u32::from(c)),
            _ => out.write_char(c),
        })
    }
}

/// Whether a browser would drop `c`, or obey it instead of showing it. The joiner is spared for the sake of emoji.
fn is_hidden(c: char) -> bool {
    c != ZERO_WIDTH_JOINER && matches!(c.general_category(), Control | Format | LineSeparator | ParagraphSeparator)
}

/// The id of the first word with this gold tag and this predicted one. In hexadecimal, since a tag can be anything.
pub struct ExampleId<'a> {
    pub gold: &'a str,
    pub predicted: &'a str,
}

impl fmt::Display for ExampleId<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("tags")?;
        for tag in [self.gold, self.predicted] {
            out.write_char('-')?;
            for byte in tag.bytes() {
                write!(out, "{byte:02x}")?;
            }
        }
        Ok(())
    }
}
