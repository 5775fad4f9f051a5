//! The manual's reading pages, and the presets that lead to them.

use std::path::Path;

use sojourn::unstable::scenario::presets::PRESETS;

#[test]
fn each_figure_of_a_paper_has_that_papers_page() {
    for preset in PRESETS.iter().filter(|preset| !preset.source.is_empty()) {
        let page = format!("docs/{}.md", preset.reading_page().unwrap());
        let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&page));
        let paper = text.expect(&page)[2..].split(':').next().unwrap().to_owned();
        assert!(preset.source.starts_with(&paper), "{}: {paper}", preset.name);
    }
}
