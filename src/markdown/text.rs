//! Plain text in Markdown, where it can neither leave its place nor become markup.

/// One line that reads as `text` in a paragraph, a heading, a list or a cell.
pub fn escaped(text: &str) -> String {
    let is_gap = |c: char| {
        c.is_control()
            || c.is_whitespace()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let line = text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    let mut written = String::new();
    for (at, c) in line.char_indices() {
        let before = &line[..at];
        let after = &line[at + c.len_utf8()..];
        match c {
            '&' => written += "&amp;",
            // A target's <= opens no tag. Not every dialect lets a backslash escape one that could.
            '<' if !after.starts_with('=') || after.contains('>') => written += "&lt;",
            _ if is_markup(before, c, after) => written.extend(['\\', c]),
            _ => written.push(c),
        }
    }
    written
}

/// Whether a character could have a meaning where it stands. The rest stay bare, so that the source reads well.
fn is_markup(before: &str, c: char, after: &str) -> bool {
    let numbers_a_list = || {
        before.bytes().all(|byte| byte.is_ascii_digit())
            && (after.is_empty() || after.starts_with(' '))
    };
    match c {
        '\\' | '`' | '*' | '[' | ']' | '|' | '#' | '~' | '$' | '{' | '}' => true,
        '_' => {
            !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric))
        }
        '-' | '+' | '>' | '=' => before.is_empty(),
        ')' => numbers_a_list(),
        // Addresses become links by themselves.
        '.' => {
            numbers_a_list()
                || before.bytes().rev().take(3).map(|byte| byte.to_ascii_lowercase()).eq(*b"www")
        }
        ':' => after.starts_with("//"),
        '@' => !after.starts_with(|next: char| next.is_ascii_digit()),
        _ => false,
    }
}

/// A table of plain text.
pub fn table(header: &[&str], lines: Vec<Vec<String>>) -> String {
    fn line(cells: &[impl AsRef<str>]) -> String {
        let cells: Vec<String> = cells.iter().map(|cell| escaped(cell.as_ref())).collect();
        format!("| {} |", cells.join(" | "))
    }
    let rule = "|---".repeat(header.len()) + "|";
    let body = lines.iter().map(|cells| line(cells));
    [line(header), rule].into_iter().chain(body).collect::<Vec<_>>().join("\n")
}

/// An address, as it may stand between a link's brackets.
pub fn destination(address: &str) -> String {
    let written = |byte: u8| match byte.is_ascii_graphic() && !b"()<>\\\"`|".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    address.bytes().map(written).collect()
}
