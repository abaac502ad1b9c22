//! Runs the program's window on a virtual screen (Xvfb), and controls it with xdotool.

use crate::support::*;
use image::RgbImage;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// The program's window, on an X server of its own. Both end when this is dropped.
pub struct TestWindow<'a> {
    workspace: &'a Workspace,
    pub display: String,
    id: String,
    pub program: ChildGuard,
    _server: ChildGuard,
}

impl<'a> TestWindow<'a> {
    /// Starts the program with these arguments, on a desktop with this scale factor.
    pub fn open(workspace: &'a Workspace, scale: u32, arguments: &str) -> Self {
        Self::open_with(workspace, &format!("WINIT_X11_SCALE_FACTOR={scale}"), arguments)
    }

    /// Starts the program with these environment variables and arguments, and waits for its window.
    pub fn open_with(workspace: &'a Workspace, variables: &str, arguments: &str) -> Self {
        Self::open_with_title(workspace, variables, arguments, "TestPanel - .* - panelemu")
    }

    /// Like [`Self::open_with`], for a window whose title matches the regular expression `title`.
    pub fn open_with_title(workspace: &'a Workspace, variables: &str, arguments: &str, title: &str) -> Self {
        let mut server = ChildGuard(
            Command::new("Xvfb")
                // Without `-noreset`, the server resets when `xdotool` exits, and refuses the program.
                .args("-displayfd 1 -noreset -screen 0 2600x1500x24".split(' '))
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let display = format!(
            "DISPLAY=:{}",
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );
        let program = ChildGuard(
            workspace.command(&format!("{display} {variables} exec panelemu {arguments}")).spawn().unwrap(),
        );
        let search = format!("{display} xdotool search --onlyvisible --name '{title}'");
        let id = wait_until("a window has the title", || {
            text(&workspace.try_sh(&search).stdout).lines().next().map(str::to_owned)
        });
        Self { workspace, display, id, program, _server: server }
    }

    /// Runs xdotool commands on the window. `ID` in them stands for the window's id.
    pub fn send(&self, action: &str) {
        self.workspace.sh(&format!(
            "{} xdotool windowfocus --sync {} {}",
            self.display,
            self.id,
            action.replace("ID", &self.id)
        ));
    }

    pub fn wait_for_title(&self, title: &str) {
        let query = format!("{} xdotool getwindowname {}", self.display, self.id);
        wait_until(title, || (text(&self.workspace.sh(&query)).trim() == title).then_some(()));
    }

    pub fn screenshot(&self) -> RgbImage {
        self.workspace
            .sh(&format!("{} import -silent -window {} -depth 8 bmp3:shot.bmp", self.display, self.id));
        self.workspace.picture("shot.bmp")
    }

    /// Waits until `expected` is somewhere in the window, within 1 level, and returns its top left corner.
    pub fn wait_for_picture(&self, expected: &RgbImage) -> (u32, u32) {
        wait_until("the window shows the picture", || {
            let screenshot = self.screenshot();
            let (across, down) = (
                screenshot.width().checked_sub(expected.width())?,
                screenshot.height().checked_sub(expected.height())?,
            );
            let is_at = |&(left, top): &(u32, u32)| {
                expected.enumerate_pixels().all(|(x, y, pixel)| {
                    (0..3).all(|i| pixel[i].abs_diff(screenshot[(left + x, top + y)][i]) <= 1)
                })
            };
            (0..=down).flat_map(|top| (0..=across).map(move |left| (left, top))).find(is_at)
        })
    }

    pub fn quit(mut self) {
        // The window may be gone before the key is up again.
        self.workspace.try_sh(&format!("{} xdotool windowfocus --sync {} key q", self.display, self.id));
        assert!(wait_until("it ends", || self.program.0.try_wait().unwrap()).success());
    }
}

/// A workspace with `panel.toml`, a 320x200 panel.
pub fn workspace_with_panel() -> Workspace {
    let workspace = Workspace::new();
    workspace.panel("panel.toml", VA, [320, 200], "name = 'TestPanel'");
    workspace
}
