//! Builds an alphabet from the words of a corpus, giving the most frequent atoms the lowest symbols.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::{fold, unicode};
use crate::text::alphabet::{Block, CharInfo, Class, PAGE_BITS, Run, Symbol, role};
use crate::text::invisible::visible_chars;
use crate::text::piece::Piece;
use crate::text::plain::PlainTable;
use crate::text::tables::AlphabetTables;

/// Rarer marks and runs share their class's symbol, so that it is trained for those that training never sees.
const OWN_SYMBOL_COUNT: u64 = 3;
const MAX_CHARS: usize = 48_000;
const MAX_RUNS: usize = 16_000;
const MAX_SYMBOLS: usize = Class::COUNT + MAX_CHARS + MAX_RUNS;

/// The alphabet for a corpus, given as its distinct words with their counts. Its first symbols are those called
/// `inherited`, so that the weights of the model that had them still fit.
pub fn survey(words: &BTreeMap<&str, u64>, inherited: &[String]) -> AlphabetTables {
    let folds = fold::table();
    let fold = |c: char| folds.get(&c).copied().unwrap_or(c);

    let mut tables = AlphabetTables::default();
    tables.folds.extend(folds.iter().map(|(&from, &to)| [u32::from(from), u32::from(to)]));
    tables.names.extend(Class::NAMES.map(String::from));
    tables.names.extend(inherited.iter().take(MAX_SYMBOLS).skip(Class::COUNT).cloned());

    let symbols = add_chars(&mut tables, words, fold);
    fill_blocks(&mut tables, |c| {
        let role = unicode::role_of(c);
        let folded = fold(c);
        let class = unicode::class_of(folded, role);
        let symbol = symbols.get(&folded).copied().unwrap_or(class.symbol());
        CharInfo { symbol, class: class.0, role }
    });
    add_runs(&mut tables, words);
    tables.plain = Some(PlainTable::of(&tables.view()));
    tables
}

/// Gives symbols to the folded characters of `words`, and returns those of all characters, inherited ones too.
fn add_chars(
    tables: &mut AlphabetTables,
    words: &BTreeMap<&str, u64>,
    fold: impl Fn(char) -> char,
) -> BTreeMap<char, Symbol> {
    let mut symbols = BTreeMap::new();
    for (name, symbol) in own_symbols(tables) {
        if let Ok(c) = name.parse::<char>() {
            symbols.insert(c, symbol);
        }
    }

    let mut counts = BTreeMap::new();
    for (word, count) in words {
        for c in visible_chars(word) {
            *counts.entry(fold(c)).or_default() += count;
        }
    }
    let is_mark = |c| unicode::class_of(c, unicode::role_of(c)) == Class::PUNCTUATION;
    counts.retain(|&c, count| !symbols.contains_key(&c) && (*count >= OWN_SYMBOL_COUNT || !is_mark(c)));

    let room = MAX_CHARS.min(MAX_SYMBOLS - tables.names.len());
    for c in most_frequent(counts, room) {
        symbols.insert(c, new_symbol(tables, c.into()));
    }
    symbols
}

/// Tabulates `info` for all of Unicode. Pages that are alike share a block.
fn fill_blocks(tables: &mut AlphabetTables, info: impl Fn(char) -> CharInfo) {
    let mut seen: HashMap<Block, u16> = HashMap::new();
    for page in 0..=u32::from(char::MAX) >> PAGE_BITS {
        let first = page << PAGE_BITS;
        let block: Block = std::array::from_fn(|low| char::from_u32(first | low as u32).map(&info).unwrap_or_default());
        let next = tables.blocks.len() as u16;
        let index = *seen.entry(block).or_insert(next);
        if index == next {
            tables.blocks.push(block);
        }
        tables.pages.push(index);
    }
}

/// Gives symbols to the frequent runs of letters or digits in `words`.
fn add_runs(tables: &mut AlphabetTables, words: &BTreeMap<&str, u64>) {
    let alphabet = tables.view();
    let mut symbols = BTreeMap::new();
    for (name, symbol) in own_symbols(tables) {
        if name.chars().count() > 1 {
            symbols.insert(alphabet.run_key(name), symbol);
        }
    }

    let mut counts = BTreeMap::new();
    let mut piece = Piece::default();
    for (word, count) in words {
        piece.read(&alphabet, word);
        for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
            let text = &word[span.range()];
            let is_run = text.starts_with(|c| alphabet.info(c).is(role::LETTER | role::DIGIT));
            if is_run && atom.symbol == atom.class.symbol() {
                *counts.entry(alphabet.fold(text)).or_default() += count;
            }
        }
    }
    counts.retain(|run, count| *count >= OWN_SYMBOL_COUNT && !symbols.contains_key(&alphabet.run_key(run)));

    let room = MAX_RUNS.min(MAX_SYMBOLS - tables.names.len());
    let new: BTreeMap<u64, String> = most_frequent(counts, room).map(|run| (alphabet.run_key(&run), run)).collect();
    for (key, name) in new {
        symbols.insert(key, new_symbol(tables, name));
    }
    tables.runs = symbols.into_iter().map(|(key, symbol)| Run { key, symbol: symbol.0.into() }).collect();
}

/// The symbols so far that stand for one atom and not for a class, with their names.
fn own_symbols(tables: &AlphabetTables) -> impl Iterator<Item = (&str, Symbol)> {
    tables.names.iter().zip(0..).map(|(name, symbol)| (name.as_str(), Symbol(symbol))).skip(Class::COUNT)
}

fn most_frequent<T: Ord>(counts: BTreeMap<T, u64>, limit: usize) -> impl Iterator<Item = T> {
    let mut ranked: Vec<_> = counts.into_iter().collect();
    ranked.sort_by_cached_key(|&(_, count)| Reverse(count));
    ranked.into_iter().take(limit).map(|(item, _)| item)
}

fn new_symbol(tables: &mut AlphabetTables, name: String) -> Symbol {
    let symbol = Symbol(tables.names.len() as u16);
    tables.names.push(name);
    symbol
}
