//! The link: which bit goes in which slot, what a wiring fault does, and how words form frames.
//!
//! A *word* is one pixel clock of one link: lane `n` in byte `n`, with slot 0 in bit 6 and slot 6 in bit 0.
//! Any other bus travels in such words too, as a transmitter of its depth would pack it.

mod bus;
mod deframer;
mod fault;
mod timing;
mod wiring;
mod word;

pub use bus::{BusFormat, ClockEdge, Interface, LinkOrder, Polarity};
pub use deframer::{ActiveLine, CapturedFrame, Deframer};
pub use fault::{COLOR_NAMES, Fault};
pub use timing::Timing;
pub use wiring::{LinkLayout, Wiring};
pub use word::{CLOCK_PATTERN, DATA_ENABLE, H_SYNC, Mapping, SLOTS, SlotLayout, V_SYNC, expand_to_8_bits};
