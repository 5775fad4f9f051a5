//! The worked examples: real systems, and the figures of the papers.

use std::sync::LazyLock;

use serde_json::Value;

use crate::{
    input::{Error, Result, nearest},
    models::MODELS,
};

pub struct Preset {
    pub name: String,
    /// One sentence on what it shows.
    pub summary: String,
    /// The paper and figure that it reproduces; empty for a modern system.
    pub source: String,
    /// The paper's printed values beside ours, and why they differ; empty where it prints none.
    pub printed: String,
    pub scenario: Value,
    /// The chart or study that it opens on; null for the usual ones.
    pub view: Value,
}

impl Preset {
    pub fn title(&self) -> &str {
        self.scenario["title"].as_str().unwrap_or(&self.name)
    }

    /// The manual's page on its paper, which is named by the authors and the year: `doshi-heffes-1986`.
    pub fn reading_page(&self) -> Option<String> {
        let words: Vec<&str> =
            self.source.split([' ', ',']).filter(|word| !["", "and"].contains(word)).collect();
        let year = words.iter().position(|word| word.parse::<u16>().is_ok())?;
        Some(words[..=year].join("-").to_lowercase())
    }
}

pub static PRESETS: LazyLock<Vec<Preset>> = LazyLock::new(|| {
    let entries = MODELS.iter().filter_map(|model| match serde_json::from_str(model.presets) {
        Ok(Value::Array(entries)) => Some(entries),
        _ => None,
    });
    let preset = |mut entry: Value| {
        let [name, summary, source, printed] = ["name", "summary", "source", "printed"]
            .map(|key| entry[key].as_str().unwrap_or_default().to_owned());
        Preset {
            name,
            summary,
            source,
            printed,
            scenario: entry["scenario"].take(),
            view: entry["view"].take(),
        }
    };
    entries.flatten().map(preset).collect()
});

pub fn find(name: &str) -> Result<&'static Preset> {
    PRESETS.iter().find(|preset| preset.name == name).ok_or_else(|| {
        let hint =
            nearest(name, PRESETS.iter().map(|preset| preset.name.as_str())).unwrap_or_default();
        Error::new(format!("there is no preset {name:?}; the nearest is \"{hint}\""))
    })
}
