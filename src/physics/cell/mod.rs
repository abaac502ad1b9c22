//! The physical model of the *cell*, the panel's layer of liquid crystal with its polarisers. The model is
//! *fitted* to a datasheet: it is adjusted until it reproduces the datasheet's values. `docs/model.md` has
//! the equations.
//!
//! A cell's *state* is one number: how far its molecules have turned from rest, in radians.

mod calibration;
mod director;
mod drive_range;
mod dynamics;
mod fit;
mod model;
mod optics;
mod panel_class;
mod rating;
#[cfg(test)]
mod tests;
mod tones;

pub use calibration::{ResponseTimes, edge_time};
pub use dynamics::{CellDynamics, RATED_C};
pub use fit::{MAX_MEASURED_ANGLE_DEG, RATED_CONTRAST};
pub use model::LcCell;
pub use optics::ViewDirection;
pub use rating::{CellRating, CellType};
