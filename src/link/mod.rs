//! The link between host and panel: which bit goes in which LVDS slot, what a wiring fault does, and how words
//! form frames.
//!
//! A *word* is a `u32` that holds what one LVDS link sends in one pixel clock. A *lane* is one serial data
//! line, and lane `n` is byte `n`. Each lane sends seven bits, the *slots*: slot 0 is sent first and is bit 6
//! of the byte, and slot 6 is bit 0. The pixels of any other interface are carried in such words too, packed
//! as an LVDS transmitter would pack them.

mod bus;
mod deframer;
mod fault;
mod timing;
mod wiring;
mod word;

pub use bus::{BusFormat, ClockEdge, Interface, LinkOrder, Polarity};
pub use deframer::{ActiveLine, CapturedFrame, Deframer};
pub use fault::{COLOR_LETTERS, COLOR_NAMES, Fault};
pub use timing::Timing;
pub use wiring::{LinkLayout, Wiring};
pub use word::{CLOCK_PATTERN, DATA_ENABLE, H_SYNC, Mapping, SLOTS, SlotLayout, V_SYNC, expand_to_8_bits};
