//! Scenes: small TOML files of layers, drawn at the panel's size. `docs/scenes.md` has the format.

pub mod css_color;
mod file;
mod render;
pub mod text_rendering;

pub use file::Scene;
pub use render::SceneRenderer;
