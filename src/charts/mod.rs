//! Charts, drawn with plotters on any backend: a canvas on the page, SVG in exports.
//!
//! A figure of `curves` says which rows a chart needs, and becomes a [`Chart`]. A chart is plain data;
//! a [`Frame`] places it on pixels, and [`draw`] paints it.

mod axis;
mod breakdown;
mod chart;
mod csv;
pub mod diagram;
mod draw;
mod family;
mod labels;
mod marks;
mod pen;
mod poster;
mod series;
pub mod theme;

pub use chart::{Band, Bar, Chart, ChartSeries, Mark, Point};

pub use axis::{Axis, Frame};
pub use draw::draw;
pub use pen::{FINENESS, Pen};
pub use poster::{POSTER_WIDTH, draw_poster, poster_height, stacked_svg, svg};
