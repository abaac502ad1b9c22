//! A review as JUnit XML, which CI services show as test results. Each panel is a suite, and each screen a test.

use super::summary::{NO_TEXT_FOUND, PanelResult, ReviewSummary, ScreenResult, verdict};
use super::terminal::screen_findings_text;
use crate::support::text::escape_markup;

/// How the test of one screen on one panel ends.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Passed,
    Failed,
    Skipped,
}

/// A test fails exactly where the screen sets the exit status, even if it has no text.
fn outcome(screen: &ScreenResult) -> Outcome {
    if screen.fails() {
        Outcome::Failed
    } else if screen.has_text() {
        Outcome::Passed
    } else {
        Outcome::Skipped
    }
}

/// The attributes that count the tests of `panels`.
fn count_attributes(summary: &ReviewSummary, panels: &[PanelResult]) -> String {
    let outcomes = || panels.iter().flat_map(|panel| &panel.screens).map(outcome);
    let count = |wanted: Outcome| outcomes().filter(|&outcome| outcome == wanted).count();
    let errors = summary.failures.len() * panels.len();
    format!(
        "tests=\"{}\" failures=\"{}\" errors=\"{errors}\" skipped=\"{}\"",
        outcomes().count() + errors,
        count(Outcome::Failed),
        count(Outcome::Skipped)
    )
}

fn test_case(panel: &PanelResult, input: &str, content: &str) -> String {
    let [panel, input] = [&panel.name, input].map(escape_markup);
    format!("    <testcase classname=\"{panel}\" name=\"{input}\">\n      {content}\n    </testcase>\n")
}

fn test_content(summary: &ReviewSummary, screen: &ScreenResult) -> String {
    let verdict = escape_markup(&verdict(std::slice::from_ref(screen)));
    match outcome(screen) {
        Outcome::Passed => format!("<system-out>{verdict}</system-out>"),
        Outcome::Skipped => format!("<skipped message=\"{NO_TEXT_FOUND}\"/>"),
        Outcome::Failed => {
            // Escaping removes line breaks, so each line is escaped alone.
            let rows: Vec<_> = screen_findings_text(summary, screen).lines().map(escape_markup).collect();
            format!("<failure type=\"legibility\" message=\"{verdict}\">{}</failure>", rows.join("\n"))
        }
    }
}

/// The whole file. An input that could not be read is a test with an error.
pub fn junit_xml(summary: &ReviewSummary) -> String {
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"panelemu review\" {}>\n",
        count_attributes(summary, &summary.panels)
    );
    for panel in &summary.panels {
        let counts = count_attributes(summary, std::slice::from_ref(panel));
        xml += &format!("  <testsuite name=\"{}\" {counts}>\n", escape_markup(&panel.name));
        for screen in &panel.screens {
            xml += &test_case(panel, &screen.input, &test_content(summary, screen));
        }
        for failure in &summary.failures {
            let error = format!("<error type=\"input\" message=\"{}\"/>", escape_markup(&failure.message));
            xml += &test_case(panel, &failure.input, &error);
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
