//! Tests of the panel chooser and of a panel's specification.

use super::support::TestViewer;
use crate::panel::Panel;
use crate::viewer::chooser::NamedPanel;
use eframe::egui::{Key, Role};
use egui_kittest::kittest::Queryable;

impl TestViewer {
    /// Searches in the open chooser, and waits until the list has the panel called `name`.
    fn find_panel(&mut self, query: &str, name: &str) {
        self.type_into("Search panels", query);
        self.wait_for_label(&format!("Specification of {name}"));
        self.harness.run_steps(2);
    }

    /// Chooses the panel called `name` in the open chooser.
    pub fn pick_panel(&mut self, name: &str) {
        self.find_panel(name, name);
        self.harness.get_by_role_and_label(Role::Button, name).click();
        self.harness.run_steps(3);
    }

    /// The texts in the same row of a table as the widget that is labelled `text`.
    fn texts_beside(&self, role: Role, text: &str) -> Vec<String> {
        let row = self.harness.get_by_role_and_label(role, text).rect();
        let labels = self.harness.get_all_by_role(Role::Label);
        let in_row = labels.filter(|label| row.expand(1.0).y_range().contains(label.rect().top()));
        in_row.filter(|label| label.rect().left() >= row.left()).filter_map(|label| label.value()).collect()
    }

    fn panel_names(&self) -> Vec<&str> {
        self.app().request.setup.panels.iter().map(Panel::name).collect()
    }
}

#[track_caller]
fn assert_has_all(texts: &[String], expected: &[&str]) {
    assert!(expected.iter().all(|wanted| texts.iter().any(|text| text == wanted)), "{texts:?}");
}

#[test]
fn the_list_describes_each_panel_and_marks_what_is_assumed() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Change");
    viewer.find_panel("10.1in va", "B101EW05 V0");
    let row = viewer.texts_beside(Role::Button, "B101EW05 V0");
    assert_has_all(&row, &["10.1 in", "1280 × 800", "VA", "350 cd/m²", "Real"]);

    viewer.find_panel("8048S070", "JC8048B070N");
    let row = viewer.texts_beside(Role::Button, "JC8048B070N");
    assert_has_all(&row, &["Sunton ESP32-8048S070, ESP32-8048S070C, ESP32-8048S070N", "800 × 480", "TN"]);
    assert!(!viewer.has("Specification of B101EW05 V0"));

    // Linux's drivers give the size and the resolution, but no optical values.
    viewer.find_panel("at043tn24", "innolux,at043tn24");
    let row = viewer.texts_beside(Role::Button, "innolux,at043tn24");
    assert_has_all(&row, &["4.3 in", "480 × 272", "Assumed"]);
    assert_eq!(
        row.iter().filter(|text| text.ends_with(" *")).count(),
        2,
        "the type and the luminance: {row:?}"
    );

    viewer.type_into("Search panels", "no such panel");
    viewer.wait_for_label("No panel fits this search");
    viewer.click("Cancel");
    assert!(!viewer.has("Search panels"));
    assert_eq!(viewer.panel_names(), ["it's a panel"]);
}

#[test]
fn panels_are_changed_added_and_removed() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Change");
    viewer.pick_panel("JC2432A028N");
    assert_eq!(viewer.panel_names(), ["JC2432A028N"]);

    // The user's own panel stays in the list.
    viewer.click("Add a panel to compare");
    viewer.find_panel("200x120", "it's a panel");
    viewer.harness.key_press(Key::Enter);
    viewer.wait_until("two panels show", |app| app.textures.iter().flatten().count() == 2);
    assert_eq!(viewer.panel_names(), ["JC2432A028N", "it's a panel"]);
    let copied = viewer.copy_command_line();
    assert!(
        copied.starts_with("panelemu -m JC2432A028N -m '") && copied.contains("s a panel.toml'"),
        "{copied}"
    );

    viewer.harness.get_all_by_label("Remove").next().unwrap().click();
    viewer.harness.run_steps(3);
    assert_eq!(viewer.panel_names(), ["it's a panel"]);
    assert!(!viewer.copy_command_line().contains("JC2432A028N"));
    assert!(!viewer.has("Remove"));
}

#[test]
fn the_specification_gives_each_value_with_its_source() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Specification");
    assert_has_all(&viewer.texts_beside(Role::Label, "resolution"), &["200, 120", "panel file"]);
    viewer.click("Close");
    assert!(!viewer.has("Close"));

    viewer.click("Change");
    viewer.find_panel("at043tn24", "innolux,at043tn24");
    viewer.click("Specification of innolux,at043tn24");
    assert_has_all(&viewer.texts_beside(Role::Label, "resolution"), &["480, 272", "Linux's panel drivers"]);
    assert_has_all(&viewer.texts_beside(Role::Label, "contrast"), &["assumed"]);
    viewer.click("Back");
    viewer.click("Specification of innolux,at043tn24");
    viewer.click("Choose this panel");
    assert_eq!(viewer.panel_names(), ["innolux,at043tn24"]);
}

#[test]
fn a_panel_file_is_opened_and_a_broken_one_is_explained() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.write("broken.toml", "resolution = [64, 48]\nbits = 7");
    viewer.write("tiny.toml", "resolution = [64, 48]");
    viewer.click("Add a panel to compare");
    viewer.click("Open a panel file");
    viewer.choose_file("broken.toml");
    viewer.wait_for_label("a panel has 6 or 8");
    assert_eq!(viewer.panel_names(), ["it's a panel"]);

    viewer.click("Open a panel file");
    viewer.choose_file("tiny.toml");
    viewer.wait_until("it is added", |app| app.request.setup.panels.len() == 2);
    assert_eq!(viewer.panel_names(), ["it's a panel", "tiny"]);
    viewer.wait_for_label("Assumed optics");
}

#[test]
fn each_built_in_panel_is_found_again_by_the_name_in_the_command_line() {
    for NamedPanel { model, panel } in NamedPanel::built_in() {
        assert_eq!(Panel::load(&model).unwrap().spec, panel.spec, "{}", model.display());
    }
}
