//! The units in which a token's start and end are counted.

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    serde::Deserialize,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
pub enum Offsets {
    /// Code points, as Python indexes a string
    #[default]
    Chars,
    /// Bytes of UTF-8
    Bytes,
    /// UTF-16 code units, as JavaScript and Java index a string
    Utf16,
}

impl Offsets {
    /// The length of some UTF-8 in this unit.
    #[inline]
    pub fn measure(self, utf8: &[u8]) -> usize {
        let starts_a_char = |byte: &&u8| **byte & 0xc0 != 0x80;
        let starts_a_surrogate_pair = |byte: &&u8| **byte >= 0xf0;
        let chars = || utf8.iter().filter(starts_a_char).count();
        match self {
            Self::Chars => chars(),
            Self::Bytes => utf8.len(),
            Self::Utf16 => chars() + utf8.iter().filter(starts_a_surrogate_pair).count(),
        }
    }
}
