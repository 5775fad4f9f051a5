//! Bytes to text, in the encodings that editors, shells and spreadsheets save.
//!
//! A byte-order mark decides. Without one, zeros at every other byte mean UTF-16. Anything else is
//! UTF-8, and a byte that cannot be is Windows-1252, so a stream never has to be read twice. These few
//! decoders are written out because a general library would put its East Asian tables into the download.

use super::{Error, Result};

/// How many bytes decide the encoding, and whether the file is text at all.
const OPENING: usize = 1024;

/// Windows-1252 from 0x80 to 0x9F. Its other bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The text of a whole file, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut decoder = Decoder::default();
    let mut text = String::new();
    decoder.push(bytes, &mut text)?;
    decoder.finish(&mut text)?;
    // DOS tools end a file with Ctrl-Z, and some editors add a second mark.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned())
}

/// Decodes a file piece by piece. The text does not depend on where the pieces are cut.
#[derive(Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// The opening of the file until that is complete, then the start of a character that was cut.
    held: Vec<u8>,
}

impl Decoder {
    /// Appends to `text` the characters that `bytes` complete.
    pub fn push(&mut self, bytes: &[u8], text: &mut String) -> Result<()> {
        self.held.extend_from_slice(bytes);
        if self.encoding.is_none() && self.held.len() < OPENING {
            return Ok(());
        }
        self.drain(text, false)
    }

    /// Appends what is left at the end of the file.
    pub fn finish(&mut self, text: &mut String) -> Result<()> {
        self.drain(text, true)
    }

    fn drain(&mut self, text: &mut String, last: bool) -> Result<()> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => {
                let (encoding, mark) = recognize(&self.held[..self.held.len().min(OPENING)])?;
                self.held.drain(..mark);
                *self.encoding.insert(encoding)
            }
        };
        let used = encoding.decode(&self.held, text, last);
        self.held.drain(..used);
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

/// The encoding of a file that opens so, and the length of its byte-order mark.
fn recognize(opening: &[u8]) -> Result<(Encoding, usize)> {
    let refuse = |what: &str| Err(Error::new(format!("the file is {what}")));
    let zeros = |from: usize| opening.iter().skip(from).step_by(2).filter(|&&b| b == 0).count();
    let is_wide =
        |high: usize| 4 * zeros(high) > opening.len() && zeros(high) > 8 * zeros(1 - high);
    let (encoding, mark) = match opening {
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            return refuse("compressed binary data, not text: unpack it first");
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refuse("a binary workbook or archive, not text: save it as CSV, or unpack it");
        }
        [0xef, 0xbb, 0xbf, ..] => (Encoding::Bytes, 3),
        [0xff, 0xfe, 0, 0, ..] => (Encoding::Utf32 { big_endian: false }, 4),
        [0, 0, 0xfe, 0xff, ..] => (Encoding::Utf32 { big_endian: true }, 4),
        [0xff, 0xfe, ..] => (Encoding::Utf16 { big_endian: false }, 2),
        [0xfe, 0xff, ..] => (Encoding::Utf16 { big_endian: true }, 2),
        _ if is_wide(1) => (Encoding::Utf16 { big_endian: false }, 0),
        _ if is_wide(0) => (Encoding::Utf16 { big_endian: true }, 0),
        _ => (Encoding::Bytes, 0),
    };
    let mut text = String::new();
    encoding.decode(&opening[mark..], &mut text, false);
    // Logs hold escapes for colour and a stray zero, but hardly any other control character.
    let controls = text.bytes().filter(|b| matches!(b, 0..=8 | 14..=25 | 28..=31)).count();
    if controls > 1 && 50 * controls > text.len() {
        return refuse("binary, not text");
    }
    Ok((encoding, mark))
}

impl Encoding {
    /// Appends to `text`, and returns how many bytes it used: all but a character that is cut short,
    /// unless these are the `last` bytes.
    fn decode(self, bytes: &[u8], text: &mut String, last: bool) -> usize {
        let used = match self {
            Self::Bytes => return decode_bytes(bytes, text, last),
            Self::Utf16 { big_endian } => {
                let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                let mut units = bytes.as_chunks::<2>().0;
                if let [whole @ .., end] = units
                    && (0xd800..0xdc00).contains(&unit(*end))
                {
                    units = whole;
                }
                let characters = char::decode_utf16(units.iter().copied().map(unit));
                text.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
                2 * units.len()
            }
            Self::Utf32 { big_endian } => {
                let unit = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                let units = bytes.as_chunks::<4>().0;
                let characters = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
                text.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
                4 * units.len()
            }
        };
        if last && used < bytes.len() {
            text.push(char::REPLACEMENT_CHARACTER);
            return bytes.len();
        }
        used
    }
}

fn decode_bytes(bytes: &[u8], text: &mut String, last: bool) -> usize {
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return bytes.len();
    }
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        used += chunk.valid().len();
        if !last && used + chunk.invalid().len() == bytes.len() {
            break;
        }
        text.extend(chunk.invalid().iter().map(|&byte| match byte {
            0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
            _ => char::from(byte),
        }));
        used += chunk.invalid().len();
    }
    used
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encodings(text: &str) -> Vec<Vec<u8>> {
        let forms = |text: &str| -> [Vec<u8>; 3] {
            [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            ]
        };
        let marked = format!("\u{feff}{text}");
        let wide = [u32::to_le_bytes, u32::to_be_bytes]
            .map(|order| marked.chars().map(u32::from).flat_map(order).collect());
        forms(text).into_iter().chain(forms(&marked)).chain(wide).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text_wherever_it_is_cut() {
        for text in ["7".to_owned(), "{\"title\": \"Café 一 at 20 µs 🙂\"}\r\n".repeat(60)] {
            for bytes in encodings(&text) {
                assert_eq!(decode(&bytes).unwrap(), text);
                let mut decoder = Decoder::default();
                let mut pieces = String::new();
                bytes.chunks(1).for_each(|byte| decoder.push(byte, &mut pieces).unwrap());
                decoder.finish(&mut pieces).unwrap();
                assert_eq!(pieces, text);
            }
        }
    }

    #[test]
    fn what_is_not_utf_8_is_windows_1252() {
        assert_eq!(decode(b"20 \xb5s \x96 \x80 \x9f caf\xe9").unwrap(), "20 µs – € Ÿ café");
    }

    #[test]
    fn binary_files_are_refused() {
        let every_byte: Vec<u8> = (1..=255).collect();
        for bytes in [&b"\x89PNG\r\n\x1a\n\0\0\0\r"[..], b"\x1f\x8b\x08", &[0; 64], &every_byte] {
            assert!(decode(bytes).unwrap_err().to_string().contains("binary"));
        }
    }
}
