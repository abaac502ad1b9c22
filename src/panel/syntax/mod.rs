//! The syntax that the readers share: C's preprocessor and expressions, YAML, and a tree of nested blocks.

pub mod cursor;
pub mod expression;
pub mod macros;
pub mod preprocess;
pub mod tree;
pub mod yaml;
