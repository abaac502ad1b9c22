//! Builds the text for "Copy command line": a command that shows or reviews what the page does.

use super::view_request::PageRequest;
use crate::review::DEFAULT_MIN_CONTRAST;
use crate::support::error::Result;
use crate::viewing::option_values::OptionValue;
use crate::viewing::options::{VIEW_OPTIONS, changed_options, input_word, shell_command};

/// The options that `review` does not take.
const NOT_FOR_REVIEW: [&str; 8] = ["refresh", "pwm", "crop", "zoom", "pursuit", "adapt", "exposure", "stage"];
/// The options that make a review's conditions.
const CONDITION_OPTIONS: [&str; 3] = ["angle", "ambient", "corner"];

impl PageRequest {
    /// The command that shows `inputs` as the page does.
    pub fn show_command(&self, inputs: &[String]) -> Result<String> {
        let mut view = self.view;
        // A command line has one crop, so it takes that of the smallest panel.
        if let Some(smallest) = self.setup.panels.iter().min_by_key(|panel| panel.pixel_size().area()) {
            view = self.view_of(smallest)?.0;
        }
        let mut words = self.words(inputs, changed_options(&self.setup, &view));
        if self.setup.compare {
            words.push("--compare".to_owned());
        }
        Ok(shell_command(&words))
    }

    /// The command that reviews `inputs`, in the standard conditions or in the present one alone.
    pub fn review_command(&self, inputs: &[String], uses_present_view: bool) -> String {
        let mut options = changed_options(&self.setup, &self.view);
        options.retain(|(name, _)| !NOT_FOR_REVIEW.contains(name) && !CONDITION_OPTIONS.contains(name));
        if uses_present_view {
            let conditions = VIEW_OPTIONS.iter().filter(|option| CONDITION_OPTIONS.contains(&option.name));
            options.extend(conditions.map(|option| (option.name, (option.get)(&self.setup, &self.view))));
        }
        if self.min_contrast != DEFAULT_MIN_CONTRAST {
            options.push(("min-contrast", self.min_contrast.to_text()));
        }
        options.extend(self.min_height_arcmin.map(|arc_minutes| ("min-height", arc_minutes.to_text())));
        shell_command(&[vec!["review".to_owned()], self.words(inputs, options)].concat())
    }

    fn words(&self, inputs: &[String], options: Vec<(&str, String)>) -> Vec<String> {
        let models = self.models.iter().flat_map(|model| ["-m".to_owned(), model.clone()]);
        let options = options.into_iter().map(|(name, value)| format!("--{name}={value}"));
        models.chain(inputs.iter().map(|name| input_word(name))).chain(options).collect()
    }
}
