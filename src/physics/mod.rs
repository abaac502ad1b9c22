//! Liquid crystal and colorimetry: pure, with no I/O.

pub mod cell;
pub mod color;
pub mod numeric;
