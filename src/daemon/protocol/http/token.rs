//! The secret that `--http-token-file` holds. It has no way to be printed.

use subtle::ConstantTimeEq;

use crate::error::{Error, Result};

/// It must fit in a request's headers.
const MAX_BYTES: usize = 4096;

pub struct BearerToken(Box<[u8]>);

impl BearerToken {
    /// From the text of the file `name`. No error quotes it.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
        let (number, token) = lines.next().ok_or_else(|| Error::Invalid(format!("{name}: the file has no token")))?;
        if let Some((number, _)) = lines.next() {
            return Err(Error::line(name, number, "the file must hold only the token, and this is a second line"));
        }
        if token.len() > MAX_BYTES || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            let cause = format!("a token is up to {MAX_BYTES} ASCII letters, digits and marks, with no spaces");
            return Err(Error::line(name, number, cause));
        }
        Ok(Self(token.as_bytes().into()))
    }

    /// The time that it takes shows at most the token's length.
    pub(super) fn is_in(&self, authorization: Option<&[u8]>) -> bool {
        const SCHEME: &[u8] = b"bearer ";
        let Some((scheme, token)) = authorization.and_then(|value| value.split_at_checked(SCHEME.len())) else {
            return false;
        };
        scheme.eq_ignore_ascii_case(SCHEME) && token.trim_ascii().ct_eq(&self.0).into()
    }
}
