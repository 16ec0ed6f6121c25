//! Which member of a record is tagged, and which are added.

#[derive(Clone, Debug)]
pub struct Fields {
    /// Keys joined by dots. A key may hold dots itself.
    pub path: String,
    pub output: String,
    /// Whether a member `nbest` is added too.
    pub(super) adds_nbest: bool,
    /// What goes between the last member and the result.
    pub(super) lead_in: String,
}

impl Fields {
    pub fn new(path: String, output: String) -> Self {
        let lead_in = format!(",{}:", serde_json::Value::from(&*output));
        Self { path, output, adds_nbest: false, lead_in }
    }

    pub fn with_nbest(self, adds_nbest: bool) -> Self {
        Self { adds_nbest, ..self }
    }
}
