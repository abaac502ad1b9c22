//! Turns the pictures that the worker thread renders into textures that the window can draw.

use super::messages::{PanelImage, PanelPicture};
use crate::emulator::engine::WindowTexture;
use crate::emulator::settings::View;
use eframe::egui::{ColorImage, Context, TextureHandle, TextureId, TextureOptions};
use eframe::egui_wgpu::RenderState;

/// The textures of one panel's latest picture, its overlay and its source.
pub struct PanelTextures {
    /// The view that these textures show.
    pub view: View,
    #[cfg(test)]
    pub pixels: ColorImage,
    image: Option<TextureHandle>,
    /// Used instead of `image` when the emulator runs on the window's GPU device.
    shared: Option<SharedTexture>,
    overlay: Option<TextureHandle>,
    pub source: Option<TextureHandle>,
}

/// An emulator's texture, registered with the window's renderer. The emulator does not reuse it while this exists.
struct SharedTexture {
    id: TextureId,
    _texture: WindowTexture,
    render_state: RenderState,
}

impl SharedTexture {
    fn new(render_state: &RenderState, texture: WindowTexture) -> Self {
        let id = render_state.renderer.write().register_native_texture(
            &render_state.device,
            &texture,
            wgpu::FilterMode::Nearest,
        );
        Self { id, _texture: texture, render_state: render_state.clone() }
    }
}

impl Drop for SharedTexture {
    fn drop(&mut self) {
        self.render_state.renderer.write().free_texture(&self.id);
    }
}

impl PanelTextures {
    /// Uploads `picture`, and reuses the textures of `previous` where the size is the same.
    pub fn load(
        context: &Context,
        render_state: Option<&RenderState>,
        picture: PanelPicture,
        previous: Option<Self>,
    ) -> Self {
        let [image, overlay, source] = previous
            .map_or([None, None, None], |previous| [previous.image, previous.overlay, previous.source]);
        let load = |image: Option<ColorImage>, previous: Option<TextureHandle>| match (image?, previous) {
            // Replacing the pixels is cheaper than replacing the texture.
            (image, Some(mut texture)) if texture.size() == image.size => {
                texture.set_partial([0; 2], image, TextureOptions::NEAREST);
                Some(texture)
            }
            (image, _) => Some(context.load_texture("panel", image, TextureOptions::NEAREST)),
        };
        let (pixels, shared) = match picture.image {
            PanelImage::Pixels(pixels) => (Some(pixels), None),
            PanelImage::Texture(texture) => {
                (None, render_state.map(|render_state| SharedTexture::new(render_state, texture)))
            }
        };
        Self {
            view: picture.view,
            #[cfg(test)]
            pixels: pixels.clone().unwrap_or_default(),
            image: load(pixels, image),
            shared,
            overlay: load(picture.overlay, overlay),
            source: load(picture.source, source),
        }
    }

    /// The picture and then its overlay, in drawing order.
    pub fn layers(&self) -> impl Iterator<Item = TextureId> {
        let own = [&self.image, &self.overlay].into_iter().flatten().map(TextureHandle::id);
        self.shared.iter().map(|shared| shared.id).chain(own)
    }
}
