//! From wire levels to words.

mod bench;
mod deserialiser;
mod framer;
mod latch;
mod receiver;

pub use bench::play;
