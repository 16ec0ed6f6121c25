//! Ways to store text, for the tests that read and write it.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::Path;

pub const COMPRESSIONS: [&str; 4] = ["gz", "zst", "bz2", "xz"];

/// One stream of the kind that `name` ends in, or the bytes as they are.
pub fn pack(name: &str, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let bytes = bytes.as_ref();
    let mut out = Vec::new();
    match name.rsplit('.').next().unwrap() {
        "gz" => flate2::write::GzEncoder::new(&mut out, flate2::Compression::fast()).write_all(bytes),
        "zst" => zstd::stream::copy_encode(bytes, &mut out, 1),
        "bz2" => bzip2::write::BzEncoder::new(&mut out, bzip2::Compression::fast()).write_all(bytes),
        "xz" => {
            let writer = lzma_rust2::XzWriter::new(&mut out, lzma_rust2::XzOptions::with_preset(0)).unwrap();
            writer.auto_finish().write_all(bytes)
        }
        _ => out.write_all(bytes),
    }
    .unwrap();
    out
}

pub fn unpack(name: &str, mut bytes: &[u8]) -> String {
    let mut text = String::new();
    match name.rsplit('.').next().unwrap() {
        "gz" => flate2::read::MultiGzDecoder::new(bytes).read_to_string(&mut text),
        "zst" => zstd::Decoder::new(bytes).unwrap().read_to_string(&mut text),
        "bz2" => bzip2::read::MultiBzDecoder::new(bytes).read_to_string(&mut text),
        "xz" => lzma_rust2::XzReader::new(bytes, true).read_to_string(&mut text),
        _ => bytes.read_to_string(&mut text),
    }
    .unwrap();
    text
}

pub fn encode(encoding: &str, text: &str) -> Vec<u8> {
    match encoding {
        "utf-16le" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf-16be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => {
            let (bytes, _, is_lossy) = encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap().encode(text);
            assert!(!is_lossy, "{encoding} cannot hold the text");
            bytes.into()
        }
    }
}

/// The files at or under `root`, by their paths from it.
pub fn tree(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(root).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let name = |path: &Path| path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
    files.map(|file| (name(file.path()), std::fs::read(file.path()).unwrap())).collect()
}

pub fn names(root: &Path) -> String {
    Vec::from_iter(tree(root).into_keys()).join(" ")
}
