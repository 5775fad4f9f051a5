//! Gives the site's build the JSON Schema. As WebAssembly it shares the worker's compiled library, so the
//! build needs no native one.

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn schema() -> String {
    format!("{:#}\n", sojourn::unstable::scenario::schema::json_schema())
}

fn main() {}
