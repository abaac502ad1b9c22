//! Runs the emulators of the panels on screen, and makes their pictures for the window or for a file.

use super::playback::Accuracy;
use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, View};
use crate::input::Input;
use crate::playback::{MultiPanelPlayer, PanelPlayer};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use crate::viewer::messages::{PanelImage, PanelPicture, PanelPixel, ViewRequest};
use crate::viewer::overlay::{MARK_COLOR, OverlayRenderer};
use crate::viewer::readout::PixelReadout;
use crate::viewing::{Montage, PlaybackSetup};
use eframe::egui::{Color32, ColorImage};

/// Renders one input on one or more panels. It knows nothing of time: the caller says which refresh to show.
pub struct ViewerRenderer {
    device: ComputeDevice,
    diagnostics: Diagnostics,
    /// `None` until an input is loaded.
    player: Option<MultiPanelPlayer>,
    /// Each panel's last picture, so that only the parts that change are painted again.
    previous_pictures: Vec<Picture>,
    overlay_renderer: OverlayRenderer,
}

impl ViewerRenderer {
    pub fn new(device: ComputeDevice, diagnostics: &Diagnostics) -> Self {
        Self {
            device: device.with_diagnostics(diagnostics),
            diagnostics: diagnostics.clone(),
            player: None,
            previous_pictures: Vec::new(),
            overlay_renderer: OverlayRenderer::default(),
        }
    }

    /// Replaces the loaded input by `input`. If the first frame of `input` cannot be read, nothing changes.
    pub fn load(&mut self, setup: &PlaybackSetup, input: &Input) -> Result<()> {
        let mut player = MultiPanelPlayer::new(setup, input, &self.device, &self.diagnostics)?;
        player.go_to(0)?;
        self.player = Some(player);
        Ok(())
    }

    pub fn unload(&mut self) {
        self.player = None;
    }

    pub fn is_loaded(&self) -> bool {
        self.player.is_some()
    }

    /// Applies `setup`. Returns true if that needed new emulators, which takes a while.
    pub fn apply_setup(&mut self, setup: &PlaybackSetup, input: &Input) -> Result<bool> {
        if let Some(player) = &mut self.player
            && player.try_set_setup(setup, &self.diagnostics)?
        {
            return Ok(false);
        }
        self.player = Some(MultiPanelPlayer::new(setup, input, &self.device, &self.diagnostics)?);
        Ok(true)
    }

    /// Limits the emulation to the part of each panel that `views` show.
    pub fn focus_on(&mut self, views: &[Option<View>], is_playing: bool) -> Result<()> {
        let Some(player) = &mut self.player else { return Ok(()) };
        for (panel_player, view) in player.players.iter_mut().zip(views) {
            let Some(view) = view else { continue };
            if is_playing {
                panel_player.focus_on(view)?;
            } else if !panel_player.emulator.covers_view(view)? {
                // The whole panel is emulated once, so that more panning during the pause costs nothing.
                panel_player.focus_on(&View::default())?;
            }
        }
        Ok(())
    }

    /// Shows the first frame of the input as a still image.
    pub fn show_still(&mut self) -> Result<()> {
        if let Some(player) = &mut self.player {
            player.show_still()?;
        }
        Ok(())
    }

    /// Brings all panels to `refresh`, with at least this accuracy. Returns false if the input ends before it.
    pub fn go_to(&mut self, refresh: u64, accuracy: Accuracy) -> Result<bool> {
        let Some(player) = &mut self.player else { return Ok(false) };
        player.step_all(|panel_player| match accuracy {
            Accuracy::Exact => panel_player.go_to(refresh),
            Accuracy::Approximate => panel_player.fast_seek_to(refresh),
        })
    }

    fn panel_players(&self) -> &[PanelPlayer] {
        self.player.as_ref().map_or(&[], |player| &player.players)
    }

    /// The last refresh that the input gave.
    pub fn current_refresh(&self) -> Option<u64> {
        self.panel_players().first()?.current_refresh()
    }

    /// The accuracy with which the current refresh was reached.
    pub fn accuracy(&self) -> Accuracy {
        if self.panel_players().iter().all(PanelPlayer::is_exact) {
            Accuracy::Exact
        } else {
            Accuracy::Approximate
        }
    }

    /// For how many refreshes an earlier picture still shows on the slowest panel.
    pub fn warmup_refreshes(&self) -> Option<u64> {
        self.panel_players().iter().map(|player| player.emulator.warmup_frames()).max()
    }

    /// The frame that each panel shows. It is empty if no input is loaded.
    pub fn current_frames(&self) -> Result<Vec<Frame>> {
        self.panel_players().iter().map(|player| player.emulator.current_frame()).collect()
    }

    pub fn device(&self) -> &ComputeDevice {
        &self.device
    }

    pub fn read_pixel(&mut self, pointer: PanelPixel) -> Option<PixelReadout> {
        let player = self.player.as_mut()?.players.get_mut(pointer.panel_index)?;
        PixelReadout::read(&mut player.emulator, pointer.pixel).ok()
    }

    /// Renders each panel for the window. A panel that is not on screen gives `None`.
    /// `sub_step` is the part of the refresh to show in slow motion.
    pub fn render_for_window(
        &mut self,
        request: &ViewRequest,
        sub_step: usize,
    ) -> Result<Vec<Option<PanelPicture>>> {
        let Some(player) = &mut self.player else { return Ok(Vec::new()) };
        self.previous_pictures.resize_with(player.players.len(), Picture::default);
        let mut pictures = Vec::new();
        for (index, requested_view) in request.views.iter().enumerate().take(player.players.len()) {
            let Some(requested_view) = *requested_view else {
                pictures.push(None);
                continue;
            };
            let view = View { sub_step, ..window_view(player, &requested_view) };
            let emulator = &mut player.players[index].emulator;
            let picture = &mut self.previous_pictures[index];
            let image = match emulator.render_for_window(&view, picture)? {
                Some(texture) => PanelImage::Texture(texture),
                None => PanelImage::Pixels(to_color_image(picture)),
            };
            let (_, size) = emulator.view_geometry(&view)?;
            let mask = self.overlay_renderer.mask(request.overlay, emulator, &view)?;
            let overlay = mask.map(|mask| mask_to_color_image(&mask, size));
            let mut source = None;
            if request.with_source {
                source = Some(to_color_image(&emulator.look(&view.of_original())?));
            }
            pictures.push(Some(PanelPicture { view: requested_view, image, overlay, source }));
        }
        Ok(pictures)
    }

    /// Renders all that is on screen as one picture, or `None` if nothing is.
    /// `split_fractions` has the fraction of each panel's width that shows the source.
    pub fn render_for_file(
        &mut self,
        request: &ViewRequest,
        sub_step: usize,
        split_fractions: &[f32],
    ) -> Result<Option<Picture>> {
        let Some(player) = &mut self.player else { return Ok(None) };
        let mut pictures = Vec::new();
        let mut labels = Vec::new();
        for (index, requested_view) in request.views.iter().enumerate().take(player.players.len()) {
            let Some(requested_view) = requested_view else { continue };
            let view = View { sub_step, ..window_view(player, requested_view) };
            let emulator = &mut player.players[index].emulator;
            let mut picture = emulator.look(&view)?;
            self.overlay_renderer.draw_into(request.overlay, emulator, &view, &mut picture)?;
            let size = picture.dimensions();
            let fraction = split_fractions.get(index).copied().unwrap_or(0.0).clamp(0.0, 1.0);
            let left_part = Size::new((fraction * size.width as f32) as usize, size.height);
            if request.with_source && left_part.width > 0 {
                let source = emulator.look(&view.of_original())?;
                picture.paste(&source.resampled(Rect::from_size(left_part), left_part), Point::ZERO);
            }
            labels.push((size, request.setup.panels[index].name().to_owned()));
            pictures.push(picture);
        }
        let Some(mut combined) = pictures.first().cloned() else { return Ok(None) };
        if pictures.len() > 1 {
            Montage::new(&labels, labels.len(), Encoding::Srgb, 1.0)?.compose(&pictures, &mut combined);
        }
        Ok(Some(combined))
    }
}

fn to_color_image(picture: &Picture) -> ColorImage {
    ColorImage::new(picture.size(), picture.map_pixels(|[r, g, b]| Color32::from_rgb(r, g, b)))
}

/// An image that is transparent except for the marked pixels.
fn mask_to_color_image(mask: &[bool], size: Size) -> ColorImage {
    let [red, green, blue] = MARK_COLOR;
    let mark = Color32::from_rgb(red, green, blue);
    let pixels = mask.iter().map(|&is_marked| if is_marked { mark } else { Color32::TRANSPARENT });
    ColorImage::new(size.into(), pixels.collect())
}

/// The view that the window draws for `requested`. The stripes fade in, so that zooming makes no jump in brightness.
fn window_view(player: &MultiPanelPlayer, requested: &View) -> View {
    player.with_shared_exposure(&View { fades_stripes_in: true, ..*requested })
}
