//! The form for long scenarios: `[scenario, view]` as JSON, in zlib with its checksum, in base 64.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use miniz_oxide::{
    deflate::compress_to_vec_zlib,
    inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit},
};
use serde_json::Value;

use super::content::{Link, damaged};
use crate::{
    input::{Result, limits::SCENARIO_BYTES},
    scenario::json,
};

/// The standard alphabet, because Markdown reads the underscores of the URL alphabet as emphasis.
pub fn pack(link: &Link) -> String {
    let text = format!("[{},{}]", link.scenario, link.view);
    STANDARD_NO_PAD.encode(compress_to_vec_zlib(text.as_bytes(), 9))
}

pub fn unpack(packed: &str) -> Result<Link> {
    let changed = || damaged("some of its characters are missing or changed");
    let bytes = STANDARD_NO_PAD.decode(packed.replace(' ', "+")).map_err(|_| changed())?;
    let bytes = decompress_to_vec_zlib_with_limit(&bytes, SCENARIO_BYTES).map_err(|error| {
        if error.status == TINFLStatus::HasMoreOutput { json::too_large() } else { changed() }
    })?;
    let mut pair = json::parse(std::str::from_utf8(&bytes).map_err(|_| changed())?)?;
    match pair.as_array_mut().map(Vec::as_mut_slice) {
        Some([scenario, view @ (Value::Null | Value::Object(_))]) => {
            Ok(Link { scenario: scenario.take(), view: view.take() })
        }
        _ => Err(changed()),
    }
}
