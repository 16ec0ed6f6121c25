//! Reads the lists in a JSON request item by item, so that one which is too long is refused before it fills memory.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::refusal::{Code, Refusal};
use crate::dict::DictEntry;
use crate::text::ENTRY_CHARS;

const MAX_TEXTS: usize = 100_000;
/// They are compiled again for each part of a reply.
const MAX_WORDS: usize = 1000;
/// For those and for each list of a filter, which a reply that waits for its client keeps in memory.
const MAX_LIST_BYTES: usize = 64 << 10;
const MAX_FILTER_ITEMS: usize = 5000;
/// The service plans its memory for short tags.
const MAX_TAG_CHARS: usize = 16;

/// The texts end to end, and where each ends.
pub fn texts(list: &RawValue) -> Result<(String, Vec<u32>), Refusal> {
    /// Unlike a bare `Cow`, it borrows.
    #[derive(Deserialize)]
    struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

    let too_long = |_| Refusal::new(Code::TooLarge, "the texts of a request have under 4 GiB");
    let mut joined = String::with_capacity(list.get().len());
    let mut ends = Vec::new();
    each_item(list, "texts", "strings of valid Unicode", MAX_TEXTS, |Text(text)| {
        joined.push_str(&text);
        ends.push(joined.len().try_into().map_err(too_long)?);
        Ok(())
    })?;
    joined.shrink_to_fit();
    Ok((joined, ends))
}

/// Blank words are left out, as a dictionary's blank lines are.
pub fn words(list: &RawValue) -> Result<Vec<DictEntry>, Refusal> {
    const ITEMS: &str = "words, or of pairs [word, tag]";
    let mut entries = Vec::new();
    let mut bytes = 0;
    let mut index = 0;
    each_item(list, "words", ITEMS, MAX_WORDS, |item: &RawValue| {
        let alone = serde_json::from_str(item.get()).map(|word: String| (word, None));
        let pair = |_| serde_json::from_str(item.get()).map(|(word, tag): (String, String)| (word, Some(tag)));
        let (word, tag) = alone.or_else(pair).map_err(|_| not_a_list("words", ITEMS))?;
        if word.chars().count() > ENTRY_CHARS {
            return Err(Refusal::bad_request(format!("words[{index}] is over {ENTRY_CHARS} characters long")));
        }
        let is_tag =
            |tag: &str| (1..=MAX_TAG_CHARS).contains(&tag.chars().count()) && !tag.contains(char::is_whitespace);
        if !tag.as_deref().is_none_or(is_tag) {
            let message = format!("the tag of words[{index}] must have 1 to {MAX_TAG_CHARS} characters, and no spaces");
            return Err(Refusal::bad_request(message));
        }
        count_bytes(&word, &mut bytes, "words")?;
        index += 1;
        match tag {
            _ if word.trim().is_empty() => {}
            Some(tag) => entries.push(DictEntry::tagged(word, tag)),
            None => entries.push(DictEntry::word(word)),
        }
        Ok(())
    })?;
    Ok(entries)
}

/// The tags or the words of a filter.
pub fn strings(list: &RawValue, name: &str, items: &str) -> Result<Vec<String>, Refusal> {
    let mut strings = Vec::new();
    let mut bytes = 0;
    each_item(list, name, items, MAX_FILTER_ITEMS, |string: String| {
        count_bytes(&string, &mut bytes, name)?;
        strings.push(string);
        Ok(())
    })?;
    Ok(strings)
}

fn count_bytes(item: &str, total: &mut usize, name: &str) -> Result<(), Refusal> {
    *total += item.len();
    if *total > MAX_LIST_BYTES {
        return Err(Refusal::new(Code::TooLarge, format!("{name} has at most {MAX_LIST_BYTES} bytes")));
    }
    Ok(())
}

/// `name` is the field's, and `items` says what it must hold.
fn each_item<'a, T: Deserialize<'a>>(
    list: &'a RawValue,
    name: &str,
    items: &str,
    most: usize,
    mut take: impl FnMut(T) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let mut count = 0;
    let mut outcome = Ok(());
    let proceed = |item| {
        count += 1;
        let too_many = || Refusal::new(Code::TooLarge, format!("{name} has at most {most} items"));
        outcome = if count > most { Err(too_many()) } else { take(item) };
        outcome.is_ok()
    };
    let read = serde_json::Deserializer::from_str(list.get()).deserialize_seq(Items(proceed, PhantomData));
    outcome.and(read.map_err(|_| not_a_list(name, items)))
}

fn not_a_list(name: &str, items: &str) -> Refusal {
    Refusal::bad_request(format!("{name} must be a list of {items}"))
}

/// Gives each item to a function, until that returns false.
struct Items<F, T>(F, PhantomData<T>);

impl<'a, T: Deserialize<'a>, F: FnMut(T) -> bool> Visitor<'a> for Items<F, T> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            if !self.0(item) {
                return Err(Error::custom("refused"));
            }
        }
        Ok(())
    }
}
