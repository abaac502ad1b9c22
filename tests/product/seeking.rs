//! Tests that `--start` gives the same frames as rendering the whole video.

use crate::support::*;

const SOURCE: &str = "-f lavfi -i testsrc2=s=64x48:r=30:d=4 -pix_fmt yuv420p";
const HEVC: &str = "-c:v libx265 -x265-params keyint=30:log-level=none";
const OPEN_GOP: &str = "-c:v libx264 -x264-params keyint=30:open-gop=1";

/// This panel needs almost no warm-up, so the first frames after a seek are in the output.
fn workspace_with_instant_panel() -> Workspace {
    let workspace = Workspace::new();
    workspace.panel("instant.toml", VA, [64, 48], "response_ms = 0");
    workspace
}

/// Renders from each refresh in `starts` to the end, and compares that with the whole video.
/// An intact file must not be reported as damaged.
#[track_caller]
fn assert_parts_match(workspace: &Workspace, arguments: &str, starts: &[usize], tolerance: u8) {
    let is_damaged = workspace.notes(&format!("panelemu {arguments} -o whole.mkv")).contains("damaged");
    let whole = workspace.frames("whole.mkv", [64, 48]);
    for &start in starts {
        let notes =
            workspace.notes(&format!("panelemu {arguments} --start {} -o part.mkv", start as f64 / 60.0));
        let part = workspace.frames("part.mkv", [64, 48]);
        assert_eq!(part.len(), whole.len() - start, "{arguments} from {start}");
        let worst = difference(&part.concat(), &whole[start..].concat()).1;
        assert!(worst <= tolerance, "{arguments} from {start}: {worst} levels off");
        assert!(is_damaged || !notes.contains("damaged"), "{arguments} from {start}: {notes}");
    }
}

#[test]
fn a_seek_between_key_frames_gives_the_right_frames() {
    let workspace = workspace_with_instant_panel();
    for (name, options) in [
        ("hevc.ts", HEVC),
        ("mpeg4.ts", "-c:v mpeg4 -g 30 -bf 2"),
        ("mpeg2.mpg", "-c:v mpeg2video -g 30 -bf 2 -vf noise=alls=30:allf=t"),
        ("open.mp4", OPEN_GOP),
        ("open.ts", OPEN_GOP),
        ("intra-refresh.mkv", "-c:v libx264 -x264-params keyint=30:intra-refresh=1"),
        ("interlaced.mkv", "-vf fps=10,setfield=tff -c:v libx264 -flags +ildct -g 1"),
    ] {
        workspace.ffmpeg(&format!("{SOURCE} {options} {name}"));
        assert_parts_match(&workspace, &format!("-m instant.toml {name} --stage source"), &[170, 233], 0);
    }
}

#[test]
fn a_seek_in_joined_recordings_finds_the_right_one() {
    let workspace = workspace_with_instant_panel();
    workspace.ffmpeg(&format!("{SOURCE} -c:v libx264 -g 15 first.ts"));
    workspace.ffmpeg(&format!("{SOURCE} -vf negate -c:v libx264 -g 15 second.ts"));
    workspace.sh("cat first.ts second.ts > both.ts");
    assert_parts_match(&workspace, "-m instant.toml both.ts --stage source", &[150, 230, 400], 0);
}

#[test]
fn damage_after_a_seek_is_still_reported() {
    let workspace = workspace_with_instant_panel();
    workspace.ffmpeg(&format!("{SOURCE} {OPEN_GOP} damaged.ts"));
    let mut bytes = workspace.read("damaged.ts");
    let packet = bytes.len() / 188 * 9 / 10;
    bytes.drain(188 * packet..188 * (packet + 9));
    workspace.write("damaged.ts", bytes);
    let notes = workspace.notes("panelemu -m instant.toml damaged.ts --start 2.5 -o part.mkv");
    assert!(notes.contains("damaged.ts is damaged"), "{notes}");
}

#[test]
fn a_slow_cold_panel_under_flicker_matches_the_whole() {
    let workspace = Workspace::new();
    // Each column flashes its own grey, and each band of rows at its own pace. White follows.
    let flicker = "if(gte(N,620),255,if(mod(N,2+floor(Y/4)),0,4*X))";
    workspace.ffmpeg(&format!(
        "-f lavfi -i \"color=s=64x48:r=60:d=12,format=gray,geq=lum='{flicker}'\" -c:v ffv1 flicker.mkv"
    ));
    // The first panel's state depends on all earlier frames. The second needs a longer warm-up than for a still picture.
    for (more, celsius) in [("response_ms = 100", -10), ("", -20)] {
        workspace.panel("slow.toml", VA, [64, 48], more);
        let arguments = format!("-m slow.toml flicker.mkv --dither none --temperature={celsius}");
        assert_parts_match(&workspace, &arguments, &[600], 1);
    }
}
