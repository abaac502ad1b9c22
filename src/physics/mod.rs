//! The physics of the liquid crystal and of colour. These modules only calculate: they do no input or output.

pub mod cell;
pub mod color;
pub mod numeric;
