//! Tests that decoded sound is at the right time, with files that ffmpeg makes.

use super::SoundDecoder;
use crate::input::{AudioSource, Input, InputOptions};
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use std::sync::mpsc;
use std::time::Duration;
use tempfile::TempDir;

const PICTURE: &str = "-f lavfi -i color=s=32x32:r=25:d=10";
/// A tone that starts 8 s into its track.
const BEEP: &str = "0.5*sin(6000*t)*gte(t\\,8)";

/// Runs `script` in a new folder, and opens the sound of the file `name` that it makes there.
fn make_source(script: &str, name: &str) -> (TempDir, AudioSource) {
    let folder = tempfile::tempdir().unwrap();
    let script = script.replace("ffmpeg", "ffmpeg -nostdin -v error");
    let status = std::process::Command::new("sh").args(["-ec", &script]).current_dir(&folder).status();
    assert!(status.unwrap().success(), "{script}");
    let options = InputOptions::new(Size::new(32, 32));
    let input = Input::open(&folder.path().join(name), &options, &Diagnostics::new(|_| {})).unwrap();
    (folder, input.audio().unwrap())
}

/// Reads until ffmpeg has decoded all of `range`, or has ended.
fn read_all(decoder: &mut SoundDecoder, range: std::ops::Range<i64>) -> Vec<[i16; 2]> {
    while decoder.process.is_some() && !decoder.has_decoded(range.end) {
        decoder.read(range.end..range.end);
        std::thread::sleep(Duration::from_millis(5));
    }
    decoder.read(range)
}

/// Decodes from `from_seconds`, and asserts that both channels first become loud at `expected_seconds`.
#[track_caller]
fn assert_beep_at(source: &AudioSource, from_seconds: i64, expected_seconds: f64, tolerance: f64) {
    let start = from_seconds * 48_000;
    let mut decoder = SoundDecoder::start(source, start, &Diagnostics::new(|_| {}));
    let samples = read_all(&mut decoder, start..15 * 48_000);
    let index = samples.iter().position(|sample| sample.iter().all(|&level| level > 2000)).unwrap();
    let seconds = from_seconds as f64 + index as f64 / 48_000.0;
    assert!((seconds - expected_seconds).abs() < tolerance, "{}: {seconds}", source.name.display());
}

#[test]
fn the_beep_is_at_its_time_in_each_container_with_and_without_a_seek() {
    let center_of_5_1 = format!("0|0|{BEEP}|0|0|0:c=5.1");
    for (name, sound_options, channels, output_options, expected_seconds) in [
        ("plain.mp4", "", BEEP, "", 8.0),
        ("late.mkv", "-itsoffset 1.5", BEEP, "-c:a flac", 9.5),
        ("shifted.mkv", "", BEEP, "-c:a flac -output_ts_offset 100", 8.0),
        ("gap.mkv", "", BEEP, "-c:a pcm_s16le -af 'aselect=not(between(t\\,6\\,7))'", 8.0),
        ("surround.mov", "", &center_of_5_1, "-c:a pcm_s16le", 8.0),
        ("broadcast.ts", "-itsoffset 0.5", BEEP, "", 8.5),
    ] {
        let sound = format!("{sound_options} -f lavfi -i 'aevalsrc={channels}:s=44100:d=9'");
        let (_folder, source) =
            make_source(&format!("ffmpeg {PICTURE} {sound} {output_options} {name}"), name);
        for from_seconds in [0, 7] {
            assert_beep_at(&source, from_seconds, expected_seconds, 0.003);
        }
    }
}

#[test]
fn the_sound_continues_where_recordings_with_different_channels_are_joined() {
    let script = format!(
        "ffmpeg -f lavfi -i color=s=32x32:r=25:d=2 -f lavfi -i anullsrc=cl=5.1 -t 2 -c:a ac3 first.ts
         ffmpeg {PICTURE} -f lavfi -i 'aevalsrc={BEEP}:d=9' -c:a ac3 second.ts
         cat first.ts second.ts > joined.ts"
    );
    let (_folder, source) = make_source(&script, "joined.ts");
    // The first recording is padded to a whole AC-3 frame, which lasts 35 ms.
    assert_beep_at(&source, 0, 10.0, 0.04);
}

#[test]
fn recent_sound_can_be_read_again_and_a_failure_is_one_note() {
    let (_folder, source) = make_source(&format!("ffmpeg {PICTURE} -f lavfi -i sine=d=10 a.mov"), "a.mov");
    let (sender, notes) = mpsc::channel();
    let diagnostics = Diagnostics::new(move |note| sender.send(note.to_owned()).unwrap());
    let mut decoder = SoundDecoder::start(&source, 0, &diagnostics);
    let first_second = read_all(&mut decoder, 0..48_000);
    assert!(first_second.iter().any(|sample| sample[0] > 2000));
    assert_eq!(read_all(&mut decoder, 11 * 48_000..11 * 48_000 + 2), [[0, 0]; 2]);
    assert!(decoder.can_reach(0) && !decoder.can_reach(60 * 48_000));
    assert!(decoder.read(0..48_000) == first_second);
    decoder.read(40 * 48_000..40 * 48_000);
    assert!(!decoder.can_reach(0));

    std::fs::remove_file(&source.path).unwrap();
    assert_eq!(read_all(&mut SoundDecoder::start(&source, 0, &diagnostics), 0..2), [[0, 0]; 2]);
    let notes: Vec<String> = notes.try_iter().collect();
    assert!(notes.len() == 1 && notes[0].contains("cannot decode its sound"), "{notes:?}");
}
