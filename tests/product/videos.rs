//! Tests what reaches the framebuffer from a video. The inputs are computed as raw planes, and ffmpeg only encodes them.
//!
//! Colour tags are given for both ffmpeg's input and its output. Otherwise its later releases convert the samples.

use crate::support::*;

const COLORS: [[u8; 3]; 4] = [[200, 30, 40], [20, 180, 60], [30, 50, 210], [235, 235, 235]];
const BT601: [f64; 2] = [0.299, 0.114];
const BT709: [f64; 2] = [0.2126, 0.0722];
const BT2020: [f64; 2] = [0.2627, 0.0593];

/// Writes four vertical bars to `bars.yuv`, as 4:4:4 planes. Returns ffmpeg's options for reading the file.
fn bars(
    workspace: &Workspace,
    [width, height]: [usize; 2],
    colors: [[f64; 3]; 4],
    [kr, kb]: [f64; 2],
    full: bool,
    bits: u32,
) -> String {
    let top = f64::from((1 << bits) - 1);
    let step = f64::from(1 << (bits - 8));
    let sample = |[r, g, b]: [f64; 3], plane: usize| {
        let y = kr * r + (1.0 - kr - kb) * g + kb * b;
        let value = [y, (b - y) / (2.0 - 2.0 * kb), (r - y) / (2.0 - 2.0 * kr)][plane];
        let level = if full {
            value * top + [0.0, 128.0, 128.0][plane] * step
        } else {
            (value * [219.0, 224.0, 224.0][plane] + [16.0, 128.0, 128.0][plane]) * step
        };
        (level.round() as u16).to_le_bytes().into_iter().take(bits.div_ceil(8) as usize)
    };
    workspace.write(
        "bars.yuv",
        (0..3 * width * height)
            .flat_map(|i| sample(colors[i % width * 4 / width], i / (width * height)))
            .collect::<Vec<_>>(),
    );
    format!(
        "-f rawvideo -pix_fmt yuv444p{} -s {width}x{height} -i bars.yuv",
        if bits == 8 { String::new() } else { format!("{bits}le") }
    )
}

fn unit_colors() -> [[f64; 3]; 4] {
    COLORS.map(|color| color.map(|value| f64::from(value) / 255.0))
}

/// The colour in the middle of each bar.
fn bar_colors(workspace: &Workspace, input: &str) -> [[u8; 3]; 4] {
    let picture = workspace.source(input);
    [8, 24, 40, 56].map(|x| picture[(x, 24)].0)
}

#[track_caller]
fn assert_colors(workspace: &Workspace, input: &str, expected: [[u8; 3]; 4], case: &str) {
    let seen = bar_colors(workspace, input);
    assert!(difference(seen.as_flattened(), expected.as_flattened()).1 <= 4, "{case}: {seen:?}");
}

#[test]
fn known_colours_come_back_from_each_sdr_variant() {
    let workspace = Workspace::new();
    for (size, luma, full, bits, options) in [
        ([64, 48], BT709, false, 8, "-pix_fmt yuv420p -colorspace bt709 -color_range tv"),
        ([64, 48], BT709, true, 8, "-pix_fmt yuv420p -colorspace bt709 -color_range pc"),
        ([64, 48], BT601, true, 8, "-pix_fmt yuv422p -colorspace smpte170m -color_range pc"),
        ([1280, 720], BT601, false, 8, "-pix_fmt yuv420p -colorspace bt470bg"),
        ([64, 48], BT2020, false, 10, "-pix_fmt yuv420p10le -colorspace bt2020nc -color_primaries bt709"),
        ([128, 96], BT709, true, 10, "-pix_fmt yuv444p10le -colorspace bt709 -color_range pc"),
        ([720, 576], BT601, false, 8, "-pix_fmt yuv420p"),
        ([1280, 400], BT709, false, 8, "-pix_fmt yuv420p"),
        ([800, 600], BT709, false, 8, "-pix_fmt yuv444p"),
    ] {
        let input = bars(&workspace, size, unit_colors(), luma, full, bits);
        let range = if full { "pc" } else { "tv" };
        workspace.ffmpeg(&format!(
            "{options} {input} {options} -vf scale=in_range={range}:out_range={range} -c:v libx264 -qp 0 bars.mp4"
        ));
        assert_colors(&workspace, "bars.mp4 --fit stretch", COLORS, options);
    }
    let input = bars(&workspace, [63, 47], unit_colors(), BT601, false, 8);
    workspace.ffmpeg(&format!("{input} -pix_fmt yuv420p -c:v ffv1 odd.mkv"));
    assert_colors(&workspace, "odd.mkv --fit none", COLORS, "odd size");
    workspace.ffmpeg(&format!("{input} -pix_fmt yuv420p odd.y4m"));
    assert_colors(&workspace, "- < odd.y4m", COLORS, "a stream on standard input");
}

#[test]
fn rgb_grey_and_alpha_video() {
    let workspace = Workspace::new();
    let picture = workspace.png("noise.png", [64, 48], noise);
    workspace.ffmpeg("-i noise.png -c:v ffv1 -pix_fmt bgr0 rgb.mkv");
    assert_eq!(workspace.source("rgb.mkv"), picture);
    workspace.write("grey.raw", (0..64 * 48).map(|i| [0, 60, 128, 255][i % 64 / 16]).collect::<Vec<u8>>());
    workspace.ffmpeg("-f rawvideo -pix_fmt gray -s 64x48 -i grey.raw -c:v ffv1 grey.mkv");
    assert_colors(&workspace, "grey.mkv", [0, 60, 128, 255].map(|grey| [grey; 3]), "grey");
    workspace.write("clear.raw", [255, 0, 0, 128].repeat(64 * 48));
    workspace.ffmpeg("-f rawvideo -pix_fmt rgba -s 64x48 -i clear.raw -c:v qtrle clear.mov");
    assert_colors(&workspace, "clear.mov --background blue", [[128, 0, 127]; 4], "alpha");
}

#[test]
fn wide_primaries_are_converted() {
    let workspace = Workspace::new();
    // BT.2087's matrix from BT.709 to BT.2020, between the two halves of the sRGB curve.
    let widened = unit_colors().map(|color| {
        let light = color.map(|value| ((value + 0.055) / 1.055).powf(2.4));
        let matrix = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]];
        matrix.map(|row| 1.055 * (0..3).map(|i| row[i] * light[i]).sum::<f64>().powf(1.0 / 2.4) - 0.055)
    });
    let input = bars(&workspace, [64, 48], widened, BT2020, false, 10);
    let tags = "-colorspace bt2020nc -color_primaries bt2020 -color_trc bt2020-10";
    workspace.ffmpeg(&format!("{tags} {input} {tags} -c:v libx264 -qp 0 wide.mp4"));
    assert_colors(&workspace, "wide.mp4", COLORS, "BT.2020");
}

#[test]
fn hdr_greys_rise_with_reference_white_near_white() {
    let workspace = Workspace::new();
    // BT.2408's signal levels for an 18% grey card and for 203 cd/m2, with a darker and a brighter one.
    for (transfer, levels) in
        [("smpte2084", [0.15, 0.38, 0.58, 0.75]), ("arib-std-b67", [0.1, 0.38, 0.75, 1.0])]
    {
        let input = bars(&workspace, [64, 48], levels.map(|level| [level; 3]), BT2020, false, 10);
        let tags = format!("-colorspace bt2020nc -color_primaries bt2020 -color_trc {transfer}");
        workspace.ffmpeg(&format!("{tags} {input} {tags} -c:v libx264 -qp 0 hdr.mp4"));
        let greys = bar_colors(&workspace, "hdr.mp4");
        assert!(
            greys.windows(2).all(|pair| pair[1][1] > pair[0][1]) && greys[2][1] >= 235,
            "{transfer}: {greys:?}"
        );
        // 26 of 203 cd/m2 is 100 in sRGB.
        assert!(difference(&greys[1], &[100; 3]).1 <= 3, "{transfer}: {greys:?}");
    }
}

#[test]
fn rotation_pixel_shape_and_cover_art() {
    let workspace = Workspace::new();
    let input = bars(&workspace, [64, 48], unit_colors(), BT601, false, 8);
    workspace.ffmpeg(&format!("{input} -vf transpose=clock -c:v libx264 -qp 0 turned.mp4"));
    // The track's matrix, set by hand: ffmpeg's options for it differ between releases.
    let mut bytes = workspace.read("turned.mp4");
    let matrix = bytes.windows(4).position(|word| word == b"tkhd").unwrap() + 44;
    bytes.splice(matrix..matrix + 20, [0, -65536, 0, 65536, 0].into_iter().flat_map(i32::to_be_bytes));
    workspace.write("turned.mp4", bytes);
    assert_colors(&workspace, "turned.mp4", COLORS, "rotated");

    workspace.ffmpeg(&format!("{input} -vf scale=32:48,setsar=2 -c:v libx264 -qp 0 narrow.mp4"));
    for fit in ["contain", "cover", "none"] {
        assert_colors(&workspace, &format!("narrow.mp4 --fit {fit}"), COLORS, "wide pixels");
    }
    workspace.png("cover.png", [300, 300], noise);
    workspace
        .ffmpeg("-i cover.png -i narrow.mp4 -map 0 -map 1 -c copy -disposition:0 attached_pic covered.mp4");
    assert_colors(&workspace, "covered.mp4", COLORS, "cover art");
}

#[test]
fn interlaced_video_shows_one_field_after_the_other() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i \"color=s=64x48:r=60:d=0.5,geq=lum='20+7*N':cb=128:cr=128,interlace=lowpass=0,setfield=tff\" fields.y4m");
    // Older releases of ffmpeg do not mark the file as interlaced.
    workspace.sh("sed -i '1s/ Ip / It /' fields.y4m");
    workspace.sh("panelemu -m small.toml fields.y4m --stage source -o out.mkv");
    let frames = workspace.frames("out.mkv", [64, 48]);
    assert_eq!(frames.len(), 30);
    for (index, frame) in frames.iter().enumerate().take(28).skip(2) {
        for row in [20, 21] {
            assert_near(frame[3 * 64 * row].into(), (4.0 + 7.0 * index as f64) * 255.0 / 219.0, 3.0);
        }
    }
}

#[test]
fn a_size_that_changes_midway_is_fitted_again() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i color=white:s=32x48:r=30:d=0.5 -c:v libx264 first.ts");
    workspace.ffmpeg("-f lavfi -i color=white:s=128x48:r=30:d=0.5 -c:v libx264 second.ts");
    workspace
        .sh("cat first.ts second.ts > both.ts && panelemu -m small.toml both.ts --stage source -o out.mkv");
    let lit = |frame: &Vec<u8>| [(32, 2), (2, 24)].map(|(x, y)| frame[3 * (64 * y + x)] > 200);
    assert_eq!(
        workspace.frames("out.mkv", [64, 48]).iter().map(lit).collect::<Vec<_>>(),
        [[[true, false]; 30], [[false, true]; 30]].concat()
    );
}

#[test]
fn a_truncated_video_is_an_error() {
    let workspace = Workspace::new();
    for (name, options) in [("cut.mp4", "-movflags +faststart"), ("cut.mkv", ""), ("cut.avi", "")] {
        workspace.ffmpeg(&format!("-f lavfi -i testsrc2=s=160x120:r=30:d=3 {options} {name}"));
        let whole = workspace.read(name);
        workspace.write(name, &whole[..whole.len() * 6 / 10]);
        workspace.refused(&format!("panelemu -m small.toml {name} -o out.mkv"), &[name, "cut short"]);
        assert!(!workspace.path("out.mkv").exists());
        workspace.sh(&format!("panelemu -m small.toml {name} --duration 0.5 -o start.mkv"));
    }
}

#[test]
fn dolby_vision_is_refused_by_name_unless_other_players_can_show_it() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.1 -vf setsar=1 plain.mp4");
    let mut video = workspace.read("plain.mp4");
    // Dolby's configuration takes the place of the box for the pixels' shape, which is not needed.
    let at = video.windows(4).rposition(|name| name == b"pasp").unwrap();
    for (profile, compatibility, is_refused) in [(5, 0, true), (10, 0, true), (10, 1, false), (8, 1, false)] {
        let configuration = [1, 0, profile << 1, 0x0d, compatibility << 4, 0, 0, 0];
        video[at..at + 12].copy_from_slice(&[&b"dvcC"[..], &configuration].concat());
        workspace.write("dolby.mp4", &video);
        if is_refused {
            let name = format!("Dolby Vision profile {profile}");
            workspace.refused("panelemu -m small.toml dolby.mp4 -o out.png", &["dolby.mp4", &name]);
        } else {
            assert_eq!(workspace.source("dolby.mp4"), workspace.source("plain.mp4"));
        }
    }
}

#[test]
fn unusual_file_names_work_for_input_and_output() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i color=white:s=64x48:d=0.1 -f lavfi -i sine=d=0.1 plain.mp4");
    for name in ["-take 2.mp4", "tcp:x.mp4", "concat:a|b.mp4", "é 100%.mp4", "clip%03d.mp4", "scene:demo.mp4"]
    {
        workspace.write(name, workspace.read("plain.mp4"));
        workspace.sh(&format!("panelemu -m small.toml '{name}' -o '{name}.mp4' && panelemu -m small.toml '{name}.mp4' --stage source -o '50% grey.png'"));
        assert!(workspace.picture("50% grey.png")[(9, 9)][1] > 245, "{name}");
    }
}

#[test]
fn a_playlist_cannot_reach_the_network() {
    let workspace = Workspace::new();
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/video.ts", server.local_addr().unwrap());
    workspace.write(
        "list.m3u8",
        format!(
            "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"
        ),
    );
    workspace.write("list.mp4", format!("ffconcat version 1.0\nfile '{url}'\n"));
    for input in ["list.m3u8", "list.mp4", &url] {
        workspace.refused(&format!("timeout 60 panelemu -m small.toml '{input}' -o x.png"), &[input]);
    }
    assert!(server.accept().is_err());
}
