//! Text within a link.
//!
//! Browsers and chat programs add and remove percent-encoding as they please, so it cannot tell a
//! separator from a character of a title. Links use it only beyond ASCII, and write `~2C` for the
//! ASCII characters that would mean something.

use super::content::damaged;
use crate::input::Result;

/// `text` with nothing left but letters, digits, hyphens, inner underscores and the `plain` marks.
pub fn escape(text: &str, plain: &str) -> String {
    let bytes = text.as_bytes();
    let is_letter = |i: usize| bytes.get(i).is_some_and(u8::is_ascii_alphanumeric);
    let mut escaped = String::new();
    for (i, &byte) in bytes.iter().enumerate() {
        let within_word = byte == b'_' && is_letter(i.wrapping_sub(1)) && is_letter(i + 1);
        match byte {
            b' ' => escaped.push('+'),
            0x80.. => escaped += &format!("%{byte:02X}"),
            _ if is_letter(i) || within_word || byte == b'-' || plain.contains(byte as char) => {
                escaped.push(byte as char);
            }
            _ => escaped += &format!("~{byte:02X}"),
        }
    }
    escaped
}

/// Escapes the first character of an ASCII word too, so that the word loses its special meaning.
pub fn disguise(word: &str) -> String {
    let (first, rest) = word.split_at(1);
    format!("~{:02X}{rest}", first.replace('+', " ").as_bytes()[0])
}

pub fn unescape(token: &str) -> String {
    String::from_utf8_lossy(&decode_hex(token.replace('+', " ").as_bytes(), b'~')).into_owned()
}

/// Removes what mail, HTML and percent-encoding, even repeated, did to a fragment.
pub fn undo_transport(fragment: &str) -> Result<String> {
    let mut text = fragment.replace(['\r', '\n', '\t'], "").replace("&amp;", "&");
    if text.contains("&v=") {
        // The separators came through as they are, so an encoded one is part of somebody's text.
        text = text.replace("%26", "~26");
    }
    let bytes = (0..3).fold(text.into_bytes(), |bytes, _| decode_hex(&bytes, b'%'));
    String::from_utf8(bytes)
        .map_err(|_| damaged("it is cut off, or changed, in the middle of a character"))
}

/// Replaces each `mark` that has two hexadecimal digits after it by that byte. A tilde stands only
/// for ASCII.
fn decode_hex(bytes: &[u8], mark: u8) -> Vec<u8> {
    let digit = |i: usize| char::from(*bytes.get(i)?).to_digit(16);
    let mut decoded = Vec::with_capacity(bytes.len());
    let mut i = 0;
    while let Some(&byte) = bytes.get(i) {
        let (byte, length) = match (digit(i + 1), digit(i + 2)) {
            (Some(high), Some(low)) if byte == mark && (mark == b'%' || high < 8) => {
                ((16 * high + low) as u8, 3)
            }
            _ => (byte, 1),
        };
        decoded.push(byte);
        i += length;
    }
    decoded
}
