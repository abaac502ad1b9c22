//! What device trees and C have in common: the preprocessor, expressions, and blocks within blocks.

pub mod cursor;
pub mod expression;
mod macros;
pub mod preprocess;
pub mod tree;
