//! Tests that rendering to a file keeps the GPU busy and does not wait for each frame.

use super::{MultiPanelPlayer, RenderJob, TimeRange};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Backend, Settings, View};
use crate::input::Input;
use crate::output::{Chroma, OutputFile};
use crate::panel::Panel;
use crate::support::diagnostics::Diagnostics;
use crate::viewing::PlaybackSetup;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

#[test]
fn each_picture_is_read_back_once_and_only_the_last_is_waited_for() {
    const FRAMES: u64 = 24;
    let folder = tempfile::tempdir().unwrap();
    let diagnostics = Diagnostics::new(|_| {});
    let mut panel = Panel::load("B116XW03").unwrap();
    panel.spec.resolution = [160, 96];
    for (panels, zoom, slow_motion) in [(1, 1.0, 1), (1, 0.1, 1), (1, 2.0, 4), (2, 1.0, 1)] {
        let gpu = ComputeDevice::open_gpu(Backend::Gpu).unwrap().unwrap();
        let setup =
            PlaybackSetup::new(vec![panel.clone(); panels], Settings { slow_motion, ..Settings::default() });
        let input =
            Input::open(Path::new("scene:demo"), &setup.input_options().unwrap(), &diagnostics).unwrap();
        let job = RenderJob {
            output: OutputFile::new(&folder.path().join("video.y4m")).unwrap(),
            view: View { zoom, ..View::default() },
            range: TimeRange { frames: Some(FRAMES), ..TimeRange::default() },
            sixteen_bits: false,
            chroma: Chroma::Full,
        };
        let mut player =
            MultiPanelPlayer::new(&setup, &input, &ComputeDevice::Gpu(gpu.clone(), None), &diagnostics)
                .unwrap();
        job.run(&mut player, &input, &diagnostics, &|_, _| {}).unwrap();
        let counts = [&gpu.stats.readbacks, &gpu.stats.stalls].map(|count| count.load(Relaxed));
        assert_eq!(counts, [FRAMES * panels as u64, 1], "{panels} {zoom} {slow_motion}");
    }
}
