//! Writes a panel as a panel file, and changes one of its values.

mod edit;
#[cfg(test)]
mod tests;
mod writer;

pub use edit::with_value;
pub use writer::{example_value, write};
