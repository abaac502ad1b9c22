//! The work of the commands `bench`, `check`, `export`, `faults`, `info`, `list` and `review`. Their options
//! are in the `cli` module.

pub mod bench;
pub mod check;
pub mod export;
pub mod faults;
pub mod info;
pub mod list;
pub mod review;
