//! Tools built on the emulator, as any other program could be.

pub mod bench;
pub mod check;
pub mod export;
pub mod faults;
pub mod info;
pub mod list;
pub mod review;
