//! A model's diagram, laid out in layers and drawn as SVG. The page and its exports show the same picture.

mod layers;
mod layout;
mod svg;
mod text;
mod travellers;

pub use layout::{Frame, Layout, Point, Route};
pub use svg::{picture, poster};
pub use travellers::Travellers;
