//! Lines of settings, and comments that no name can break out of.

use super::system::System;

const WIDTH: usize = 100;

pub struct Text {
    system: System,
    text: String,
}

impl Text {
    pub fn new(system: System) -> Self {
        Self { system, text: String::new() }
    }

    pub fn line(&mut self, indent: usize, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(indent));
    }

    pub fn comment(&mut self, indent: usize, words: &str) {
        self.marked_comment(indent, "", words);
    }

    /// A comment that is an entry of a list.
    pub fn item(&mut self, words: &str) {
        self.marked_comment(0, "* ", words);
    }

    fn marked_comment(&mut self, indent: usize, mark: &str, words: &str) {
        let (opening, closing) = match self.system {
            System::Haproxy | System::Nginx => ("#", ""),
            System::Tomcat => ("<!--", " -->"),
            System::Tower => ("//", ""),
        };
        let mut words: String = words.chars().map(harmless).collect();
        // XML allows no two hyphens in a comment, and a server may expand ${…} anywhere in its file.
        while self.system == System::Tomcat && (words.contains("--") || words.contains("${")) {
            words = words.replace("--", "- -").replace("${", "$ {");
        }
        let hanging = " ".repeat(mark.len());
        for (index, line) in wrapped(&words).iter().enumerate() {
            let lead = if index == 0 { mark } else { &hanging };
            self.line(indent, &format!("{opening} {lead}{line}{closing}"));
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// A space for whatever could end a line, join it to the next, or turn its text around.
fn harmless(c: char) -> char {
    let is_format =
        matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    if c.is_control() || c.is_whitespace() || c == '\\' || is_format { ' ' } else { c }
}

fn wrapped(words: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        // nginx refuses a file with a very long comment.
        let word = &word[..word.floor_char_boundary(WIDTH)];
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
