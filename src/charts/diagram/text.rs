//! A line of text that stays within its room, in whatever font the reader has.

use super::Point;

/// A line whose estimated width is above this share of its room is held to that width.
const TIGHT: f64 = 0.75;

/// Which part of a line is left out if it is too long.
#[derive(Clone, Copy)]
pub enum Cut {
    End,
    /// Names that are alike often differ only in their endings.
    Middle,
}

/// About how wide a letter is, as a share of the font's size.
fn width_of(letter: char) -> f64 {
    match letter {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' | '’' | '!' | '|' | ' ' | '\u{a0}' => {
            0.29
        }
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 0.4,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '…' => 0.92,
        // Combining accents and joiners.
        '\u{300}'..='\u{36f}' | '\u{200b}'..='\u{200d}' | '\u{fe00}'..='\u{fe0f}' => 0.0,
        '\u{1f000}'.. => 1.25,
        '\u{1100}'.. => 1.0,
        _ if letter.is_uppercase() => 0.7,
        _ => 0.58,
    }
}

/// As many of the letters as fit in `room`, which is in units of the font's size.
fn fitting(letters: impl Iterator<Item = char>, mut room: f64) -> Vec<char> {
    let fits = |letter: &char| {
        room -= width_of(*letter);
        room >= 0.0
    };
    letters.take_while(fits).collect()
}

fn width(words: &str) -> f64 {
    words.chars().map(width_of).sum()
}

fn shortened(words: &str, room: f64, cut: Cut) -> String {
    if width(words) <= room {
        return words.to_owned();
    }
    let room = room - width_of('…');
    let for_ending = match cut {
        Cut::End => 0.0,
        Cut::Middle => 0.4 * room,
    };
    let start = fitting(words.chars(), room - for_ending);
    let ending = fitting(words.chars().rev(), for_ending);
    start.into_iter().chain(['…']).chain(ending.into_iter().rev()).collect()
}

/// An SVG element. `paint` holds further attributes.
pub fn line(at: Point, size: f64, paint: &str, words: &str, room: f64, cut: Cut) -> String {
    // XML has no way to write these.
    let words =
        words.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    let shown = shortened(&words, room / size, cut);
    let length = size * width(&shown);
    let held = match length > TIGHT * room {
        true => format!(r#" textLength="{length:.1}" lengthAdjust="spacingAndGlyphs""#),
        false => String::new(),
    };
    let shown = shown.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        r#"<text x="{:.1}" y="{:.1}" font-size="{size}" {paint}{held}>{shown}</text>"#,
        at.x, at.y
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_its_ends_and_fits() {
        assert_eq!(shortened("db", 9.0, Cut::Middle), "db");
        assert_eq!(shortened("checkout-service-eu-west-2", 9.0, Cut::Middle), "checkout…est-2");
        for name in ["W".repeat(40), "注文".repeat(9), "🚀".repeat(12)] {
            assert!(width(&shortened(&name, 9.0, Cut::Middle)) <= 9.0);
        }
    }

    #[test]
    fn it_writes_only_what_xml_allows() {
        let text = line(Point::default(), 10.0, "", "a\u{fffe}\u{ffff}\u{1}<b", 500.0, Cut::End);
        assert!(text.ends_with(">a   &lt;b</text>"), "{text}");
    }
}
