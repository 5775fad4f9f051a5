//! Share links: a scenario and its view in a URL fragment. `docs/links.md` gives the grammar.
//!
//! ```text
//! model=overload&arrival_rate=0.075&service=exponential;mean:20&policies.0=fifo&v=1
//! ```

mod compressed;
mod content;
mod escape;
mod read;
mod write;

pub use content::Link;
use serde_json::{Map, Value};

use super::json;
use crate::{
    input::{Error, Result, limits::SCENARIO_BYTES},
    report::FORMAT_VERSION,
};
use content::damaged;

/// The longest readable fragment. With the site's address it stays within 2,000 characters.
const READABLE_CHARACTERS: usize = 1900;

/// The fragment for `link`, without `#`.
pub fn encode(link: &Link) -> String {
    let link = Link { scenario: versioned(link.scenario.clone()), view: link.view.clone() };
    let closed = |body: String| format!("{body}&v={FORMAT_VERSION}");
    // The readable form cannot say a few things that no valid scenario has, such as a numeric title.
    let readable = Some(closed(write::entries(&link)))
        .filter(|fragment| decode(fragment).is_ok_and(|decoded| decoded == link));
    match readable {
        Some(fragment) if fragment.len() <= READABLE_CHARACTERS => fragment,
        _ => {
            let packed = closed(format!("z={}", compressed::pack(&link)));
            readable.filter(|fragment| fragment.len() <= packed.len()).unwrap_or(packed)
        }
    }
}

/// Reads a whole URL, or a fragment with or without `#`. The scenario is not checked, and always
/// comes with its `version`.
pub fn decode(text: &str) -> Result<Link> {
    if text.len() > 2 * SCENARIO_BYTES {
        return Err(json::too_large());
    }
    let fragment = fragment(text)?;
    let body = without_marker(&fragment)?;
    let link = match body.strip_prefix("z=") {
        Some(packed) => compressed::unpack(packed)?,
        None => read::entries(body)?,
    };
    Ok(Link { scenario: versioned(link.scenario), view: link.view })
}

/// What follows the `#` of a link, without the encodings that it picked up on its way.
pub fn fragment(text: &str) -> Result<String> {
    let text = text.trim();
    let is_address = text.split_once("://").is_some_and(|(scheme, _)| !scheme.contains('='));
    let fragment = match text.split_once('#') {
        Some((_, fragment)) => fragment,
        None if is_address => text.split_once("%23").map_or("", |(_, fragment)| fragment),
        None => text,
    };
    if fragment.is_empty() {
        return Err(Error::new(
            "the link holds no scenario: the part after # is missing, so it may be cut off",
        ));
    }
    escape::undo_transport(fragment)
}

/// The entries before the closing `v=1`.
fn without_marker(fragment: &str) -> Result<&str> {
    // The sentence around a link often leaves its full stop or bracket on it.
    let fragment = fragment.trim_end_matches(|c: char| !c.is_alphanumeric());
    let marker = fragment.rsplit_once("&v=");
    match marker.map(|(body, version)| (body, version.parse::<u64>())) {
        Some((body, Ok(version))) if version == u64::from(FORMAT_VERSION) => Ok(body),
        Some((_, Ok(version))) if version > u64::from(FORMAT_VERSION) => Err(Error::new(format!(
            "the link is of version {version}, which needs a newer Sojourn: this one reads version {FORMAT_VERSION}"
        ))),
        Some(_) => Err(damaged(format!("it must end with &v={FORMAT_VERSION}, after every key"))),
        None => Err(Error::new(format!(
            "the link is cut off: a whole one ends with &v={FORMAT_VERSION}"
        ))),
    }
}

/// The scenario with a `version`, for which the closing marker stands.
fn versioned(scenario: Value) -> Value {
    let Value::Object(entries) = scenario else { return scenario };
    let mut all = Map::from_iter([("version".to_owned(), FORMAT_VERSION.into())]);
    all.extend(entries);
    all.into()
}
