//! Colours and markers. A policy keeps its pair everywhere.

use std::f64::consts::TAU;

use plotters::style::RGBColor;

#[derive(Clone, Copy)]
pub struct Theme {
    pub paper: RGBColor,
    pub ink: RGBColor,
    pub muted: RGBColor,
    pub grid: RGBColor,
    /// Okabe and Ito's colour-blind-safe hues, moved to a contrast of 3:1 or more with the paper.
    series: [RGBColor; 8],
}

const fn rgb(hex: u32) -> RGBColor {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const LIGHT: Theme = Theme {
    paper: rgb(0xffffff),
    ink: rgb(0x1a2230),
    muted: rgb(0x5a6577),
    grid: rgb(0xe7eaef),
    series: [
        rgb(0x0067b1),
        rgb(0xd55e00),
        rgb(0x009670),
        rgb(0xc2569a),
        rgb(0xb58600),
        rgb(0x3a9bd9),
        rgb(0x46327e),
        rgb(0x6b7280),
    ],
};

pub const DARK: Theme = Theme {
    paper: rgb(0x181d26),
    ink: rgb(0xe8ecf3),
    muted: rgb(0x9ba6b8),
    grid: rgb(0x29303d),
    series: [
        rgb(0x4b93f0),
        rgb(0xf5823a),
        rgb(0x2fc79a),
        rgb(0xe88cc2),
        rgb(0xecc94b),
        rgb(0x8fd6f7),
        rgb(0xb9a4fb),
        rgb(0xa8b0bd),
    ],
};

impl Theme {
    pub fn colour(&self, style: usize) -> RGBColor {
        self.series[style % self.series.len()]
    }
}

/// The corners of a style's marker, around the origin, about 1 away from it. There are seven shapes to
/// the eight colours, so 56 styles differ.
pub fn marker(style: usize) -> Vec<(f64, f64)> {
    let ring = |corners: u32, turn: f64, radii: &[f64]| {
        let corner = |(i, radius): (u32, &f64)| {
            let (sin, cos) = (TAU * (turn + f64::from(i) / f64::from(corners))).sin_cos();
            (radius * sin, -radius * cos)
        };
        (0..corners).zip(radii.iter().cycle()).map(corner).collect()
    };
    match style % 7 {
        0 => ring(16, 0.0, &[1.0]),
        1 => ring(4, 0.125, &[1.25]),
        2 => ring(3, 0.0, &[1.35]),
        3 => ring(4, 0.0, &[1.25]),
        4 => ring(3, 0.5, &[1.35]),
        5 => ring(8, 0.125, &[1.45, 0.6]),
        _ => ring(10, 0.0, &[1.4, 0.65]),
    }
}
