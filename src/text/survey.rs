//! Builds an alphabet from the words of a corpus, giving the most frequent atoms the lowest symbols.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::alphabet::{AlphabetTables, Block, CharInfo, Class, Run, Symbol, role};
use super::{Piece, fold, unicode};

/// Rarer marks and runs share their class's symbol, so that it is trained for those that training never sees.
const OWN_SYMBOL_COUNT: u64 = 3;
const MAX_CHARS: usize = 48_000;
const MAX_RUNS: usize = 16_000;

/// The alphabet for a corpus, given as its distinct words with their counts.
pub fn survey(words: &BTreeMap<&str, u64>) -> AlphabetTables {
    let folds = fold::table();
    let folded = |c: char| folds.get(&c).copied().unwrap_or(c);
    let mut tables = AlphabetTables {
        folds: folds.iter().map(|(&from, &to)| [from.into(), to.into()]).collect(),
        names: Class::NAMES.map(String::from).into(),
        ..AlphabetTables::default()
    };

    let mut counts = BTreeMap::new();
    for (word, count) in words {
        word.chars().for_each(|c| *counts.entry(folded(c)).or_default() += count);
    }
    counts.retain(|&c, count| {
        *count >= OWN_SYMBOL_COUNT || unicode::class_of(c, unicode::role_of(c)) != Class::PUNCTUATION
    });
    let symbols: BTreeMap<char, Symbol> =
        most_frequent(counts, MAX_CHARS).map(|c| (c, new_symbol(&mut tables, c.into()))).collect();

    fill_blocks(&mut tables, |c| {
        let (role, folded) = (unicode::role_of(c), folded(c));
        let class = unicode::class_of(folded, role);
        CharInfo { symbol: symbols.get(&folded).copied().unwrap_or(class.symbol()), class: class.0, role }
    });
    add_runs(&mut tables, words);
    tables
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
    counts.retain(|_, count| *count >= OWN_SYMBOL_COUNT);
    let keyed: BTreeMap<u64, String> =
        most_frequent(counts, MAX_RUNS).map(|run| (alphabet.run_key(&run), run)).collect();
    for (key, name) in keyed {
        let symbol = new_symbol(tables, name).0.into();
        tables.runs.push(Run { key, symbol });
    }
}
