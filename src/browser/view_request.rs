//! Reads the options in the page's address, and tells the page which options there are.

use super::panel_library::PanelLibrary;
use crate::emulator::ambient_levels::AMBIENT_LEVELS;
use crate::emulator::bake::resampling::STRIPES_FROM_ZOOM;
use crate::emulator::settings::{Crop, Settings, View};
use crate::panel::Panel;
use crate::review::DEFAULT_MIN_CONTRAST;
use crate::scene::Scene;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Rect, Size};
use crate::support::{limits, named};
use crate::viewing::PlaybackSetup;
use crate::viewing::option_values::OptionValue;
use crate::viewing::options::VIEW_OPTIONS;
use serde_json::{Map, Value, json};

const MAX_PANELS: usize = 2;
/// Browsers on phones refuse a canvas with more pixels than this.
const MAX_CANVAS_PIXELS: usize = 4096 * 4096;
/// The options of the command line that the page has no use for.
const UNUSED_OPTIONS: [&str; 1] = ["slow-motion"];

/// What the page asks to see, apart from the input.
#[derive(Clone)]
pub struct PageRequest {
    /// The name of each of the setup's panels, as a command line gives it.
    pub models: Vec<String>,
    pub setup: PlaybackSetup,
    pub view: View,
    pub min_contrast: f64,
    pub min_height_arcmin: Option<f64>,
}

impl Default for PageRequest {
    fn default() -> Self {
        Self {
            models: Vec::new(),
            setup: PlaybackSetup::new(Vec::new(), Settings::default()),
            view: View::default(),
            min_contrast: DEFAULT_MIN_CONTRAST,
            min_height_arcmin: None,
        }
    }
}

/// The built-in scenes, and each option's default, words and range, as JSON.
pub fn choices() -> String {
    let PageRequest { setup, view, .. } = PageRequest::default();
    let describe = |default: String, choices: Vec<&str>, range: Option<&std::ops::RangeInclusive<f64>>| {
        let (min, max) = range.map(|range| (range.start(), range.end())).unzip();
        json!({ "default": default, "choices": choices, "min": min, "max": max })
    };
    let mut options = Map::new();
    for option in VIEW_OPTIONS.iter().filter(|option| !UNUSED_OPTIONS.contains(&option.name)) {
        let description = describe((option.get)(&setup, &view), (option.choices)(), option.range.as_ref());
        options.insert(option.name.to_owned(), description);
    }
    options.insert("compare".to_owned(), describe("false".to_owned(), vec!["false", "true"], None));
    let min_contrast = describe(DEFAULT_MIN_CONTRAST.to_string(), Vec::new(), Some(&limits::CONTRAST_RATIO));
    options.insert("min-contrast".to_owned(), min_contrast);
    options.insert(
        "min-height".to_owned(),
        describe(String::new(), Vec::new(), Some(&limits::TEXT_HEIGHT_ARCMIN)),
    );
    let scenes =
        Scene::built_in().map(|(name, scene)| json!({ "name": name, "description": scene.description }));
    json!({
        "scenes": scenes.collect::<Value>(),
        "ambient": AMBIENT_LEVELS.map(|(name, lux)| json!({ "name": name, "lux": lux })),
        "options": options,
        "stripesFromZoom": STRIPES_FROM_ZOOM,
    })
    .to_string()
}

impl PageRequest {
    /// Reads pairs of an option's name and its value. `find_panel` gives the panel for a value of `model`.
    pub fn parse(options: &[(String, String)], library: &PanelLibrary) -> Result<Self> {
        let mut request = Self::default();
        for (name, text) in options {
            if name == "model" {
                request.setup.panels.push(library.find(text)?);
                request.models.push(text.clone());
            } else {
                request
                    .set(name, text)
                    .map_err(|reason| Error::Failed(format!("`{name}={text}`: {reason}")))?;
            }
        }
        if !(1..=MAX_PANELS).contains(&request.models.len()) {
            return Err(Error::invalid("--model", "choose one or two panels"));
        }
        request.setup.settings.validate()?;
        limits::check_option("--min-contrast", request.min_contrast, &limits::CONTRAST_RATIO)?;
        if let Some(arc_minutes) = request.min_height_arcmin {
            limits::check_option("--min-height", arc_minutes, &limits::TEXT_HEIGHT_ARCMIN)?;
        }
        Ok(request)
    }

    fn set(&mut self, name: &str, text: &str) -> Result<(), String> {
        let usable = || VIEW_OPTIONS.iter().filter(|option| !UNUSED_OPTIONS.contains(&option.name));
        match name {
            "compare" => self.setup.compare = !["false", "0"].contains(&text),
            "min-contrast" => self.min_contrast = OptionValue::parse(text)?,
            "min-height" => self.min_height_arcmin = OptionValue::parse(text)?,
            _ => {
                let Some(option) = usable().find(|option| option.name == name) else {
                    let nearest =
                        named::closest_matches(name, usable().map(|option| option.name), 1).concat();
                    return Err(format!("the page has no such setting; did you mean `{nearest}`?"));
                };
                (option.set)(&mut self.setup, &mut self.view, text)?;
            }
        }
        Ok(())
    }

    /// The view of `panel`, its crop and its picture's size. Panels differ in size, so the crop is moved onto it.
    pub fn view_of(&self, panel: &Panel) -> Result<(View, Rect, Size)> {
        let canvas = self.setup.mounted_size(panel);
        let move_inside = |crop: Rect| {
            let size =
                Size::new(crop.size.width.clamp(1, canvas.width), crop.size.height.clamp(1, canvas.height));
            let origin = Point::new(
                crop.left().min(canvas.width - size.width),
                crop.top().min(canvas.height - size.height),
            );
            Crop::from(Rect::new(origin, size))
        };
        let view = View { crop: self.view.crop_rect().map(move_inside), ..self.view };
        let (crop, size) = view.geometry(panel, self.setup.rotation_of(panel))?;
        if size.area() > MAX_CANVAS_PIXELS {
            return Err(Error::invalid("--zoom", format!("a picture of {size} is too large for a browser")));
        }
        Ok((view, crop, size))
    }
}
