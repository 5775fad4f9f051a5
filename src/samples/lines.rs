//! Pieces of text to numbered lines, which end in LF, CR LF or CR.

use super::options::{Reading, Stop};

const LINE_BYTES: usize = 4_000_000;

#[derive(Default)]
pub struct Lines {
    /// The start of a line whose end has not come yet.
    unfinished: String,
    finished: u32,
    after_return: bool,
}

impl Lines {
    /// Calls `take` with the number and the text of each line that `text` completes.
    pub fn push(
        &mut self,
        text: &str,
        mut take: impl FnMut(u32, &str) -> Reading<()>,
    ) -> Reading<()> {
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
                take(self.finished, tidy(piece))?;
            } else {
                self.unfinished.push_str(piece);
                take(self.finished, tidy(&self.unfinished))?;
                self.unfinished.clear();
            }
        }
        self.check_length(&text[start..])?;
        self.unfinished.push_str(&text[start..]);
        Ok(())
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
