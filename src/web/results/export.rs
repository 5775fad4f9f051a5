//! A chart as a picture file.

use super::canvas::png;
use crate::{
    charts::{Chart, svg},
    web::{dom, state::Page},
};

#[derive(Clone, Copy)]
pub enum Picture {
    Png,
    Svg,
}

/// Saves the chart of the figure with this `id`.
pub fn save(page: Page, id: &str, chart: &Chart, picture: Picture) {
    let title = page.text("/title");
    let theme = page.theme();
    let name = |ending: &str| dom::file_name(&title, &format!("-{id}.{ending}"));
    match picture {
        Picture::Png => png(chart, &title, &theme)
            .into_iter()
            .for_each(|url| dom::download_url(&name("png"), &url)),
        Picture::Svg => dom::download(&name("svg"), "image/svg+xml", &svg(chart, &title, &theme)),
    }
}
