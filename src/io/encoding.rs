//! The encodings that can be read, and their conversion to UTF-8.

use std::fmt;
use std::io::{self, Read};

use encoding_rs::DecoderResult;

use super::lookahead::Lookahead;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Stands for bytes that the encoding does not allow. It is never valid UTF-8, so damage in any encoding is found,
/// replaced and reported in one place, where its line is known.
const DAMAGE: u8 = 0xff;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Encoding {
    #[default]
    #[strum(to_string = "utf-8", serialize = "utf8", serialize = "utf-8-sig")]
    Utf8,
    #[strum(to_string = "utf-16le", serialize = "utf16le", serialize = "utf-16", serialize = "utf16")]
    Utf16Le,
    #[strum(to_string = "utf-16be", serialize = "utf16be")]
    Utf16Be,
    #[strum(to_string = "gb18030", serialize = "gbk", serialize = "gb2312", serialize = "cp936", serialize = "euc-cn")]
    Gb18030,
    #[strum(to_string = "big5", serialize = "big-5", serialize = "big5-hkscs", serialize = "cp950")]
    Big5,
}

impl Encoding {
    /// The encoding whose byte-order mark opens `bytes`, and the mark's length.
    pub(super) fn of_mark(bytes: &[u8]) -> Option<(Self, usize)> {
        let marks = [
            (Self::Utf8, UTF8_MARK),
            (Self::Utf16Le, b"\xff\xfe"),
            (Self::Utf16Be, b"\xfe\xff"),
            (Self::Gb18030, b"\x84\x31\x95\x33"),
        ];
        marks.into_iter().find(|(_, mark)| bytes.starts_with(mark)).map(|(encoding, mark)| (encoding, mark.len()))
    }

    pub(super) fn is_utf16(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    pub(super) fn codec(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Utf8 => encoding_rs::UTF_8,
            Self::Utf16Le => encoding_rs::UTF_16LE,
            Self::Utf16Be => encoding_rs::UTF_16BE,
            Self::Gb18030 => encoding_rs::GB18030,
            Self::Big5 => encoding_rs::BIG5,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Self::Gb18030 { "GB18030" } else { self.codec().name() })
    }
}

/// Converts a stream to UTF-8.
pub struct Transcoder {
    /// Until the stream ends.
    decoder: Option<encoding_rs::Decoder>,
    text: Vec<u8>,
    /// How much of `text` has been read.
    taken: usize,
}

impl Transcoder {
    pub fn new(encoding: Encoding) -> Self {
        Self { decoder: Some(encoding.codec().new_decoder_without_bom_handling()), text: Vec::new(), taken: 0 }
    }

    pub fn read(&mut self, source: &mut Lookahead, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.text.len()
            && let Some(decoder) = &mut self.decoder
        {
            // With nothing held, a read gives the end or the error.
            let ended = source.fill(|held| !held.is_empty()).is_empty() && source.read(&mut [0])? == 0;
            convert(decoder, source.held(), ended, &mut self.text);
            source.consume(source.held().len());
            self.taken = 0;
            if ended {
                self.decoder = None;
            }
        }
        let len = (&self.text[self.taken..]).read(buffer)?;
        self.taken += len;
        Ok(len)
    }
}

fn convert(decoder: &mut encoding_rs::Decoder, mut bytes: &[u8], last: bool, text: &mut Vec<u8>) {
    // No byte gives more than three, and the decoder holds back only a few.
    text.resize(3 * (bytes.len() + 8), 0);
    let mut len = 0;
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text[len..], last);
        (bytes, len) = (&bytes[read..], len + written);
        match result {
            DecoderResult::InputEmpty => return text.truncate(len),
            DecoderResult::OutputFull => text.resize(2 * text.len(), 0),
            DecoderResult::Malformed(..) => {
                text.resize(text.len().max(len + 1), 0);
                text[len] = DAMAGE;
                len += 1;
            }
        }
    }
}
