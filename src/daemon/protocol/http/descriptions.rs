//! What the daemon says of its models and of its routes.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::analysis::UNIVERSAL_TAGS;
use crate::stream::Pipeline;
use crate::tagger::Tagger;

type Named<'a> = (&'a str, Arc<Pipeline>);

/// The body for `/v1/models`.
pub fn models(models: &[Named]) -> String {
    let describe = |(name, model): &Named| {
        let tagger = model.tagger();
        json!({"name": name, "has_confidence": tagger.has_confidence(), "tags": tagger.tags()})
    };
    format!("{}\n", json!({"models": Vec::from_iter(models.iter().map(describe))}))
}

/// The body for `/openapi.json`: that file, with what depends on this daemon in place of its names in capitals.
pub fn openapi(models: &[Named], has_token: bool) -> String {
    let names = models.iter().map(|&(name, _)| json!(name)).chain([Value::Null]);
    let rules = models.iter().enumerate().map(|(index, (name, model))| rules_for(name, index == 0, model.tagger()));
    let security = if has_token { json!([{"token": []}]) } else { json!([]) };
    let mut text = String::from(include_str!("openapi.json"));
    // From the file's end to its start, so that no value is taken for a name.
    for (name, value) in [
        ("\"MODEL_RULES\"", Value::from_iter(rules)),
        ("\"MODEL_NAMES\"", Value::from_iter(names)),
        ("\"SECURITY\"", security),
        ("\"VERSION\"", env!("CARGO_PKG_VERSION").into()),
    ] {
        text = text.replacen(name, &value.to_string(), 1);
    }
    text
}

/// A schema for the requests that go to one model.
fn rules_for(name: &str, is_default: bool, tagger: &Tagger) -> Value {
    let condition = if is_default {
        json!({"properties": {"model": {"enum": [name, null]}}})
    } else {
        json!({"properties": {"model": {"const": name}}, "required": ["model"]})
    };
    let tag = tag_pattern(tagger);
    let between = "[ ,，、]";
    let mut rules = json!({
        "keep": {"items": {"pattern": format!("^{between}*{tag}({between}+{tag})*{between}*$")}},
        "drop": {"items": {"pattern": format!("^{between}*({tag}({between}+{tag})*{between}*)?$")}},
    });
    if !tagger.has_confidence() {
        rules["nbest"] = json!({"maximum": 0});
        rules["confidence"] = json!({"enum": [false, null]});
    }
    json!({"if": condition, "then": {"properties": rules}})
}

/// A regular expression for one tag of a filter, in any letter case.
fn tag_pattern(tagger: &Tagger) -> String {
    let has_universal_tags = tagger.tags().iter().any(|tag| tag.upos.is_some());
    let universal = UNIVERSAL_TAGS.iter().copied().filter(|_| has_universal_tags);
    let spell = |c: char| match c {
        _ if c.is_ascii_alphabetic() => format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase()),
        _ if c.is_ascii() => format!("\\x{:02x}", c as u8),
        _ => c.into(),
    };
    let names = tagger.tag_names().chain(universal).map(|name| String::from_iter(name.chars().map(spell)));
    format!("({})", Vec::from_iter(names).join("|"))
}
