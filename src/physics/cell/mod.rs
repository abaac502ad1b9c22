//! The liquid-crystal cell, fitted to a datasheet. Pure physics; `docs/model.md` has the equations.
//!
//! A cell's *state* is one number: how far its molecules have turned from rest, in radians.

mod director;
mod dynamics;
mod fit;
mod kind;
mod model;
mod optics;
mod rating;
#[cfg(test)]
mod tests;
mod tones;

pub use dynamics::{Dynamics, RATED_C, Response, edge_time};
pub use fit::{RATED_CONTRAST, WIDEST_DEG};
pub use model::Cell;
pub use optics::Direction;
pub use rating::{Mode, Rating};
