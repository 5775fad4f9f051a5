//! The JavaScript package's WebAssembly, whose exports are in the library.

use sojourn as _;

fn main() {}
