//! Converts a stream in another encoding to UTF-8.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult};

use super::encoding::Encoding;
use super::lookahead::Lookahead;

/// Stands for bytes that the encoding does not allow. It is never valid UTF-8, so damage in any encoding is found,
/// replaced and reported in one place, where its line is known.
const DAMAGE: u8 = 0xff;
/// The most bytes of UTF-8 that one byte of input gives.
const MAX_GROWTH: usize = 3;
/// More bytes than a decoder holds back from earlier input.
const MAX_PENDING_BYTES: usize = 8;

pub struct Transcoder {
    /// `None` once the stream has ended.
    decoder: Option<Decoder>,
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
            source.fill(|held| !held.is_empty());
            // With nothing held, a read gives the end or the error.
            let ended = source.held().is_empty() && source.read(&mut [0])? == 0;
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

/// Replaces `text` with the conversion of `bytes`.
fn convert(decoder: &mut Decoder, mut bytes: &[u8], last: bool, text: &mut Vec<u8>) {
    text.resize(MAX_GROWTH * (bytes.len() + MAX_PENDING_BYTES), 0);
    let mut len = 0;
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text[len..], last);
        bytes = &bytes[read..];
        len += written;
        match result {
            DecoderResult::InputEmpty => break,
            DecoderResult::OutputFull => text.resize(2 * text.len(), 0),
            DecoderResult::Malformed(..) => {
                text.resize(text.len().max(len + 1), 0);
                text[len] = DAMAGE;
                len += 1;
            }
        }
    }
    text.truncate(len);
}
