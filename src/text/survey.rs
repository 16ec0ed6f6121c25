//! Builds an alphabet from the words of a corpus, giving the most frequent atoms the lowest symbols.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::alphabet::{AlphabetTables, Block, CharInfo, Class, Run, Symbol, role};
use super::{Piece, fold, unicode};

/// Rarer marks and runs share their class's symbol, so that it is trained for those that training never sees.
const OWN_SYMBOL_COUNT: u64 = 3;
const MAX_CHARS: usize = 48_000;
const MAX_RUNS: usize = 16_000;
const MAX_SYMBOLS: usize = Class::COUNT + MAX_CHARS + MAX_RUNS;

/// The alphabet for a corpus, given as its distinct words with their counts. Its first symbols are those called
/// `inherited`, so that the weights of the model that had them still fit.
pub fn survey(words: &BTreeMap<&str, u64>, inherited: &[String]) -> AlphabetTables {
    let folds = fold::table();
    let folded = |c: char| folds.get(&c).copied().unwrap_or(c);
    let mut tables = AlphabetTables {
        folds: folds.iter().map(|(&from, &to)| [from.into(), to.into()]).collect(),
        names: Class::NAMES
            .map(String::from)
            .into_iter()
            .chain(inherited.iter().skip(Class::COUNT).take(MAX_SYMBOLS - Class::COUNT).cloned())
            .collect(),
        ..AlphabetTables::default()
    };

    let mut counts = BTreeMap::new();
    for (word, count) in words {
        word.chars().for_each(|c| *counts.entry(folded(c)).or_default() += count);
    }
    counts.retain(|&c, count| {
        *count >= OWN_SYMBOL_COUNT || unicode::class_of(c, unicode::role_of(c)) != Class::PUNCTUATION
    });
    let only_char = |name: &str| name.chars().next().filter(|c| c.len_utf8() == name.len());
    let mut symbols = BTreeMap::from_iter(named(&tables).filter_map(|(name, symbol)| Some((only_char(name)?, symbol))));
    counts.retain(|c, _| !symbols.contains_key(c));
    let room = MAX_CHARS.min(MAX_SYMBOLS - tables.names.len());
    symbols.extend(most_frequent(counts, room).map(|c| (c, new_symbol(&mut tables, c.into()))));

    fill_blocks(&mut tables, |c| {
        let (role, folded) = (unicode::role_of(c), folded(c));
        let class = unicode::class_of(folded, role);
        CharInfo { symbol: symbols.get(&folded).copied().unwrap_or(class.symbol()), class: class.0, role }
    });
    add_runs(&mut tables, words);
    tables
}

/// The symbols so far that are no class's.
fn named(tables: &AlphabetTables) -> impl Iterator<Item = (&str, Symbol)> {
    tables.names.iter().zip(0..).map(|(name, symbol)| (&**name, Symbol(symbol))).skip(Class::COUNT)
}

fn most_frequent<T: Ord>(counts: BTreeMap<T, u64>, limit: usize) -> impl Iterator<Item = T> {
    let mut ranked: Vec<_> = counts.into_iter().collect();
    ranked.sort_by_key(|&(_, count)| Reverse(count));
    ranked.into_iter().take(limit).map(|(item, _)| item)
}

fn new_symbol(tables: &mut AlphabetTables, name: String) -> Symbol {
    tables.names.push(name);
    Symbol(tables.names.len() as u16 - 1)
}

fn fill_blocks(tables: &mut AlphabetTables, info: impl Fn(char) -> CharInfo) {
    let mut seen: HashMap<Block, u16> = HashMap::new();
    for page in 0..=u32::from(char::MAX) >> 8 {
        let block: Block =
            std::array::from_fn(|low| char::from_u32(page << 8 | low as u32).map(&info).unwrap_or_default());
        let index = *seen.entry(block).or_insert_with(|| {
            tables.blocks.push(block);
            tables.blocks.len() as u16 - 1
        });
        tables.pages.push(index);
    }
}

fn add_runs(tables: &mut AlphabetTables, words: &BTreeMap<&str, u64>) {
    let alphabet = tables.view();
    let mut counts = BTreeMap::new();
    let mut piece = Piece::default();
    for (word, count) in words {
        piece.read(&alphabet, word);
        for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
            let text = &word[span.range()];
            if atom.symbol == atom.class.symbol()
                && text.starts_with(|c| alphabet.info(c).is(role::LETTER | role::DIGIT))
            {
                *counts.entry(alphabet.fold(text)).or_default() += count;
            }
        }
    }
    let inherited = named(tables).filter(|(name, _)| name.chars().nth(1).is_some());
    let mut runs = BTreeMap::from_iter(inherited.map(|(name, symbol)| (alphabet.run_key(name), symbol)));
    counts.retain(|run, count| *count >= OWN_SYMBOL_COUNT && !runs.contains_key(&alphabet.run_key(run)));
    let room = MAX_RUNS.min(MAX_SYMBOLS - tables.names.len());
    let new: BTreeMap<u64, String> = most_frequent(counts, room).map(|run| (alphabet.run_key(&run), run)).collect();
    runs.extend(new.into_iter().map(|(key, name)| (key, new_symbol(tables, name))));
    tables.runs = runs.into_iter().map(|(key, symbol)| Run { key, symbol: symbol.0.into() }).collect();
}
