//! The SGML that the Penn Chinese Treebank's files have around their sentences.

/// Whether `line` is one tag, such as `<S ID=1>`, or an element with no Chinese, such as `<DOCID>A.1</DOCID>`.
pub fn is_markup(line: &str) -> bool {
    let line = line.trim();
    let is_one_element = line.starts_with('<') && line.ends_with('>') && (line.is_ascii() || !line[1..].contains('<'));
    is_one_element && starts_with_name(&line[1..])
}

/// `line` without the tags at its ends, as in `<S ID=1> 我_PN </S>`.
pub fn inside_tags(line: &str) -> &str {
    let mut line = line.trim();
    while let Some((tag, rest)) = line.strip_prefix('<').and_then(|line| line.split_once('>'))
        && starts_with_name(tag)
        // Not so `</w 书/n >/w` or `<br>/x`.
        && rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '<')
    {
        line = rest.trim_start();
    }
    while let Some((rest, name)) = line.strip_suffix('>').and_then(|line| line.rsplit_once("</"))
        && (rest.is_empty() || rest.ends_with(|c: char| c.is_whitespace() || c == '>'))
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric())
    {
        line = rest.trim_end();
    }
    line
}

fn starts_with_name(tag: &str) -> bool {
    tag.trim_start_matches(['/', '!', '?']).starts_with(|c: char| c.is_ascii_alphabetic())
}
