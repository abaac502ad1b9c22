//! The LVDS link: which bit goes in which slot, what a wiring fault does, and how words form frames.
//!
//! A *word* is one pixel clock of one link: lane `n` in byte `n`, with slot 0 in bit 6 and slot 6 in bit 0.

mod deframe;
mod timing;
mod wiring;
mod word;

pub use deframe::{Deframer, Line, Scan};
pub use timing::Timing;
pub use wiring::{Fault, Wiring};
pub use word::{CLOCK_PATTERN, DATA_ENABLE, H_SYNC, Mapping, SLOTS, Slots, V_SYNC, widen};
