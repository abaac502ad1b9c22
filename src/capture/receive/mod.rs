//! From wire levels to words.

mod deserialiser;

pub use deserialiser::{Deserialiser, Emit, Latch, Receiver};
