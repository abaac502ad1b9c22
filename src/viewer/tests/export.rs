//! Tests of the Export menu, and of the files that it writes.

use super::review::labels_on_white;
use super::support::TestViewer;
use egui_kittest::kittest::{NodeT, Queryable};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A scene with a white bar that moves over black for this many seconds.
fn moving_bar(seconds: f64) -> String {
    format!("background = 'black'\nduration = {seconds}\n[[layer]]\nwidth = 9\nspeed = [200, 0]")
}

/// Chooses an entry of the Export menu, and saves under `name` in the test's folder.
fn start_export(viewer: &mut TestViewer, entry: &str, name: &str) -> PathBuf {
    let replaces_a_file = viewer.folder.path().join(name).is_file();
    viewer.click("Export");
    viewer.click(entry);
    let path = viewer.save_as(name);
    if replaces_a_file {
        viewer.click("Replace");
    }
    path
}

/// Waits until the export has ended with these words, and closes its message.
#[track_caller]
fn wait_for_result(viewer: &mut TestViewer, words: &str) {
    viewer.wait_for_label(words);
    // The card needs a moment to take its new size.
    viewer.harness.run_steps(3);
    viewer.click("Close the export's message");
    assert!(viewer.harness.query_by_label_contains(words).is_none());
}

fn file_names(folder: &Path) -> BTreeSet<OsString> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect()
}

/// All frames of a video as RGB bytes, decoded by ffmpeg.
fn decode(video: &Path) -> Vec<u8> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-i"]).arg(video).args(["-f", "rawvideo", "-pix_fmt", "rgb24", "-"]);
    ffmpeg.output().unwrap().stdout
}

#[test]
fn the_picture_is_exported_as_shown_or_at_full_size() {
    let mut viewer = TestViewer::new("[[layer]]\ncolors = ['navy', 'orange']");
    let path = start_export(&mut viewer, "Picture as shown…", "shown.png");
    wait_for_result(&mut viewer, "The picture is saved");
    let saved = image::open(path).unwrap().into_rgb8();
    let shown = &viewer.app().textures[0].as_ref().unwrap().pixels;
    assert_eq!((saved.dimensions(), shown.size), ((400, 240), [400, 240]));
    assert!(shown.pixels.iter().zip(saved.pixels()).all(|(shown, saved)| shown.to_array()[..3] == saved.0));

    let path = start_export(&mut viewer, "Picture at full size…", "whole.jpg");
    wait_for_result(&mut viewer, "The picture is saved");
    let bytes = std::fs::read(path).unwrap();
    let saved = image::load_from_memory_with_format(&bytes, image::ImageFormat::Jpeg).unwrap();
    assert_eq!((saved.width(), saved.height()), (200, 120));
}

#[test]
fn the_video_is_exported_whole_and_with_the_present_settings() {
    let mut viewer = TestViewer::new(&moving_bar(0.5));
    viewer.click("Shade");
    let path = start_export(&mut viewer, "Video…", "video.mkv");
    wait_for_result(&mut viewer, "The video is saved");
    let exported = decode(&path);
    assert_eq!(exported.len(), 30 * 200 * 120 * 3);

    let rendered = viewer.folder.path().join("rendered.mkv");
    let words: [OsString; 8] = [
        "panelemu".into(),
        "-m".into(),
        viewer.app().request.setup.panels[0].files[0].clone().into(),
        viewer.folder.path().join("scene.toml").into(),
        "--ambient=shade".into(),
        "--backend=cpu".into(),
        "-o".into(),
        rendered.clone().into(),
    ];
    assert_eq!(crate::cli::run_with(words.to_vec()), 0);
    assert!(exported == decode(&rendered), "the command line renders another video");
}

#[test]
fn cancelling_or_closing_the_window_keeps_the_old_file_and_leaves_no_other() {
    let mut viewer = TestViewer::new(&moving_bar(36_000.0));
    let path = viewer.folder.path().join("video.mp4");
    std::fs::write(&path, "an older video").unwrap();
    let names = file_names(viewer.folder.path());
    let assert_untouched = |folder: &Path| {
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "an older video");
        assert_eq!(file_names(folder), names);
    };

    start_export(&mut viewer, "Video…", "video.mp4");
    viewer.wait_for_label(" of 2160000");
    assert_ne!(file_names(viewer.folder.path()), names);
    let frame = viewer.app().position.frame;
    viewer.wait_until("the window plays on", |app| app.position.frame != frame);
    viewer.click("Cancel the export");
    wait_for_result(&mut viewer, "The export is cancelled");
    assert_untouched(viewer.folder.path());

    start_export(&mut viewer, "Video…", "video.mp4");
    viewer.wait_for_label(" of 2160000");
    drop(viewer.harness);
    assert_untouched(viewer.folder.path());
}

#[test]
fn no_input_of_the_playlist_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    for name in ["a.png", "b.png"] {
        image::RgbImage::new(50, 30).save(shots.join(name)).unwrap();
    }
    let original = std::fs::read(shots.join("a.png")).unwrap();
    let mut viewer = TestViewer::open(folder, &shots);
    viewer.wait_until("there is a picture", |app| app.textures.iter().flatten().count() == 1);
    for name in ["shots/a.png", "shots/b.png"] {
        let path = start_export(&mut viewer, "Picture as shown…", name);
        wait_for_result(&mut viewer, "this is an input, and is never replaced");
        assert_eq!(std::fs::read(path).unwrap(), original);
    }
}

#[test]
fn the_menu_says_why_a_still_picture_has_no_video() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Export");
    assert!(viewer.control("Video…").accesskit_node().is_disabled());
    viewer.harness.get_by_label_contains("This is a still picture");
}

/// A window on a folder with a broken scene and this many scenes with a grey label.
fn open_screens(count: usize) -> TestViewer {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    std::fs::write(shots.join("broken.toml"), "background = 'bl").unwrap();
    for number in 1..=count {
        std::fs::write(shots.join(format!("screen{number}.toml")), labels_on_white(&["#666666"])).unwrap();
    }
    let mut viewer = TestViewer::open(folder, &shots);
    viewer.wait_for_error("broken.toml");
    viewer
}

#[test]
fn the_report_has_all_inputs_in_the_present_and_the_standard_conditions() {
    let mut viewer = open_screens(2);
    viewer.click("Shade");
    let path = start_export(&mut viewer, "Review report…", "report.html");
    viewer.wait_for_label("The report is saved");
    viewer.harness.get_by_label_contains("1 input could not be read.");
    let page = std::fs::read_to_string(path).unwrap();
    for words in [
        "screen1.toml",
        "screen2.toml",
        "broken.toml",
        "#666666",
        "5000 lux; 0 lux; 1000 lux",
        "head-on; 30° left; 30° right; 30° above; 30° below",
    ] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_report_can_be_cancelled() {
    let mut viewer = open_screens(3000);
    let names = file_names(viewer.folder.path());
    start_export(&mut viewer, "Review report…", "report.html");
    viewer.wait_for_label("Screen ");
    viewer.click("Cancel the export");
    wait_for_result(&mut viewer, "The export is cancelled");
    assert_eq!(file_names(viewer.folder.path()), names);
}

#[test]
fn a_report_with_no_readable_input_is_an_error() {
    let mut viewer = open_screens(0);
    let path = start_export(&mut viewer, "Review report…", "report.html");
    wait_for_result(&mut viewer, "The report could not be exported");
    assert!(!path.exists());
}

#[test]
#[cfg(unix)]
fn a_live_input_has_a_report_of_its_present_frame_but_no_video() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.y4m");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let path = pipe.clone();
    // The pipe stays open until the thread is joined, so the input stays live.
    let writer = std::thread::spawn(move || {
        let mut file = std::fs::File::options().write(true).open(path).unwrap();
        file.write_all(b"YUV4MPEG2 W200 H120 F30:1 Ip A1:1 C444\n").unwrap();
        for _ in 0..30 {
            file.write_all(&[&b"FRAME\n"[..], &[128; 3 * 200 * 120]].concat()).unwrap();
        }
        file
    });
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.drop_files(&[pipe.to_str().unwrap()]);
    viewer.wait_until("the pipe is shown", |app| {
        app.position.is_animated && app.position.length_seconds.is_none() && !app.textures.is_empty()
    });
    viewer.click("Export");
    assert!(viewer.control("Video…").accesskit_node().is_disabled());
    viewer.harness.get_by_label_contains("A live input has no start");
    viewer.click("Review report…");
    let path = viewer.save_as("report.html");
    viewer.wait_for_label("The report is saved");
    assert!(std::fs::read_to_string(path).unwrap().contains("pipe.y4m"));
    drop(writer.join().unwrap());
}
