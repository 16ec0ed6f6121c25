//! Spells the tags of the Peking University standard as jieba does, which calls them flags.

use hanbeam::Tagger;
use pyo3::prelude::*;
use pyo3::types::PyString;

/// The index of the flag for whitespace and punctuation.
pub const OTHER: usize = 0;
/// Those that are not the spelling of one tag. The tagger's follow them.
const OWN_FLAGS: [&str; 7] = ["x", "uj", "ul", "uz", "ug", "uv", "ud"];
/// Before a tag that a program gave. The model then lacks it, so it is neither respelled nor matched in another case.
const AS_GIVEN: char = '\0';

/// `tag` as it must be entered in a dictionary to come out the same.
pub fn protected(tag: String) -> String {
    let is_kept =
        tag.bytes().all(|byte| byte.is_ascii_lowercase()) && respelled(&tag) == tag && tag != "u" && tag != "y";
    if is_kept { tag } else { format!("{AS_GIVEN}{tag}") }
}

fn respelled(tag: &str) -> &str {
    match tag {
        "w" => "x",
        "nx" => "eng",
        // Slips in the corpus.
        "na" => "n",
        "vvn" => "vn",
        _ => tag,
    }
}

pub struct Flags {
    names: Vec<Py<PyString>>,
    /// The indices of the tags for particles, and for those that end a sentence.
    particles: [Option<usize>; 2],
}

impl Flags {
    /// `tagger` has no dictionary.
    pub fn new(py: Python<'_>, tagger: &Tagger) -> Self {
        let model_flags = tagger.tag_names().map(|tag| respelled(tag).to_ascii_lowercase());
        let names = OWN_FLAGS.map(String::from).into_iter().chain(model_flags);
        Self {
            names: names.map(|name| PyString::intern(py, &name).unbind()).collect(),
            particles: ["u", "y"].map(|wanted| tagger.tag_names().position(|tag| tag == wanted)),
        }
    }

    /// With the tags that dictionaries have since added to `tagger`.
    pub fn extended(&self, py: Python<'_>, tagger: &Tagger) -> Self {
        let added = tagger.tag_names().skip(self.names.len() - OWN_FLAGS.len());
        let added = added.map(|tag| PyString::new(py, tag.strip_prefix(AS_GIVEN).unwrap_or(tag)).unbind());
        let names = self.names.iter().map(|name| name.clone_ref(py)).chain(added).collect();
        Self { names, particles: self.particles }
    }

    /// The index of the flag of `word`, which has the tagger's `tag`.
    #[inline]
    pub fn of(&self, word: &str, tag: usize) -> usize {
        let own = if self.particles.contains(&Some(tag)) { particle_flag(word) } else { None };
        own.unwrap_or(OWN_FLAGS.len() + tag)
    }

    #[inline]
    pub fn name(&self, flag: u32) -> &Py<PyString> {
        &self.names[flag as usize]
    }
}

/// Each of the common particles has a flag of its own.
fn particle_flag(word: &str) -> Option<usize> {
    let flag = match word {
        "的" => "uj",
        "了" => "ul",
        "着" | "著" => "uz",
        "过" | "過" => "ug",
        "地" => "uv",
        "得" => "ud",
        _ => return None,
    };
    OWN_FLAGS.iter().position(|&own| own == flag)
}
