//! What the page is asked to show when it is inside someone else's.

use leptos::prelude::window;

/// The choices in the frame's query.
#[derive(Clone)]
pub struct Embed {
    /// `None` for the model's usual input.
    pub inputs: Option<Vec<String>>,
    pub show: Vec<String>,
    /// Whether it shows the usual parts, with only the first charts, so that it fits a column of text.
    pub is_compact: bool,
}

impl Embed {
    pub const COMPACT_CHARTS: usize = 1;
    /// The parts, other than charts, that show figures from the scenario's simulation.
    pub const SIMULATED_PARTS: [&str; 5] = ["verdict", "diagram", "table", "figures", "settings"];

    pub fn from_address() -> Option<Self> {
        let query =
            web_sys::UrlSearchParams::new_with_str(&window().location().search().ok()?).ok()?;
        let list = |text: String| {
            text.split([',', ' '])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect::<Vec<_>>()
        };
        let option = |key: &str| query.get(key).map(list).filter(|words| !words.is_empty());
        query.has("embed").then(|| Self {
            inputs: option("inputs"),
            is_compact: option("show").is_none(),
            show: option("show").unwrap_or_else(|| list("verdict,charts".to_owned())),
        })
    }
}
