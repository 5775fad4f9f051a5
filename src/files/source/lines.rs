//! Pieces of text to numbered lines, which end in LF, CR LF or CR.

use crate::files::options::{Reading, Stop};

const LINE_BYTES: usize = 4_000_000;

#[derive(Default)]
pub struct Lines {
    /// The start of a line whose end has not come yet.
    unfinished: String,
    finished: u32,
    after_return: bool,
    /// Whether the text so far has a terminal's escape character.
    has_escapes: bool,
}

impl Lines {
    /// Calls `take` with the number and the text of each line that `text` completes.
    pub fn push(
        &mut self,
        text: &str,
        mut take: impl FnMut(u32, &str) -> Reading<()>,
    ) -> Reading<()> {
        self.has_escapes |= memchr::memchr(0x1b, text.as_bytes()).is_some();
        let has_escapes = self.has_escapes;
        let mut take = |number: u32, line: &str| {
            if has_escapes {
                take(number, &without_colours(tidy(line)))
            } else {
                take(number, tidy(line))
            }
        };
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()) {
            let piece = &text[start..end];
            start = end + 1;
            let is_return = text.as_bytes()[end] == b'\r';
            let after_return = std::mem::replace(&mut self.after_return, is_return);
            if after_return && !is_return && piece.is_empty() && self.unfinished.is_empty() {
                continue;
            }
            self.check_length(piece)?;
            self.finished += 1;
            if self.unfinished.is_empty() {
                take(self.finished, piece)?;
            } else {
                self.unfinished.push_str(piece);
                take(self.finished, &self.unfinished)?;
                self.unfinished.clear();
            }
        }
        self.check_length(&text[start..])?;
        self.unfinished.push_str(&text[start..]);
        Ok(())
    }

    /// The lines that have ended so far.
    pub fn count(&self) -> u32 {
        self.finished
    }

    fn check_length(&self, piece: &str) -> Reading<()> {
        if self.unfinished.len() + piece.len() <= LINE_BYTES {
            return Ok(());
        }
        Err(Stop::refuse(format!(
            "line {} is longer than the limit of {} MB: put each time or record on a line of its own",
            self.finished + 1,
            LINE_BYTES / 1_000_000
        )))
    }
}

/// A line without the marks that open and close a file, which joined files have in their midst.
fn tidy(line: &str) -> &str {
    let line = line.strip_prefix('\u{feff}').unwrap_or(line);
    line.strip_suffix('\u{1a}').unwrap_or(line)
}

/// A line without the codes, such as ESC [ 1 ; 32 m, that colour it in a terminal.
fn without_colours(line: &str) -> String {
    let mut pieces = line.split("\x1b[");
    let first = pieces.next();
    let rest = pieces.map(|piece| {
        let after = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        after.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(piece)
    });
    first.into_iter().chain(rest).collect()
}
