//! The page at `/`, whose files are built in.

pub struct File {
    path: &'static str,
    pub content_type: &'static str,
    pub text: &'static str,
}

static FILES: [File; 3] = [
    File { path: "/", content_type: "text/html; charset=utf-8", text: include_str!("index.html") },
    File { path: "/page.css", content_type: "text/css; charset=utf-8", text: include_str!("page.css") },
    File { path: "/page.js", content_type: "text/javascript; charset=utf-8", text: include_str!("page.js") },
];

/// A browser then runs and loads only these files, and lets no other page frame them.
pub const HEADERS: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; \
    connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n";

pub fn file(path: &str) -> Option<&'static File> {
    FILES.iter().find(|file| file.path == path)
}
