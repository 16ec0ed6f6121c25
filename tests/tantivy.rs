//! The tokenizer in a real tantivy index.

use hanbeam::{Extractor, Tagger, TantivyTokenizer};
use tantivy::collector::DocSetCollector;
use tantivy::query::{Query, QueryParser};
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::snippet::SnippetGenerator;
use tantivy::tokenizer::TokenizerManager;
use tantivy::{Index, Searcher, doc};

const TEXTS: [&str; 5] = [
    "😀 他在北京大学读书。",
    "臺灣的夜市很熱鬧，ＡＢＣ也在。",
    "大学的图书馆在北京。",
    "国务院办公厅发布了通知，见 example.com/notices/",
    "中华人民共和国的首都",
];

struct Library {
    searcher: Searcher,
    field: Field,
    /// With the index's own tokenizer, and with the one for queries.
    parsers: [QueryParser; 2],
}

impl Library {
    fn new() -> Self {
        let indexing = TextFieldIndexing::default().set_tokenizer("hanbeam");
        let indexing = indexing.set_index_option(IndexRecordOption::WithFreqsAndPositions);
        let mut schema = Schema::builder();
        let field = schema.add_text_field("text", TextOptions::default().set_indexing_options(indexing));
        let index = Index::create_in_ram(schema.build());
        let tokenizer = TantivyTokenizer::from(Extractor::new(&Tagger::builder().build().unwrap()));
        let for_queries = TokenizerManager::new();
        for_queries.register("hanbeam", tokenizer.for_queries());
        index.tokenizers().register("hanbeam", tokenizer);
        let mut writer = index.writer_with_num_threads(1, 15_000_000).unwrap();
        for text in TEXTS {
            writer.add_document(doc!(field => text)).unwrap();
        }
        writer.commit().unwrap();
        let parsers =
            [QueryParser::for_index(&index, vec![field]), QueryParser::new(index.schema(), vec![field], for_queries)];
        Self { searcher: index.reader().unwrap().searcher(), field, parsers }
    }

    /// The indices of the texts, which both parsers must agree on.
    fn find(&self, query: &str) -> Vec<u32> {
        let [found, again] = self.parsers.each_ref().map(|parser| {
            let hits = self.searcher.search(&parser.parse_query(query).unwrap(), &DocSetCollector).unwrap();
            let mut found = Vec::from_iter(hits.into_iter().map(|hit| hit.doc_id));
            found.sort_unstable();
            found
        });
        assert_eq!(found, again, "{query}");
        found
    }

    fn highlight(&self, query: &dyn Query, text: &str, most_bytes: usize) -> String {
        let mut generator = SnippetGenerator::create(&self.searcher, query, self.field).unwrap();
        generator.set_max_num_chars(most_bytes);
        generator.snippet(text).to_html()
    }
}

#[test]
fn parts_other_scripts_and_phrases_are_found() {
    let library = Library::new();
    assert_eq!(library.find("北京"), [0, 2]);
    assert_eq!(library.find("大学"), [0, 2]);
    assert_eq!(library.find("台湾 AND 热闹 AND abc"), [1]);
    assert_eq!(library.find("圖書館"), [2]);
    assert_eq!(library.find("\"北京大学读书\""), [0]);
    assert_eq!(library.find("\"北京 大学\""), [0]);
    assert_eq!(library.find("\"共和国的首都\""), [4]);
    assert!(library.find("\"大学北京\"").is_empty());
}

#[test]
fn highlights_fall_on_the_right_characters() {
    let library = Library::new();
    let highlight = |query: &str, text: usize| {
        library.highlight(&*library.parsers[0].parse_query(query).unwrap(), TEXTS[text], 150)
    };
    assert_eq!(highlight("大学", 0), "😀 他在北京<b>大学</b>读书");
    assert_eq!(highlight("台湾 abc", 1), "<b>臺灣</b>的夜市很熱鬧，<b>ＡＢＣ</b>也在");
    assert!(highlight("办公", 3).starts_with("国务院<b>办公</b>厅"));
    assert_eq!(highlight("人民", 4), "中华<b>人民</b>共和国的首都");
}

#[test]
fn a_snippet_may_end_anywhere() {
    let library = Library::new();
    for text in TEXTS {
        let query = library.parsers[0].parse_query(&format!("\"{text}\"")).unwrap();
        for most_bytes in 21..80 {
            assert!(library.highlight(&*query, text, most_bytes).contains("<b>"));
        }
    }
}
