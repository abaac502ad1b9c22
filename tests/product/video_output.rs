//! Tests of video output: its length, audio and colour tags, and that a time range equals that part of the whole.

use crate::support::*;

/// The streams of a video file, as ffprobe describes them.
fn probe(workspace: &Workspace, name: &str) -> Vec<serde_json::Value> {
    let report: serde_json::Value = serde_json::from_slice(
        &workspace.sh(&format!("ffprobe -v error -count_frames -show_streams -of json '{name}'")),
    )
    .unwrap();
    report["streams"].as_array().unwrap().clone()
}

#[test]
fn without_a_display_a_video_is_written_that_matches_its_stills() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=1280x720:r=25:d=0.6 -f lavfi -i sine=d=0.6 -ac 6 -preset ultrafast -pix_fmt yuv420p clip.mp4");
    workspace.write("clip.B101EW05-V0.mp4", "taken");
    assert!(workspace.notes("panelemu --model B101EW05 clip.mp4").contains("clip.B101EW05-V0-2.mp4"));
    assert_eq!(workspace.read("clip.B101EW05-V0.mp4"), b"taken");
    let [video, sound] = &probe(&workspace, "clip.B101EW05-V0-2.mp4")[..] else { panic!("not two streams") };
    assert!(
        video["width"] == 1280
            && video["height"] == 800
            && video["r_frame_rate"] == "60/1"
            && video["nb_read_frames"] == "36",
        "{video}"
    );
    assert!(
        video["pix_fmt"] == "yuv420p"
            && video["color_space"] == "bt709"
            && video["color_range"] == "tv"
            && video["color_primaries"] == "bt709"
    );
    assert!(sound["channels"] == 6 && sound["codec_name"] == "aac");
    let frames = workspace.frames("clip.B101EW05-V0-2.mp4", [1280, 800]);
    assert!(difference(&frames[24], &workspace.render("-m B101EW05 clip.mp4 --start 0.4")).0 < 3.0);
}

#[test]
fn each_container_holds_the_picture_even_at_an_odd_size() {
    let workspace = Workspace::new();
    workspace.png("flat.png", [64, 48], |_, _| [200, 90, 40]);
    let options = "-m small.toml flat.png --dither none --crop 33x21+0+0";
    let expected = workspace.render(options)[(9, 9)].0;
    for (output, tolerance) in [
        ("a.mp4", 3),
        ("a.mov", 3),
        ("a.webm", 3),
        ("full.mp4 --chroma 444", 3),
        ("a.gif", 1),
        ("a.mkv", 0),
        ("a.y4m", 2),
    ] {
        workspace.sh(&format!("panelemu {options} --frames 6 -o {output}"));
        let name = output.split(' ').next().unwrap();
        let first = workspace.ffmpeg(&format!("-i {name} -frames:v 1 -vf scale=in_color_matrix=bt709:flags=accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24 -"));
        assert!(
            first.chunks(3).all(|pixel| difference(pixel, &expected).1 <= tolerance),
            "{name}: {:?} {expected:?}",
            &first[..3]
        );
    }
    workspace.sh(&format!("panelemu {options} -o deep.png --depth 16"));
    let deep = image::open(workspace.path("deep.png")).unwrap();
    assert!(
        deep.color() == image::ColorType::Rgb16 && difference(&deep.into_rgb8()[(9, 9)].0, &expected).1 <= 1
    );
}

#[test]
fn a_flash_and_a_beep_stay_together() {
    let workspace = Workspace::new();
    // The frame rate varies. At 7 s the picture turns white and a tone starts.
    let sources = "-f lavfi -i \"color=s=64x48:r=50:d=8,geq=lum='if(gte(T,7),235,16)':cb=128:cr=128,select='lt(mod(n,50),3)+eq(mod(n,50),31)'\" \
                   -f lavfi -i \"aevalsrc='gte(t,7)*sin(6000*t)':d=8\" -fps_mode passthrough";
    workspace.ffmpeg(&format!("{sources} -c:a pcm_s16le -output_ts_offset 3 uneven.mkv"));
    workspace.ffmpeg(&format!("{sources} -c:a aac uneven.mp4"));
    workspace.ffmpeg(&format!("{sources} -c:v libx264 -c:a aac uneven.ts"));
    for (input, output, start) in [
        ("uneven.mkv", "out.mp4", 0.0),
        ("uneven.mp4", "out.mp4", 0.0),
        ("uneven.ts", "out.mkv", 0.0),
        ("uneven.mkv --start 6.3 --duration 1", "out.webm", 6.3),
        ("uneven.mp4 --start 6.8", "out.mkv", 6.8),
        ("uneven.ts --start 6.5 --frames 50", "out.mov", 6.5),
    ] {
        workspace.sh(&format!("panelemu -m small.toml {input} --stage source -o {output}"));
        let video_start: f64 = probe(&workspace, output)[0]["start_time"].as_str().unwrap().parse().unwrap();
        let flash = video_start
            + workspace.frames(output, [64, 48]).iter().position(|frame| frame[0] > 128).unwrap() as f64
                / 60.0;
        let samples = workspace.ffmpeg(&format!(
            "-copyts -i {output} -af aresample=8000:async=1:min_hard_comp=0.001:first_pts=0 -ac 1 -f u8 -"
        ));
        let beep = samples.iter().position(|sample| sample.abs_diff(128) > 40).unwrap() as f64 / 8000.0;
        assert!(
            (flash - beep).abs() <= 1.0 / 60.0 && (flash + start - 7.0).abs() < 0.06,
            "{input} to {output}: {flash} {beep}"
        );
    }
}

#[test]
fn a_time_range_equals_that_range_of_the_whole_video() {
    let workspace = Workspace::new();
    // Dark greys on a cold panel respond slowest, so they need the longest warm-up.
    workspace.ffmpeg("-f lavfi -i \"testsrc2=s=64x48:r=24000/1001:d=14,lutyuv=y='16+(val-16)*gt(val,100)/9'\" -g 30 -pix_fmt yuv420p film.mp4");
    for options in [
        "--dither temporal",
        "--dither temporal --temperature 0 --backend gpu",
        "--pursuit 2.5 --brightness 50",
    ] {
        let render = |part: &str| {
            workspace.sh(&format!("panelemu -m small.toml film.mp4 {options} {part} -o out.mkv && ffmpeg -v error -i out.mkv -f rawvideo -pix_fmt rgb24 -"))
        };
        let whole = render("");
        let part = render("--start 12.35 --duration 0.5");
        let frame = 3 * 64 * 48;
        assert_eq!((whole.len(), part.len()), (841 * frame, 30 * frame));
        assert!(difference(&whole[741 * frame..771 * frame], &part).1 <= 1, "{options}");
    }
}

#[test]
fn the_recipe_in_the_manual_splits_a_video() {
    let workspace = Workspace::new();
    workspace
        .ffmpeg("-f lavfi -i testsrc2=s=64x48:r=25:d=25 -f lavfi -i sine=d=25 -pix_fmt yuv420p video.mp4");
    let manual = include_str!("../../docs/performance.md");
    let recipe = manual
        .split("```sh\n")
        .find(|block| block.contains("parallel "))
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    workspace.sh(&format!("set -e; export HOME=$PWD\n{}", recipe.replace("B101EW05", "small.toml")));
    workspace.sh("panelemu -m small.toml video.mp4 -o whole.mkv");
    let [joined, whole] = ["joined.mkv", "whole.mkv"].map(|name| workspace.frames(name, [64, 48]).concat());
    assert!(difference(&joined, &whole).1 <= 1 && probe(&workspace, "joined.mkv").len() == 2);
}
