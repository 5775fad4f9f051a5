//! The `overload` model.

mod reference;
