//! Recognises the header of a table, by the names that people give columns or by how it differs from the rows.

use super::columns::{Columns, Content, MOST_COLUMNS};
use super::fields::KnownTags;

const WORD_NAMES: &str = "word words term terms token keyword keywords entry phrase text name \
    词 词语 词条 词汇 单词 词组 短语 术语 关键词 关键字 名称 詞 詞語 詞條 詞彙 單詞 詞組 短語 術語 關鍵詞 關鍵字 名稱";
const TAG_NAMES: &str = "tag tags pos postag partofspeech nature flag label 词性 词类 标签 标记 詞性 詞類 標籤 標記";
const OTHER_NAMES: &str = "id index no freq frequency count weight score idf lines note notes comment comments remark \
    remarks source description pinyin reading code 序号 编号 词频 频率 频次 次数 权重 备注 说明 注释 来源 释义 拼音 \
    序號 編號 詞頻 頻率 頻次 次數 權重 備註 說明 註釋 來源 釋義 注音";
/// What the Chinese name of a column of numbers ends in.
const QUANTITY_ENDINGS: [char; 10] = ['数', '數', '频', '頻', '率', '量', '重', '值', '次', '分'];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    Word,
    Tag,
    Other,
}

impl Name {
    /// Letter case, spaces and a remark in brackets do not count.
    fn of(cell: &str) -> Option<Self> {
        let before_remark = cell.split(['(', '（']).next().unwrap_or_default();
        let name = String::from_iter(before_remark.chars().filter(|c| c.is_alphanumeric())).to_lowercase();
        let lists = [(Self::Word, WORD_NAMES), (Self::Tag, TAG_NAMES), (Self::Other, OTHER_NAMES)];
        lists.into_iter().find(|(_, names)| names.split(' ').any(|known| known == name)).map(|(kind, _)| kind)
    }
}

/// Whether `row` has a value, and so is neither a title nor a header.
pub fn has_data(row: &[String], tags: &KnownTags) -> bool {
    row.iter().any(|cell| tags.is_plain_field(cell)) && !is_numbering(row)
}

/// pandas calls columns with no names 0, 1, 2.
fn is_numbering(row: &[String]) -> bool {
    let names = row.iter().skip_while(|cell| cell.is_empty());
    row.len() > 1 && names.enumerate().all(|(index, name)| name.parse() == Ok(index))
}

/// Whether `row`, which has no data, is the header of rows with these `columns`.
pub fn is_header(row: &[String], columns: &Columns) -> bool {
    let filled = || row.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
    if filled().count() < 2 {
        let heads_index = columns.word > 0 && filled().any(|(column, _)| column == columns.word);
        return heads_index && row.iter().any(|cell| Name::of(cell) == Some(Name::Word) || cell == "0");
    }
    let content = |column: usize| columns.contents.get(column).copied().unwrap_or(Content::Nothing);
    let differs = |&(column, cell): &(usize, &String)| match content(column) {
        Content::Numbers | Content::KnownTags => true,
        Content::OtherTags => !cell.is_ascii(),
        Content::Text | Content::Nothing => false,
    };
    let differences = filled().filter(differs).count();

    let names_words = filled().any(|(column, cell)| {
        Name::of(cell) == Some(Name::Word) && (column == columns.word || content(column) == Content::Text)
    });
    let names_others = filled().any(|(_, cell)| matches!(Name::of(cell), Some(Name::Tag | Name::Other)));
    let names_quantity =
        filled().any(|(column, cell)| content(column) == Content::Numbers && cell.ends_with(QUANTITY_ENDINGS));
    let is_english = row.iter().all(|cell| cell.is_ascii()) && content(columns.word) == Content::Text;
    let has_latin_over_numbers = is_english && filled().any(|(column, _)| content(column) == Content::Numbers);

    let signs = [names_words, names_others, names_quantity, has_latin_over_numbers];
    is_numbering(row) || differences + signs.into_iter().filter(|&sign| sign).count() >= 2
}

/// Corrects `columns` by the names in `header`.
pub fn apply(header: &[String], columns: &mut Columns) {
    let named = |wanted: Name| (0..header.len()).filter(move |&column| Name::of(&header[column]) == Some(wanted));
    columns.has_header = true;
    // A table may have both a `name` and a `word`, so the likelier name counts.
    let is_vague = |column: &usize| ["name", "text", "名称", "名稱"].contains(&&*header[*column].to_lowercase());
    if let Some(word) = named(Name::Word).min_by_key(is_vague) {
        columns.word = word;
    }
    columns.named_tags = named(Name::Tag).next();
    columns.ignored = named(Name::Other).take(MOST_COLUMNS).collect();
}
