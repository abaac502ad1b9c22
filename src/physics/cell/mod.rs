//! The liquid-crystal cell, fitted to a datasheet. Pure physics; `docs/model.md` has the equations.
//!
//! A cell's *state* is one number: how far its molecules have turned from rest, in radians.

mod director;
mod dynamics;
mod fit;
mod model;
mod optics;
#[cfg(test)]
mod tests;

pub use dynamics::{Dynamics, Response, edge_time};
pub use fit::{RATED_CONTRAST, WIDEST_DEG};
pub use model::{Cell, Mode, Rating};
pub use optics::Direction;
