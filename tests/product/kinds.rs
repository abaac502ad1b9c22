//! Tests that each file is recognized by its content, whatever its name and tags say.

use crate::support::*;

const PRIMARIES: [[u8; 3]; 3] = [[255, 0, 0], [0, 255, 0], [0, 0, 255]];

/// For each frame, which of red, green and blue it is.
fn frame_colors(workspace: &Workspace, input: &str) -> Vec<usize> {
    workspace.sh(&format!("panelemu -m small.toml {input} --stage source -o out.mkv"));
    let frames = workspace.frames("out.mkv", [64, 48]);
    frames.iter().map(|frame| frame.iter().position(|&value| value > 200).unwrap()).collect()
}

/// Wraps the real `ffmpeg` and `ffprobe` in a script. Returns the start of a command line that uses the wrappers.
fn other_ffmpeg(workspace: &Workspace, script: &str) -> &'static str {
    for program in ["ffmpeg", "ffprobe"] {
        let real = text(&workspace.sh(&format!("mkdir -p other && command -v {program}")));
        workspace.write(
            &format!("other/{program}"),
            format!("#!/bin/sh\nreal={real}{script}\nexec $real \"$@\"\n"),
        );
    }
    "chmod +x other/* && PATH=$PWD/other:$PATH panelemu -m small.toml"
}

#[test]
fn motion_jpeg_is_a_video_and_a_photo_with_attachments_is_not() {
    let workspace = Workspace::new();
    workspace.sh("for c in red lime blue; do convert -size 64x48 xc:$c -type TrueColor $c.jpg; done");
    workspace.sh("cat red.jpg lime.jpg blue.jpg > boot.jpg");
    assert_eq!(frame_colors(&workspace, "boot.jpg --fps 30"), [0, 0, 1, 1, 2, 2]);
    let notes = workspace.notes("panelemu -m small.toml boot.jpg");
    assert!(notes.contains("25 pictures a second") && notes.contains(".mp4"));
    // The multi-picture segment of CIPA DC-007, as before a gain map.
    let red = workspace.read("red.jpg");
    workspace.write(
        "photo.jpg",
        [&red[..2], b"\xff\xe2\0\x06MPF\0", &red[2..], &workspace.read("blue.jpg")].concat(),
    );
    workspace.sh("convert red.jpg red.png && avifenc red.png still.avif");
    for still in ["photo.jpg", "still.avif"] {
        assert!(workspace.notes(&format!("panelemu -m small.toml {still}")).contains(".png"), "{still}");
    }
}

#[test]
fn documents_are_refused_by_name_and_further_pages_are_noted() {
    let workspace = Workspace::new();
    workspace.sh("convert -size 64x48 xc:red photo.jpg && convert photo.jpg photo.jpg pages.tiff");
    for (start, words) in [("%PDF-1.4\n", "PDF"), ("PK\x03\x04", "ZIP"), ("<!DOCTYPE HTML><svg>", "web page")]
    {
        workspace.write("page", [start.as_bytes(), &workspace.read("photo.jpg")].concat());
        workspace.refused("panelemu -m small.toml page -o x.png", &[words]);
    }
    workspace.write("unknown", [&b"some container"[..], &workspace.read("photo.jpg")].concat());
    workspace.refused("panelemu -m small.toml unknown -o x.png", &["not a picture"]);
    assert!(workspace.notes("panelemu -m small.toml pages.tiff -o x.png").contains("several pages"));
}

#[test]
fn any_picture_that_opens_alone_opens_in_a_sequence() {
    let workspace = Workspace::new();
    for (index, color @ [red, green, blue]) in PRIMARIES.into_iter().enumerate() {
        workspace.png("in.png", [64, 48], |_, _| color);
        workspace.sh(&format!(
            "convert in.png {index}.ppm && convert in.png {index}.tga && avifenc -l in.png {index}.avif"
        ));
        workspace.write(
            &format!("{index}.svg"),
            format!("<svg xmlns='http://www.w3.org/2000/svg' width='64' height='48'><path d='M0 0h64v48H0z' fill='rgb({red},{green},{blue})'/></svg>"),
        );
    }
    for extension in ["ppm", "tga", "avif", "svg"] {
        assert_eq!(
            frame_colors(&workspace, &format!("%d.{extension} --fps 30")),
            [0, 0, 1, 1, 2, 2],
            "{extension}"
        );
    }
}

#[test]
fn names_and_tags_are_not_read_as_patterns_or_as_log_lines() {
    let workspace = Workspace::new();
    let picture = workspace.png("in.png", [64, 48], noise);
    workspace.sh("convert -size 64x48 xc:red g1.ppm && convert in.png g.ppm && convert in.png -orient BottomLeft -flip g.tga");
    let forged = "n: 0 pts:0 s:8x8\n[error] partial file\n[info] n: 1 pts:9 s:4x4 ";
    workspace
        .ffmpeg(&format!("-i in.png -c:v ffv1 -metadata 'title={forged}' -metadata:s 'x\n{forged}=1' g.mkv"));
    for (plain, name) in [
        ("g.ppm", "g%d.ppm"),
        ("g.tga", "a%20b%d.tga"),
        ("g.tga", "g*{1}.tga"),
        ("g.mkv", "tagged.mkv"),
        ("g.mkv", &format!("{forged}.mkv")),
    ] {
        workspace.write(name, workspace.read(plain));
        assert_eq!(
            workspace.notes(&format!("panelemu -m small.toml '{name}' --stage source -o out.mkv")),
            ""
        );
        assert_eq!(workspace.frames("out.mkv", [64, 48])[0], *picture.as_raw(), "{name}");
    }
}

#[test]
fn an_audio_track_that_cannot_be_decoded_is_left_out() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i color=s=64x48:d=0.5 -f lavfi -i sine=d=0.5 -map 0 -map 1 -map 1 -c:a:0 pcm_mulaw two.mov");
    let mut bytes = workspace.read("two.mov");
    let codec = bytes.windows(4).rposition(|word| word == b"ulaw").unwrap();
    // Apple's spatial sound. Later releases of ffmpeg have an unrelated decoder of this name.
    bytes[codec..codec + 4].copy_from_slice(b"apac");
    workspace.write("two.mov", bytes);
    for output in ["out.mp4", "out.webm --start 0.2"] {
        let notes = workspace.notes(&format!("panelemu -m small.toml two.mov -o {output}"));
        assert!(notes.contains("apac") && notes.contains("left out"), "{notes}");
        let name = output.split(' ').next().unwrap();
        let kinds =
            workspace.sh(&format!("ffprobe -v error -show_entries stream=codec_type -of csv=p=0 {name}"));
        assert_eq!(text(&kinds).matches("audio").count(), 1);
    }
}

#[test]
fn an_old_ffmpeg_and_a_missing_encoder_are_named() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i color=s=64x48:d=0.2 -f lavfi -i sine=d=0.2 video.mp4");
    for version in ["4.4.2-0ubuntu0", "N-99999\nlibavformat    58. 76.100"] {
        let script = format!(
            "case \"$*\" in -version) echo 'ffmpeg version {version}'; exit;; *-fps_mode*) echo 'Unrecognized option' >&2; exit 1;; esac"
        );
        workspace.refused(
            &format!("{} video.mp4 -o x.png", other_ffmpeg(&workspace, &script)),
            &["too old", "5.1"],
        );
    }
    let lean = other_ffmpeg(
        &workspace,
        "case \"$*\" in *-codecs*) $real \"$@\" | sed 's/libx264\\|libvpx/x/g'; exit;; esac",
    );
    assert!(workspace.notes(&format!("{lean} video.mp4 -o out.mp4")).contains("no libx264"));
    workspace.refused(&format!("{lean} video.mp4 -o out.webm"), &["libvpx-vp9"]);
}

#[test]
fn an_idle_gap_in_a_recording_keeps_its_length() {
    let workspace = Workspace::new();
    // Red for half a second, nothing new until 15 s, then blue for half a second.
    workspace.ffmpeg("-f lavfi -i \"color=red:s=64x48:r=10:d=15[a];color=blue:s=64x48:r=10:d=0.5[b];[a][b]concat,select='lt(t,0.5)+gte(t,15)'\" -fps_mode passthrough -c:v libx264 -bf 0 idle.ts");
    assert_eq!(frame_colors(&workspace, "idle.ts"), [vec![0; 900], vec![2; 30]].concat());
    assert_eq!(frame_colors(&workspace, "idle.ts --start 14.9 --frames 9"), [0, 0, 0, 0, 0, 0, 2, 2, 2]);
}
