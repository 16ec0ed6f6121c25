//! Which member of a record is tagged, and which are added.

#[derive(Clone, Debug)]
pub struct Fields {
    /// Keys joined by dots. A key may hold dots itself.
    pub path: String,
    /// `None` if the records are not written.
    pub output: Option<String>,
    /// The members that are added after that, each named as the flag that asks for it.
    pub(super) extra_members: Vec<&'static str>,
    /// What goes between the last member and the result.
    pub(super) lead_in: String,
}

impl Fields {
    pub fn new(path: String, output: String) -> Self {
        let lead_in = format!(",{}:", serde_json::Value::from(&*output));
        Self { path, output: Some(output), extra_members: Vec::new(), lead_in }
    }

    pub fn read_only(path: String) -> Self {
        Self { path, output: None, extra_members: Vec::new(), lead_in: String::new() }
    }

    pub fn with_extra_members(self, extra_members: Vec<&'static str>) -> Self {
        Self { extra_members, ..self }
    }
}
