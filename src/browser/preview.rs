//! [`Preview`], which holds all that one page shows.

use super::content::PageContent;
use super::datasheet;
use super::panel_library::PanelLibrary;
use super::review::{self, PageReview};
use super::screens::{PanelScreen, ScreenChange};
use super::view_request::PageRequest;
use crate::content::png_file;
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Dither, View};
use crate::panel::Panel;
use crate::support::advice::MessagePlace;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use crate::support::text::one_line;
use crate::viewing::{Montage, PlaybackSetup, warnings};
use serde::de::DeserializeOwned;
use serde_json::json;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The most refreshes that one call runs. More could not be seen, and would only put the page further behind.
const MAX_REFRESHES: u32 = 8;

/// The panels, the settings and the input of one page.
pub struct Preview {
    known_panels: PanelLibrary,
    request: PageRequest,
    content: PageContent,
    /// The notes from decoding the input.
    content_notes: Vec<String>,
    /// One for each of the request's panels.
    screens: Vec<PanelScreen>,
    /// The moment of the input that is shown.
    seconds: f64,
    /// How many refreshes have run since the input or the settings last changed.
    steady_refreshes: u64,
    review: Option<(PageReview, NoteList)>,
    review_uses_present_view: bool,
}

/// Collects notes, in the words that the page shows.
#[derive(Default)]
struct NoteList(Arc<Mutex<Vec<String>>>);

impl NoteList {
    fn diagnostics(&self) -> Diagnostics {
        let notes = self.0.clone();
        Diagnostics::for_window(move |note| {
            notes.lock().into_iter().for_each(|mut notes| notes.push(note.to_owned()))
        })
    }

    fn to_vec(&self) -> Vec<String> {
        self.0.lock().map(|notes| notes.clone()).unwrap_or_default()
    }
}

/// One of the pictures on the page: a panel, or the source beside it.
struct PageTile {
    screen: usize,
    view: View,
    label: String,
}

fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| Error::Failed(error.to_string()))
}

impl Default for Preview {
    fn default() -> Self {
        Self {
            known_panels: PanelLibrary::default(),
            request: PageRequest::default(),
            content: PageContent::Scene(Default::default()),
            content_notes: Vec::new(),
            screens: Vec::new(),
            seconds: 0.0,
            steady_refreshes: 0,
            review: None,
            review_uses_present_view: false,
        }
    }
}

/// Panels. Each method gives the panel's details.
impl Preview {
    /// Loads any file that describes a panel, except a PDF. The panel's `model` is `name`.
    pub fn add_panel_file(&mut self, name: &str, bytes: &[u8]) -> Result<String> {
        Ok(self.known_panels.add(name, Panel::from_bytes_without_pdf(name, bytes)?)?.to_string())
    }

    /// Takes the result of [`read_datasheet`](super::read_datasheet).
    pub fn add_datasheet(&mut self, name: &str, reading: &str) -> Result<String> {
        Ok(self.known_panels.add(name, datasheet::panel_of_reading(reading)?)?.to_string())
    }

    /// Describes a built-in panel, or one that was added.
    pub fn describe_panel(&self, model: &str) -> Result<String> {
        Ok(self.known_panels.details(model)?.to_string())
    }

    /// Changes one value of a panel. It shows once the options are set again, with the result's `model`.
    pub fn edit_panel(&mut self, model: &str, key: &str, value_json: &str) -> Result<String> {
        Ok(self.known_panels.edit(model, key, &parse_json(value_json)?)?.to_string())
    }
}

/// What is shown. Each method that changes it gives the new layout.
impl Preview {
    /// Sets all options at once. Those that are left out have their defaults.
    pub fn set_options(&mut self, options_json: &str) -> Result<String> {
        let options: Vec<(String, String)> = parse_json(options_json)?;
        self.change(PageRequest::parse(&options, &self.known_panels)?, None, &NoteList::default())
    }

    /// Shows a built-in scene, or the scene in a file's text.
    pub fn set_scene(&mut self, name_or_text: &str) -> Result<String> {
        self.change(self.request.clone(), Some(PageContent::scene(name_or_text)?), &NoteList::default())
    }

    /// Shows a picture file.
    pub fn set_picture(&mut self, name: &str, bytes: &[u8]) -> Result<String> {
        let notes = NoteList::default();
        let content = PageContent::decode(name, bytes, &notes.diagnostics())?;
        self.change(self.request.clone(), Some(content), &notes)
    }

    /// Shows what the browser has decoded.
    pub fn set_pixels(&mut self, name: &str, width: u32, height: u32, rgba: Vec<u8>) -> Result<String> {
        let content = PageContent::from_pixels(name, width, height, rgba)?;
        self.change(self.request.clone(), Some(content), &NoteList::default())
    }

    /// The size at which the browser should draw content of this size, for the panel that needs the most pixels.
    pub fn fitted_size(&self, width: f64, height: f64) -> String {
        let content = [width.max(1.0), height.max(1.0)];
        let setup = PlaybackSetup { content_size: Some(content), ..self.request.setup.clone() };
        let sizes = setup.panels.iter().map(|panel| {
            let placement = setup.framing_of(panel).placement(content);
            let scale = |axis: usize| placement.scaled_size.along(axis) as f64 / placement.visible_size[axis];
            Size::from([0, 1].map(|axis| (content[axis] * scale(axis)).round().max(1.0) as usize))
        });
        json!(sizes.max_by_key(|size| size.area()).map_or(content, Size::to_f64)).to_string()
    }

    fn change(
        &mut self,
        mut request: PageRequest,
        new_content: Option<PageContent>,
        notes: &NoteList,
    ) -> Result<String> {
        let content = new_content.as_ref().unwrap_or(&self.content);
        request.setup.content_size = content.size();
        let setup = &request.setup;
        let mut changes = Vec::new();
        for (index, panel) in setup.panels.iter().enumerate() {
            request.view_of(panel)?;
            SignalPath::new(&panel.clone().with_host_mapping(setup.settings.mapping), &setup.settings)?;
            let content = (content, new_content.is_some());
            changes.push(ScreenChange::new(
                self.screens.get(index),
                (setup, panel),
                content,
                &notes.diagnostics(),
            )?);
        }

        let mut old_screens = std::mem::take(&mut self.screens).into_iter();
        for (change, panel) in changes.into_iter().zip(&setup.panels) {
            self.screens.push(change.apply(old_screens.next(), setup, panel)?);
        }
        self.request = request;
        if let Some(content) = new_content {
            self.content = content;
            self.content_notes = notes.to_vec();
        }
        self.steady_refreshes = 0;
        self.layout()
    }

    /// The pictures from left to right. Panels share the brightest one's exposure, so that they can be compared.
    fn tiles(&self) -> Result<Vec<PageTile>> {
        let PageRequest { setup, view, .. } = &self.request;
        let is_alone = self.screens.len() == 1 && !setup.compare;
        let full_scales = self.screens.iter().map(|screen| screen.emulator.full_scale_nits(view));
        let full_scale_nits = if is_alone { None } else { full_scales.reduce(f64::max) };
        let mut tiles = Vec::new();
        for (screen, panel) in setup.panels.iter().enumerate().take(self.screens.len()) {
            let view = View { full_scale_nits, ..self.request.view_of(panel)?.0 };
            if screen == 0 && setup.compare {
                tiles.push(PageTile { screen, view: view.of_original(), label: "Source".to_owned() });
            }
            tiles.push(PageTile { screen, view, label: panel.name().to_owned() });
        }
        Ok(tiles)
    }

    fn layout(&self) -> Result<String> {
        let PageRequest { setup, models, .. } = &self.request;
        let mut tiles = Vec::new();
        for PageTile { screen, view, label } in self.tiles()? {
            let emulator = &self.screens[screen].emulator;
            let (crop, size) = emulator.view_geometry(&view)?;
            tiles.push(json!({
                "label": label,
                "model": (!view.shows_original).then(|| &models[screen]),
                "panelSize": emulator.size(),
                "size": size.to_array(),
                "crop": [crop.left(), crop.top(), crop.size.width, crop.size.height],
            }));
        }
        let warnings =
            warnings::for_setup(setup).into_iter().map(|note| one_line(&note.wording(MessagePlace::Window)));
        let layout = json!({
            "tiles": tiles,
            "refreshHz": self.screens.first().map_or(60.0, |screen| screen.emulator.refresh_hz()),
            "notes": warnings.chain(self.content_notes.clone()).collect::<Vec<_>>(),
            "isAnimated": self.content.is_animated(),
            "contentSize": self.content.size(),
        });
        Ok(layout.to_string())
    }
}

/// Time and pictures.
impl Preview {
    /// Settles the panels on the input at `seconds`, as a still.
    pub fn hold(&mut self, seconds: f64) -> Result<()> {
        self.seconds = seconds;
        self.steady_refreshes = u64::MAX;
        self.screens.iter_mut().try_for_each(|screen| screen.hold(seconds))
    }

    /// Runs some refreshes, the last of them with the input at `seconds`.
    pub fn advance(&mut self, seconds: f64, refreshes: u32) -> Result<()> {
        self.seconds = seconds;
        for refreshes_left in (0..refreshes.min(MAX_REFRESHES)).rev() {
            for screen in &mut self.screens {
                screen.advance(seconds - f64::from(refreshes_left) / screen.emulator.refresh_hz())?;
            }
            self.steady_refreshes = self.steady_refreshes.saturating_add(1);
        }
        Ok(())
    }

    /// Whether more refreshes would change nothing.
    pub fn is_settled(&self) -> bool {
        let settings = &self.request.setup.settings;
        let always_moves = self.content.is_animated() || settings.pursuit_px.is_some();
        let is_held = self.steady_refreshes == u64::MAX;
        let has_settled =
            self.screens.iter().all(|screen| self.steady_refreshes > screen.emulator.warmup_frames());
        !always_moves && (is_held || (has_settled && settings.dither != Dither::Temporal))
    }

    fn look(&mut self, tile: &PageTile) -> Result<&Picture> {
        self.screens[tile.screen].look(&tile.view, self.seconds)
    }

    /// The RGBA pixels of one of the layout's tiles.
    pub fn render(&mut self, tile: usize) -> Result<Vec<u8>> {
        let tiles = self.tiles()?;
        self.look(tiles.get(tile).ok_or(Error::Failed("there is no such picture".to_owned()))?)?.to_rgba()
    }

    /// A PNG of all tiles, as the command line writes it.
    pub fn save_picture(&mut self) -> Result<Vec<u8>> {
        let (mut pictures, mut labels) = (Vec::new(), Vec::new());
        for tile in self.tiles()? {
            let picture = self.look(&tile)?.clone();
            labels.push((picture.dimensions(), tile.label));
            pictures.push(picture);
        }
        let mut picture = pictures.first().cloned().ok_or(Error::invalid("--model", "choose a panel"))?;
        if pictures.len() > 1 {
            Montage::new(&labels, labels.len(), picture.encoding(), 1.0)?.compose(&pictures, &mut picture);
        }
        png_file::encode(picture.dimensions(), png::BitDepth::Eight, &picture.interleaved())
            .map_err(|error| Error::Failed(error.to_string()))
    }

    /// The command that shows or reviews these inputs as the page does.
    pub fn command_line(&self, inputs_json: &str, is_for_review: bool) -> Result<String> {
        let inputs: Vec<String> = parse_json(inputs_json)?;
        match is_for_review {
            true => Ok(self.request.review_command(&inputs, self.review_uses_present_view)),
            false => self.request.show_command(&inputs),
        }
    }
}

/// Reviews.
impl Preview {
    /// Starts a review, in the command line's standard conditions or in the present one alone.
    pub fn begin_review(&mut self, uses_present_view: bool) -> Result<()> {
        let notes = NoteList::default();
        self.review = Some((review::begin(&self.request, uses_present_view, &notes.diagnostics())?, notes));
        self.review_uses_present_view = uses_present_view;
        Ok(())
    }

    fn current_review(&mut self) -> Result<&mut (PageReview, NoteList)> {
        self.review.as_mut().ok_or(Error::Failed("no review has been started".to_owned()))
    }

    /// Reviews the present input, under `name`. Of a scene that moves, that is the first frame.
    pub fn add_to_review(&mut self, name: &str) -> Result<()> {
        let frames: Vec<_> = self.screens.iter().map(|screen| screen.content.frame_at(0.0)).collect();
        let (setup, content_size) = (self.request.setup.clone(), self.content.size());
        let (review, _) = self.current_review()?;
        if frames.len() != review.summary.panels.len() {
            return Err(Error::Failed("the panels have changed since the review was started".to_owned()));
        }
        review.mount_panels(&setup);
        if let Some(content_size) = content_size {
            review.note_fit(Path::new(name), content_size, &setup);
        }
        review.add(Path::new(name), &frames)
    }

    /// Ends the review, and gives its result.
    pub fn finish_review(&mut self) -> Result<String> {
        let (review, notes) = self.current_review()?;
        Ok(review::finish(review, notes.to_vec())?.to_string())
    }

    /// The HTML report of the finished review.
    pub fn review_report(&mut self) -> Result<String> {
        review::report(&mut self.current_review()?.0)
    }
}
