//! The errors that clients are told of, apart from how any protocol spells them.

/// The kind of an error. Clients see its name.
#[derive(Clone, Copy, Debug, strum::EnumCount, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Code {
    TooLarge,
    Busy,
    Idle,
    BadRequest,
    UnknownModel,
    Internal,
    // Only over HTTP.
    Unauthorized,
    NotFound,
    MethodNotAllowed,
    UnsupportedMediaType,
    HeadersTooLarge,
}

impl Code {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// An error that takes the place of a reply.
#[derive(Clone)]
pub struct Refusal {
    pub code: Code,
    pub message: String,
}

impl Refusal {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(Code::BadRequest, message)
    }

    pub fn too_large(max_request: usize) -> Self {
        Self::new(Code::TooLarge, format!("the request is over --max-request, {max_request} bytes"))
    }
}
