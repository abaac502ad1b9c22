//! Test scenes: small TOML files of layers, drawn at the panel's size. `docs/scenes.md` describes the format.
//!
//! This module works on text in memory and uses embedded fonts. It never opens a file.

pub mod css_color;
mod file;
mod fill;
mod mask;
mod render;
pub mod text_rendering;

pub use file::Scene;
pub use render::SceneRenderer;
