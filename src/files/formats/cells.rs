//! A line to cells, with the quotes of RFC 4180.

use std::ops::Range;

use crate::files::TimeUnit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    /// The whole line is one cell.
    None,
    Byte(u8),
    /// Any run of white space. A unit stays with the cell before it.
    Spaces,
}

pub const COMMA: Separator = Separator::Byte(b',');
pub const SEMICOLON: Separator = Separator::Byte(b';');
pub const TAB: Separator = Separator::Byte(b'\t');

#[derive(Clone, Copy, PartialEq)]
pub enum Quotes {
    Closed,
    /// A quoted cell may go on in the next line. For now its quote counts as an ordinary character.
    Open,
    /// Text follows a closing quote.
    Stray,
}

impl Separator {
    /// Replaces `cells` with the places of the cells of `line`.
    pub fn split(self, line: &str, cells: &mut Vec<Range<usize>>) -> Quotes {
        cells.clear();
        match self {
            Self::None => cells.push(0..line.len()),
            Self::Spaces => split_at_spaces(line, cells),
            Self::Byte(separator) => return split_at(separator, line.as_bytes(), cells),
        }
        Quotes::Closed
    }

    /// The cells of a line, where speed does not matter.
    pub fn cells(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        self.split(line, &mut cells);
        cells.into_iter().map(|place| content(&line[place])).collect()
    }
}

/// A cell without its padding and quotes.
pub fn content(cell: &str) -> &str {
    let bytes = cell.as_bytes();
    if [bytes.first(), bytes.last()].iter().flatten().all(|byte| byte.is_ascii_alphanumeric()) {
        return cell;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\0')
}

fn split_at(separator: u8, line: &[u8], cells: &mut Vec<Range<usize>>) -> Quotes {
    let mut quotes = Quotes::Closed;
    let mut start = 0;
    let mut at = 0;
    while let Some(step) = line[at..].iter().position(|&byte| byte == separator || byte == b'"') {
        at += step + 1;
        if line[at - 1] == separator {
            cells.push(start..at - 1);
            start = at;
        } else if line[start..at - 1].iter().rev().all(|&byte| byte == b' ') {
            let Some(length) = quoted_length(&line[at..]) else {
                quotes = Quotes::Open;
                continue;
            };
            at += length;
            let next = line[at..].iter().find(|&&byte| byte != b' ');
            if quotes == Quotes::Closed && next.is_some_and(|&next| next != separator) {
                quotes = Quotes::Stray;
            }
        }
    }
    cells.push(start..line.len());
    quotes
}

/// How far it is to just past the closing quote. Two quotes in a row stand for one.
fn quoted_length(rest: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr::memchr(b'"', &rest[at..])? + 1;
        if rest.get(at) != Some(&b'"') {
            return Some(at);
        }
        at += 1;
    }
}

fn split_at_spaces(line: &str, cells: &mut Vec<Range<usize>>) {
    let mut start = 0;
    let mut after_digit = false;
    for piece in line.split_inclusive(char::is_whitespace) {
        let word = piece.trim_end();
        let place = start..start + word.len();
        start += piece.len();
        if word.is_empty() {
            continue;
        }
        let is_unit = (after_digit || word.starts_with(['(', '[']))
            && !word.ends_with(|c: char| c.is_ascii_digit())
            && TimeUnit::parse(word.trim_matches(['(', ')', '[', ']'])).is_some();
        match cells.last_mut() {
            Some(before) if is_unit => before.end = place.end,
            _ => cells.push(place),
        }
        after_digit = word.ends_with(|c: char| c.is_ascii_digit());
    }
}
