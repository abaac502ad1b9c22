//! Scenes: small TOML files of layers, drawn at the panel's size. `docs/scenes.md` has the format.

mod file;
mod render;

pub use file::Scene;
pub use render::SceneRenderer;
