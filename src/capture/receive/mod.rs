//! From wire levels to words.

mod bus_decoder;
mod de_generator;
mod decoder;
mod deserializer;
mod replay;

pub use replay::replay;
