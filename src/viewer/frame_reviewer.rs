//! Reviews the frame on screen again and again while the settings change, without repeating the slow steps.

use crate::emulator::frame::Frame;
use crate::emulator::settings::{Settings, Vision};
use crate::panel::Panel;
use crate::review::{self, Condition, Evaluator, PanelResponse, Place, Review, Screenshot};
use crate::support::error::{Error, Result};

/// Reviews frames on one panel. It searches each frame for text only once, and it measures the panel's light
/// only once for each angle.
pub struct FrameReviewer {
    response: PanelResponse,
    /// The frame in which `places` were found.
    frame: Option<Frame>,
    places: Vec<Place>,
    /// How many times a frame has been searched.
    #[cfg(test)]
    pub search_count: usize,
}

impl FrameReviewer {
    pub fn new(panel: &Panel) -> Self {
        Self {
            response: PanelResponse::new(panel, &Settings::default()),
            frame: None,
            places: Vec::new(),
            #[cfg(test)]
            search_count: 0,
        }
    }

    pub fn panel(&self) -> &Panel {
        &self.response.panel
    }

    /// Reviews `frame` from the angle, in the ambient light and on the unit that `settings` have.
    pub fn review(&mut self, frame: &Frame, settings: &Settings, vision: Vision) -> Result<Review> {
        let response = PanelResponse::new(self.panel(), settings).with_vision(vision);
        if response.size() != self.response.size() {
            self.frame = None;
        }
        if response.settings != self.response.settings || vision != self.response.vision {
            self.response = response;
        }
        if !self.frame.as_ref().is_some_and(|searched| searched.ptr_eq(frame)) {
            self.search(frame)?;
        }
        let mut evaluator = Evaluator {
            response: &mut self.response,
            conditions: &[Condition::from_settings(settings)],
            min_contrast: review::DEFAULT_MIN_CONTRAST,
            min_height_arcmin: None,
        };
        let mut result = evaluator.review(&self.places)?;
        review::suggest_palette(&mut evaluator, &mut [&mut result])?;
        Ok(result)
    }

    /// Finds the text and the graphics of `frame`.
    fn search(&mut self, frame: &Frame) -> Result<()> {
        let screenshot = Screenshot::of(frame, self.response.size())
            .ok_or_else(|| Error::Failed("a captured signal cannot be reviewed".to_owned()))?;
        self.places = review::find_places(&screenshot, &self.response);
        self.frame = Some(frame.clone());
        #[cfg(test)]
        {
            self.search_count += 1;
        }
        Ok(())
    }
}
