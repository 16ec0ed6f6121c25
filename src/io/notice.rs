//! Tells the user which encoding was detected, and when that is in doubt.

use super::detect::{self, Verdict};
use super::encoding::Encoding;

/// How much of the text a notice quotes.
const EXCERPT_CHARS: usize = 8;

/// What the user should know about how an input was read.
pub enum Notice {
    Detected(String),
    /// It may have been misread.
    Doubt(String),
}

impl Notice {
    /// What there is to say of the `verdict` on a `sample` of the input `name`, whose encoding `flag` would set.
    pub(super) fn of(verdict: Verdict, sample: &[u8], name: &str, flag: &str) -> Option<Self> {
        let excerpt = |encoding: Encoding| -> String {
            let (text, _) = encoding.codec().decode_without_bom_handling(sample);
            text.chars().take_while(|c| !c.is_control()).take(EXCERPT_CHARS).collect()
        };
        let encoding = verdict.encoding;
        if detect::valid_utf8(sample).is_none() && detect::has_many_nuls(sample) {
            return Some(Self::Doubt(format!(
                "{name}: read as {encoding}, but it may be binary, or UTF-16 with no byte-order mark; for that, pass \
                 {flag} utf-16le or utf-16be"
            )));
        }
        match encoding {
            Encoding::Utf8 if verdict.sure => None,
            Encoding::Utf8 => Some(Self::Doubt(format!(
                "{name}: read as UTF-8 ({}), but it could be GB18030 ({}); pass {flag} to say which",
                excerpt(Encoding::Utf8),
                excerpt(Encoding::Gb18030)
            ))),
            _ => Some(Self::Detected(format!(
                "{name}: detected {encoding} ({}); if that is wrong, pass {flag}",
                excerpt(encoding)
            ))),
        }
    }

    pub fn log(&self) {
        match self {
            Self::Detected(message) => log::info!("{message}"),
            Self::Doubt(message) => log::warn!("{message}"),
        }
    }
}
