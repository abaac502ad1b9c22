//! Scenes: small TOML files of layers, drawn at the panel's size. `docs/scenes.md` has the format.

mod draw;
mod file;

pub use draw::Drawing;
pub use file::Scene;
