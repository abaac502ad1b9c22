//! A panel's last pictures, as the window's renderer holds them.

use super::messages::{Image, Tile};
use crate::emulator::engine::Texture;
use crate::emulator::settings::View;
use eframe::egui::{ColorImage, Context, TextureHandle, TextureId, TextureOptions};
use eframe::egui_wgpu::RenderState;

pub struct Textures {
    pub view: View,
    #[cfg(test)]
    pub pixels: ColorImage,
    result: Option<TextureHandle>,
    /// Takes the place of `result` where the emulator runs on the window's own device.
    borrowed: Option<Borrowed>,
    marks: Option<TextureHandle>,
    pub source: Option<TextureHandle>,
}

/// A texture of the emulator's, which does not paint it again while it is held here.
struct Borrowed {
    id: TextureId,
    _texture: Texture,
    window: RenderState,
}

impl Borrowed {
    fn new(window: &RenderState, texture: Texture) -> Self {
        let id = window.renderer.write().register_native_texture(
            &window.device,
            &texture,
            wgpu::FilterMode::Nearest,
        );
        Self { id, _texture: texture, window: window.clone() }
    }
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        self.window.renderer.write().free_texture(&self.id);
    }
}

impl Textures {
    pub fn load(context: &Context, window: Option<&RenderState>, tile: Tile, earlier: Option<Self>) -> Self {
        let [result, marks, source] =
            earlier.map_or([None, None, None], |earlier| [earlier.result, earlier.marks, earlier.source]);
        let load = |image: Option<ColorImage>, earlier: Option<TextureHandle>| match (image?, earlier) {
            // Replacing the pixels is cheaper than replacing the texture.
            (image, Some(mut texture)) if texture.size() == image.size => {
                texture.set_partial([0; 2], image, TextureOptions::NEAREST);
                Some(texture)
            }
            (image, _) => Some(context.load_texture("panel", image, TextureOptions::NEAREST)),
        };
        let (pixels, borrowed) = match tile.result {
            Image::Pixels(pixels) => (Some(pixels), None),
            Image::Texture(texture) => (None, window.map(|window| Borrowed::new(window, texture))),
        };
        Self {
            view: tile.view,
            #[cfg(test)]
            pixels: pixels.clone().unwrap_or_default(),
            result: load(pixels, result),
            borrowed,
            marks: load(tile.marks, marks),
            source: load(tile.source, source),
        }
    }

    /// The result, and what is drawn over it.
    pub fn layers(&self) -> impl Iterator<Item = TextureId> {
        let own = [&self.result, &self.marks].into_iter().flatten().map(TextureHandle::id);
        self.borrowed.iter().map(|borrowed| borrowed.id).chain(own)
    }
}
