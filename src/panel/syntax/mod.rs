//! The syntax that device-tree source and C share: the preprocessor, expressions, and a tree of nested blocks.

pub mod cursor;
pub mod expression;
pub mod macros;
pub mod preprocess;
pub mod tree;
