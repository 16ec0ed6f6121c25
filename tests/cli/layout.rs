//! The layout of src/: imports point down the list of modules, and only the command line knows clap.

use std::path::Path;

use crate::storage::tree;

/// Each may use only those after it.
const MODULES: [&str; 19] = [
    "fuzz", "python", "cli", "daemon", "stream", "format", "analysis", "train", "eval", "tagger", "engine", "learn",
    "corpus", "dict", "model", "text", "io", "simd", "error",
];

/// A file inside one of the top-level modules.
struct Source {
    /// From src/.
    path: String,
    /// Without its lines of comment, which may link to anything.
    code: String,
}

impl Source {
    fn new(path: &str, text: &str) -> Self {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        Self { path: path.into(), code: Vec::from_iter(lines).join("\n") }
    }

    fn module(&self) -> &str {
        first_name(&self.path)
    }

    /// The names that the code takes from the crate's root, but for those of its own module and the ones after it.
    fn upward_imports(&self) -> Vec<&str> {
        let rank = MODULES.iter().position(|&module| module == self.module());
        let rank = rank.unwrap_or_else(|| panic!("{} needs a place in MODULES", self.module()));
        let mut names = Vec::new();
        for path in self.code.split("crate::").skip(1) {
            names.extend(first_names(path));
        }
        names.retain(|name| !MODULES[rank..].contains(name));
        names
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn first_name(path: &str) -> &str {
    let path = path.trim_start();
    &path[..path.find(|c| !is_in_name(c)).unwrap_or(path.len())]
}

/// The first name of a path such as `a::b`, or of each path in a group such as `{a::{b, c}, d}`.
fn first_names(path: &str) -> Vec<&str> {
    if !path.starts_with('{') {
        return vec![first_name(path)];
    }
    let mut names = Vec::new();
    let mut depth = 0;
    for (at, c) in path.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 1 => break,
            '}' => depth -= 1,
            _ => {}
        }
        if depth == 1 && matches!(c, '{' | ',') {
            names.push(first_name(&path[at + 1..]));
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

fn sources() -> Vec<Source> {
    let mut sources = Vec::new();
    for (path, bytes) in tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        if path.ends_with(".rs") && path != "lib.rs" && path != "main.rs" {
            sources.push(Source::new(&path, str::from_utf8(&bytes).unwrap()));
        }
    }
    assert!(!sources.is_empty());
    sources
}

#[test]
fn imports_point_down_the_list_of_modules() {
    let mut faults = Vec::new();
    for source in sources() {
        for name in source.upward_imports() {
            faults.push(format!("src/{} uses crate::{name}", source.path));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_upward_import_is_found_in_a_path_in_a_group_and_through_a_re_export() {
    let code = "
        use crate::{io::{a, cli}, train::b,};
        // crate::daemon
        fn f(_: crate::Tagger) { crate::eval::c() }";
    assert_eq!(Source::new("text/piece.rs", code).upward_imports(), ["train", "Tagger", "eval"]);
}

#[test]
fn only_the_command_line_names_clap() {
    let is_clap = |name: &str| name == "clap" || name.starts_with("clap_");
    for source in sources().iter().filter(|source| source.module() != "cli") {
        assert!(!source.code.split(|c| !is_in_name(c)).any(is_clap), "src/{} names clap", source.path);
    }
}
