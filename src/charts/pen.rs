//! Drawing in fractions of a pixel on a plotters backend, which only takes whole ones.

use plotters::{
    prelude::DrawingBackend,
    style::{
        Color, FontDesc, FontFamily, FontStyle, RGBAColor, ShapeStyle,
        text_anchor::{HPos, Pos, VPos},
    },
};

/// Backend units to a pixel. The canvas's transform, or the SVG's view box, scales them back.
pub const FINENESS: f64 = 8.0;

const FONT: &str = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

pub type Pixel = (f64, f64);

/// Draws on a backend. A stroke that fails leaves a gap, which is better than no chart.
pub struct Pen<B> {
    backend: B,
    /// What the backend divides font sizes by.
    font_scale: f64,
    /// Where on the backend the point (0, 0) is drawn.
    pub origin: Pixel,
}

impl<B: DrawingBackend> Pen<B> {
    pub fn new(backend: B, font_scale: f64) -> Self {
        Self { backend, font_scale, origin: (0.0, 0.0) }
    }

    fn fine(&self, (x, y): Pixel) -> (i32, i32) {
        (
            ((x + self.origin.0) * FINENESS).round() as i32,
            ((y + self.origin.1) * FINENESS).round() as i32,
        )
    }

    fn all_fine(&self, points: &[Pixel]) -> Vec<(i32, i32)> {
        points.iter().map(|&point| self.fine(point)).collect()
    }

    pub fn line(&mut self, points: &[Pixel], colour: RGBAColor, width: f64) {
        let style = colour.stroke_width((width * FINENESS) as u32);
        let _ = self.backend.draw_path(self.all_fine(points), &style);
    }

    /// A line of dashes `on` pixels long and `off` pixels apart.
    pub fn dashes(
        &mut self,
        points: &[Pixel],
        colour: RGBAColor,
        width: f64,
        (on, off): (f64, f64),
    ) {
        let mut dash = points[..points.len().min(1)].to_vec();
        let mut left = on;
        let mut drawing = true;
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0], pair[1]);
            let mut length = (to.0 - from.0).hypot(to.1 - from.1);
            while length > left {
                from = between(from, to, left / length);
                length -= left;
                dash.push(from);
                if drawing {
                    self.line(&dash, colour, width);
                }
                (dash, left, drawing) = (vec![from], if drawing { off } else { on }, !drawing);
            }
            left -= length;
            dash.push(to);
        }
        if drawing {
            self.line(&dash, colour, width);
        }
    }

    pub fn fill(&mut self, corners: &[Pixel], colour: RGBAColor) {
        let _ =
            self.backend.fill_polygon(self.all_fine(corners), &ShapeStyle::from(colour).filled());
    }

    pub fn rectangle(&mut self, (left, top): Pixel, (right, bottom): Pixel, colour: RGBAColor) {
        self.fill(&[(left, top), (right, top), (right, bottom), (left, bottom)], colour);
    }

    /// Text that is centred on the height of `at`.
    pub fn text(&mut self, text: &str, at: Pixel, anchor: HPos, colour: RGBAColor, size: f64) {
        let weight = if size > 14.0 { FontStyle::Bold } else { FontStyle::Normal };
        let font = FontDesc::new(FontFamily::Name(FONT), size * FINENESS * self.font_scale, weight);
        // XML has no way to write control characters, nor these two.
        let text =
            text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        let _ = self.backend.draw_text(
            &text,
            &font.color(&colour).pos(Pos::new(anchor, VPos::Center)),
            self.fine(at),
        );
    }

    pub fn finish(mut self) {
        let _ = self.backend.present();
    }
}

pub fn between(from: Pixel, to: Pixel, share: f64) -> Pixel {
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// `text`, cut to about `width` pixels of the labels' size. Measuring it would need a font.
pub fn fitted(text: &str, width: f64) -> String {
    let room = (width / 6.3).max(1.0) as usize;
    if text.chars().count() <= room {
        text.to_owned()
    } else {
        text.chars().take(room - 1).chain(['…']).collect()
    }
}
