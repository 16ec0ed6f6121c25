//! Recognises the header of a table, by the names that people give columns or by how it differs from the rows.

use super::cells::Separator;
use super::columns::{Columns, Content, MOST_COLUMNS};
use super::fields::{KnownTags, is_integer};

const WORD_NAMES: &str = "word words term terms token keyword keywords entry phrase text name \
    词 词语 词条 词汇 单词 词组 短语 术语 关键词 关键字 名称 詞 詞語 詞條 詞彙 單詞 詞組 短語 術語 關鍵詞 關鍵字 名稱";
const TAG_NAMES: &str = "tag tags pos postag partofspeech nature flag label 词性 词类 标签 标记 詞性 詞類 標籤 標記";
const OTHER_NAMES: &str = "id index no freq frequency count weight score idf lines note notes comment comments remark \
    remarks source description pinyin reading code 序号 编号 词频 频率 频次 次数 权重 备注 说明 注释 来源 释义 拼音 \
    序號 編號 詞頻 頻率 頻次 次數 權重 備註 說明 註釋 來源 釋義 注音";
/// These may hold tags, or anything else.
const CLASS_NAMES: &str = "type kind class category domain 类型 类别 分类 种类 领域 類型 類別 分類 種類 領域";
/// How far down a header may be, under a title.
const MOST_TITLE_LINES: usize = 8;
/// A cell that one row in this many has is a value, not a name.
const ROWS_PER_VALUE: usize = 10;
/// What the Chinese name of a column of numbers ends in.
const QUANTITY_ENDINGS: [char; 10] = ['数', '數', '频', '頻', '率', '量', '重', '值', '次', '分'];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Word,
    Tag,
    Class,
    Other,
}

impl Name {
    /// Letter case, spaces and a remark in brackets do not count.
    fn of(cell: &str) -> Option<Self> {
        let before_remark = cell.split(['(', '（']).next().unwrap_or_default();
        let name = String::from_iter(before_remark.chars().filter(|c| c.is_alphanumeric())).to_lowercase();
        let lists =
            [(Self::Word, WORD_NAMES), (Self::Tag, TAG_NAMES), (Self::Class, CLASS_NAMES), (Self::Other, OTHER_NAMES)];
        lists.into_iter().find(|(_, names)| names.split(' ').any(|known| known == name)).map(|(kind, _)| kind)
    }
}

pub struct Header {
    pub line: u64,
    pub cells: Vec<String>,
    /// It has no name that is known, so it may as well be an entry with odd cells.
    pub may_be_entry: bool,
}

impl Header {
    /// The header among a table's `rows`, which are on these `lines`, and the columns under it.
    pub fn find(
        rows: &[Vec<String>],
        lines: &[u64],
        separator: Separator,
        tags: &KnownTags,
    ) -> Option<(Self, Columns)> {
        let filled = |row: &Vec<String>| row.iter().filter(|cell| !cell.is_empty()).count();
        for (index, row) in rows.iter().enumerate().take(MOST_TITLE_LINES).take_while(|(_, row)| !has_data(row, tags)) {
            let body = &rows[index + 1..];
            let is_under_titles = rows[..index].iter().all(|title| filled(title) < filled(row));
            let heads_nothing = body.is_empty() && lines[index] > 1;
            if !is_under_titles || heads_nothing || recurs(row, body) {
                continue;
            }
            let mut names = row.clone();
            // R writes no name above the rows' numbers.
            if body.iter().all(|cells| cells.len() == row.len() + 1 && is_integer(&cells[0])) && !body.is_empty() {
                names.insert(0, String::new());
            }
            let mut columns = Columns::of(body, separator, tags);
            let signs = Signs::of(&names, &columns);
            if signs.are_enough() {
                apply(&names, &mut columns);
                return Some((
                    Self { line: lines[index], cells: row.clone(), may_be_entry: signs.names == 0 },
                    columns,
                ));
            }
        }
        None
    }
}

/// Whether a cell of `row` is also a value in its column.
fn recurs(row: &[String], body: &[Vec<String>]) -> bool {
    let shares_cell =
        |other: &Vec<String>| row.iter().zip(other).skip(1).any(|(name, cell)| !name.is_empty() && name == cell);
    let others = || body.iter().filter(|&other| other != row);
    others().filter(|other| shares_cell(other)).count() * ROWS_PER_VALUE > others().count()
}

/// Whether `row` has a value, and so is neither a title nor a header.
fn has_data(row: &[String], tags: &KnownTags) -> bool {
    row.iter().any(|cell| tags.is_plain_field(cell)) && !is_numbering(row)
}

/// pandas calls columns with no names 0, 1, 2.
fn is_numbering(row: &[String]) -> bool {
    let names = row.iter().skip_while(|cell| cell.is_empty());
    row.len() > 1 && names.enumerate().all(|(index, name)| name.parse() == Ok(index))
}

/// What suggests that a row with no data is a header. One sign alone may be an odd cell, or a word such as 词语.
struct Signs {
    /// How many kinds of name it has: for the words, for other columns, for quantities.
    names: usize,
    /// How many of its cells are not what their columns hold.
    differences: usize,
}

impl Signs {
    const ENOUGH: usize = 2;

    fn of(row: &[String], columns: &Columns) -> Self {
        let filled = || row.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        let content = |column: usize| columns.contents.get(column).copied().unwrap_or(Content::Nothing);
        let differs = |&(column, cell): &(usize, &String)| match content(column) {
            Content::Numbers | Content::KnownTags => true,
            Content::OtherTags => !cell.is_ascii(),
            Content::Text | Content::Nothing => false,
        };
        let names_words = filled().any(|(column, cell)| {
            Name::of(cell) == Some(Name::Word) && (column == columns.word || content(column) == Content::Text)
        });
        let names_others = filled().any(|(_, cell)| Name::of(cell).is_some_and(|name| name != Name::Word));
        let over_numbers = || filled().filter(|&(column, _)| content(column) == Content::Numbers);
        let is_english = row.iter().all(|cell| cell.is_ascii()) && content(columns.word) == Content::Text;
        let names_quantity = over_numbers().any(|(_, cell)| is_english || cell.ends_with(QUANTITY_ENDINGS));
        let leaves_index_unnamed = columns.word > 0 && row[0].is_empty();

        let names = [names_words, names_others, names_quantity].into_iter().filter(|&has| has).count();
        Self {
            names: if is_numbering(row) { Self::ENOUGH } else { names },
            differences: filled().filter(differs).count() + usize::from(leaves_index_unnamed),
        }
    }

    fn are_enough(&self) -> bool {
        self.names + self.differences >= Self::ENOUGH
    }
}

/// Corrects `columns` by the names in `header`.
fn apply(header: &[String], columns: &mut Columns) {
    let names = Vec::from_iter(header.iter().take(MOST_COLUMNS).map(|cell| Name::of(cell)));
    let named = |wanted: Name| (0..names.len()).filter(|&column| names[column] == Some(wanted)).collect::<Vec<_>>();
    let holds = |column: usize, content: Content| columns.contents.get(column) == Some(&content);

    // A `name` may be of something else, so it yields to a `word`, and to Chinese in another column.
    let is_vague = |column: &usize| ["name", "text", "名称", "名稱"].contains(&&*header[*column].to_lowercase());
    let yields =
        |column: &usize| is_vague(column) && !holds(*column, Content::Text) && holds(columns.word, Content::Text);
    let word = named(Name::Word).into_iter().filter(|column| !yields(column)).min_by_key(is_vague);

    let may_hold_tags = |&column: &usize| match names[column] {
        Some(name) => name == Name::Class,
        None => holds(column, Content::KnownTags) || is_integer(&header[column]),
    };
    columns.ignored = (0..names.len()).filter(|column| !may_hold_tags(column)).collect();
    columns.word = word.unwrap_or(columns.word);
    columns.named_tags = named(Name::Tag).first().copied();
    columns.has_header = true;
}
