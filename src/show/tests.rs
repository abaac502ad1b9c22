//! That rendering keeps a GPU busy.

use super::{Job, Part, Setup, Show};
use crate::emulator::Processor;
use crate::emulator::settings::{Backend, Settings, View};
use crate::input::Input;
use crate::output::{Chroma, Output};
use crate::panel::Panel;
use crate::support::notes::Notes;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

#[test]
fn each_picture_is_read_back_once_and_only_the_last_is_waited_for() {
    const FRAMES: u64 = 24;
    let (folder, notes) = (tempfile::tempdir().unwrap(), Notes::new(|_| {}));
    let mut panel = Panel::load("B116XW03").unwrap();
    panel.figures.resolution = [160, 96];
    for (panels, zoom, slow_motion) in [(1, 1.0, 1), (1, 0.1, 1), (1, 2.0, 4), (2, 1.0, 1)] {
        let gpu = Processor::open_gpu(Backend::Gpu).unwrap().unwrap();
        let setup = Setup::new(vec![panel.clone(); panels], Settings { slow_motion, ..Settings::default() });
        let input = Input::open(Path::new("scene:demo"), &setup.hints().unwrap(), &notes).unwrap();
        let job = Job {
            output: Output::new(&folder.path().join("film.y4m")).unwrap(),
            view: View { zoom, ..View::default() },
            part: Part { frames: Some(FRAMES), ..Part::default() },
            sixteen_bits: false,
            chroma: Chroma::Full,
        };
        let mut show = Show::new(&setup, &input, &Processor::Gpu(gpu.clone(), None), &notes).unwrap();
        job.run(&mut show, &input, &notes, &|_, _| {}).unwrap();
        let counts = [&gpu.traffic.read_backs, &gpu.traffic.stalls].map(|count| count.load(Relaxed));
        assert_eq!(counts, [FRAMES * panels as u64, 1], "{panels} {zoom} {slow_motion}");
    }
}
