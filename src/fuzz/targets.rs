//! The fuzz targets: one function for each parser, which returns the parser with its seed inputs.

use crate::capture::{LinkFileFormat, WireRole};
use crate::content::framing::{Fit, Framing};
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Corner, Encoding, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::input::live::vnc::{self, VncAddress, framebuffer::RemoteFramebuffer};
use crate::input::{self, Input};
use crate::link;
use crate::panel::{self, Panel};
use crate::review::report::{Baseline, PanelResult, ReviewSummary, ScreenResult};
use crate::review::{Condition, Reviewer};
use crate::support::diagnostics::Diagnostics;
use crate::support::ffmpeg::FfmpegLog;
use crate::support::geometry::Size;
use crate::tools;
use crate::viewing::PlaybackSetup;
use std::io::Write;
use std::path::Path;

/// A parser to fuzz, with the inputs that the fuzzer starts to mutate from.
pub struct FuzzTarget {
    pub seeds: Vec<Vec<u8>>,
    pub accepts: ParserUnderTest,
}

/// Parses the bytes, and returns whether they were valid. It must not panic on any input.
type ParserUnderTest = Box<dyn FnMut(&[u8]) -> bool + Send>;

impl FuzzTarget {
    pub fn new(seeds: &[Vec<u8>], accepts: impl FnMut(&[u8]) -> bool + Send + 'static) -> Self {
        Self { seeds: seeds.to_vec(), accepts: Box::new(accepts) }
    }
}

pub fn tiny_panel(text: &str) -> Panel {
    Panel::from_bytes("tiny.toml", text.as_bytes()).unwrap()
}

/// Parses the bytes as any kind of panel description. If that works, the panel is also exported in each format.
pub fn reads_as_panel(bytes: &[u8]) -> Option<Panel> {
    let panel = Panel::from_bytes("model", bytes).ok()?;
    for extension in ["edid", "dtsi", "toml"] {
        let _ = tools::export::file_contents(
            &panel,
            &Settings::default(),
            &Default::default(),
            &Path::new("x").with_extension(extension),
            &Diagnostics::new(|_| {}),
        );
    }
    Some(panel)
}

fn framing(canvas: Size) -> Framing {
    Framing { canvas, fit: Fit::Cover, background: [0; 3], refresh_hz: 60.0 }
}

/// Saves `bytes` as a file, checks it as a capture, and returns whether its first two frames can be read.
pub fn plays(folder: &Path, name: &str, bytes: &[u8], setup: &PlaybackSetup) -> bool {
    let path = folder.join(name);
    let diagnostics = Diagnostics::new(|_| {});
    let options = setup.input_options().unwrap();
    std::fs::write(&path, bytes).unwrap();
    let framing = framing(setup.panels[0].pixel_size());
    let play =
        |input: Input| input.source(&framing).and_then(|mut source| source.frame(0).and(source.frame(1)));
    let _ = input::with_capture(&path, &options, &diagnostics, |capture| {
        tools::check::check_capture(&setup.panels[0], capture, &setup.receiver_config()?)
    });
    Input::open(&path, &options, &diagnostics).and_then(play).is_ok()
}

/// Panel files in TOML. A small panel is also emulated, and must give finite light.
pub fn panel_files() -> FuzzTarget {
    let seeds = [
        "resolution = [4, 2]\nmode = 'ips'\ngamma = 2.2\ncontrast = { min = 20, typ = 900 }\nrise_ms = 3\nfall_ms = 20\nangle_up = 30\npitch_mm = 0.2",
        "base = 'B116XW03'\nresolution = [2, 3]\nuniformity_5 = 1.3\ncrosstalk_percent = 4\nangle_left = 10\nred = [0.6, 0.3]\nrefresh_hz = 50\nresponse_ms = 9",
        include_str!("../../panels/B101EW05_V0.toml"),
    ];
    FuzzTarget::new(&seeds.map(Vec::from), move |bytes| {
        let Some(panel) = reads_as_panel(bytes) else { return false };
        if panel.pixel_size().area() < 100 {
            let settings = Settings {
                corner: Corner::Worst,
                distance_mm: if bytes.len() % 4 == 0 { Some(300.0) } else { None },
                ..Settings::default()
            };
            let mut emulator = Emulator::on_device(&panel, &settings, &ComputeDevice::Cpu).unwrap();
            for shift in [0, 100] {
                emulator
                    .show(&Frame::from_fn(panel.pixel_size(), |x, y| [0, (x * 60 + y + shift) as u8, 255]))
                    .unwrap();
                let light = emulator.look(&View { encoding: Encoding::Linear, ..View::default() }).unwrap();
                assert!(light.linear_planes().iter().all(|nits| nits.is_finite()));
            }
        }
        true
    })
}

/// The files that a panel file's `measured` key can name: ArgyllCMS readings (`.ti3`) and ICC profiles.
pub fn measurements() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let rows: String = (0..27)
        .map(|i| [i % 3, i / 3 % 3, i / 9].map(|step| 50 * step))
        .map(|[r, g, b]| {
            format!(
                "{r} {g} {b} {} {} {}\n",
                1 + (4 * r + 3 * g + 2 * b) / 10,
                1 + (2 * r + 7 * g + b) / 10,
                1 + (g + 9 * b) / 10
            )
        })
        .collect();
    let readings = format!(
        "CTI3\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\nBEGIN_DATA\n{rows}END_DATA\n\
         CAL\nBEGIN_DATA_FORMAT\nRGB_I RGB_R RGB_G RGB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n0 0 0 0\n1 1 0.9 0.8\nEND_DATA\n"
    );
    let readings = readings.into_bytes();
    FuzzTarget::new(
        &[readings.clone(), readings.clone(), readings, crate::output::icc::srgb_profile()],
        move |bytes| {
            std::fs::write(folder.path().join("unit"), bytes).unwrap();
            let panel_file = folder.path().join("unit.toml");
            std::fs::write(&panel_file, "resolution = [4, 2]\nmeasured = 'unit'").unwrap();
            Panel::load(panel_file).is_ok()
        },
    )
}

/// EDIDs, with extension blocks, in binary and as hex dumps.
pub fn edids() -> FuzzTarget {
    let base = panel::edid::write(&Panel::built_in()[0]).unwrap().0;
    let without_timing = [&base[..54], &[0; 18], &base[72..126], &[1, 0]].concat();
    let extended = |head: &[u8]| [&without_timing[..], head, &base[54..72], &[0; 128]].concat();
    let dump: String = base
        .chunks(16)
        .enumerate()
        .map(|(line, bytes)| format!("{:04x}: {bytes:02x?}\n{}", 16 * line, ["", "*\n"][line / 7]))
        .collect();
    FuzzTarget::new(
        &[
            extended(&[2, 3, 4, 0]),
            extended(&[0x70, 0x12, 23, 0, 0, 3, 0, 20]),
            dump.into_bytes(),
            base.clone(),
        ],
        move |bytes| reads_as_panel(bytes).is_some(),
    )
}

/// Device tree source, with preprocessor macros.
pub fn device_trees() -> FuzzTarget {
    let written = panel::device_tree::write(&tiny_panel("resolution = [1920, 1200]")).unwrap();
    let listed = written
        .replace(
            "panel-timing {",
            "#define A (1 << 4 | B(2))\n#define W A * 2\ndisplay-timings { native-mode = <&t>; t: x {",
        )
        .replace("<1920>", "<W>");
    FuzzTarget::new(
        &[written.into_bytes(), (listed.replace("| B(2)", "") + "};").into_bytes(), listed.into_bytes()],
        move |bytes| reads_as_panel(bytes).is_some(),
    )
}

/// Compiled device trees (`.dtb`).
pub fn compiled_trees() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let source = panel::device_tree::write(&tiny_panel("resolution = [1920, 1200]")).unwrap();
    std::fs::write(folder.path().join("seed.dts"), format!("/dts-v1/;\n{source}")).unwrap();
    let blob =
        std::process::Command::new("dtc").args(["-O", "dtb", "seed.dts"]).current_dir(&folder).output();
    FuzzTarget::new(&[blob.unwrap().stdout], move |bytes| reads_as_panel(bytes).is_some())
}

/// Display timings in other programs' formats: modelines, fb.modes, Raspberry Pi overlays, C source and FEX.
pub fn timings() -> FuzzTarget {
    let seeds = [
        "Modeline \"a\" 29.5 800 824 896 992 480 485 492 504 -hsync +vsync",
        "mode \"a\"\n geometry 800 480 800 960 32\n timings 33898 96 24 12 5 72 7\n hsync low\nendmode",
        "[all]\ndtoverlay=vc4-kms-dpi-generic,hactive=8,hfp=2,hsync=7,hbp=9\ndtparam=vactive=4,vfp=5,vsync=7,vbp=1,rgb888",
        "#define W(x) (x ? 8 : 9)\n#if W(1) > 2\nstatic struct m a = { .clock = 2, .hdisplay = W(1), .hsync_start = 9, .hsync_end = 10,\n\
         .htotal = 12, .vdisplay = 4, .vsync_start = 5, .vsync_end = 6, .vtotal = 8 };\n#endif\n\
         static struct d b = { .modes = &a, .size = { .width = 3, .height = 2 }, .compatible = \"a,b\" };",
        "[lcd0_para]\nlcd_x = 8\nlcd_y = 4\nlcd_dclk_freq = 1\nlcd_hbp = 3\nlcd_ht = 19\nlcd_vbp = 2\nlcd_vt = 18\nlcd_hv_vspw = 1",
    ];
    FuzzTarget::new(&seeds.map(Vec::from), move |bytes| reads_as_panel(bytes).is_some())
}

/// Scene files and JPEG pictures.
pub fn scenes_and_pictures() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let setup = PlaybackSetup::new(vec![tiny_panel("resolution = [16, 9]")], Settings::default());
    let scene = "duration = 2\nlayer = [\n{ text = 'Ab', size = 9, x = 3, align = 'right', blink = 0.5 },\n\
                 { points = [[0, 0], [9, 2], ['50%', 7]], colors = ['red', 'blue'], steps = 3, speed = [30, -2] },\n\
                 { width = 7, height = '40%', radius = 2, y = 1, colors = ['#000', '#fff'], fill = 'checker', period = 2, opacity = 0.5 },\n\
                 { shape = 'ellipse', height = 5 }]";
    let mut jpeg = Vec::new();
    image::codecs::jpeg::JpegEncoder::new(&mut jpeg)
        .encode(&[99; 3 * 64], 8, 8, image::ExtendedColorType::Rgb8)
        .unwrap();
    FuzzTarget::new(&[scene.into(), scene.into(), jpeg], move |bytes| {
        plays(folder.path(), "input.toml", bytes, &setup)
    })
}

/// Photoshop documents and LVGL images.
pub fn documents_and_embedded_images() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let setup = PlaybackSetup::new(vec![tiny_panel("resolution = [16, 9]")], Settings::default());
    let header = [&b"8BPS\0\x01"[..], &[0; 6], &[0, 2, 0, 0, 0, 1, 0, 0, 0, 3, 0, 8, 0, 1], &[0; 4]].concat();
    let sections =
        [&[0, 0, 0, 14][..], b"8BIM\x04\x0f\0\0\0\0\0\x02ab", &[0, 0, 0, 6, 0, 0, 0, 2, 255, 255]].concat();
    let photoshop = [header, sections, vec![0, 1, 0, 2, 0, 4, 254, 7, 2, 1, 2, 3]].concat();
    let lvgl = |format: u8, flags: u8, data: &[u8]| {
        [&[0x19, format, flags, 0, 2, 0, 2, 0, 4, 0, 0, 0], data].concat()
    };
    let runs = lvgl(0x12, 8, &[1, 0, 0, 0, 3, 0, 0, 0, 8, 0, 0, 0, 4, 9, 9]);
    let seeds = [photoshop, lvgl(0x14, 0, &[7; 12]), lvgl(0x08, 0, &[7; 24]), runs];
    FuzzTarget::new(&seeds, move |bytes| {
        input::is_picture(bytes, bytes.len() as u64) && plays(folder.path(), "input.bin", bytes, &setup)
    })
}

/// Signal captures: VCD, CSV from logic analysers, and `.lvds` files.
pub fn captures() -> FuzzTarget {
    let panel = tiny_panel("resolution = [4, 2]\nh_blanking = [1, 1, 1]\nv_blanking = [1, 1, 1]");
    let folder = tempfile::tempdir().unwrap();
    let setup = PlaybackSetup::new(vec![panel], Settings::default());
    let written = |form: LinkFileFormat| {
        let mut writer = crate::capture::LinkWriter::start(
            &folder.path().join("seed"),
            &setup.receiver_config().unwrap(),
            form,
        )
        .unwrap();
        for _ in 0..2 {
            writer.write_frame(Some(&[link::DATA_ENABLE | 0x2a15; 8])).unwrap();
        }
        writer.finish().unwrap();
        std::fs::read(folder.path().join("seed")).unwrap()
    };
    let powered = String::from_utf8(written(LinkFileFormat::LvdsVcd(3))).unwrap().replace(
        "$upscope",
        "$var real 1 e vdd $end $var wire 1 c bl_en $end $var wire 1 b pwm $end\n$upscope",
    );
    let parallel = powered
        .replace("1 b d0_p", "18 b rgb [17:0]")
        .replace("d2_p", "de")
        .replace("\n1b", "\nb1x1 b\nr3.3 e");
    let bus = String::from_utf8(written(LinkFileFormat::ParallelVcd)).unwrap();
    let by_syncs = bus.replace(" de ", " spare ");
    let clockless = bus.replace("pclk", "_TRIGGER");
    let ila = "Sample in Buffer,Sample in Window,TRIGGER,de,rgb[7:0]\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,SIGNED\n0,0,0,0,0\n1,1,1,1,-7\n2,2,0,0,9\n";
    let saleae =
        "Time [s],PCLK,DE,R7,R6,G7,B7\n-0.1,0,1,1,0,1,0\n0.0,1,1,1,0,1,0\n0.1,0,0,0,1,1,0\n0.2,1,0,0,1,1,0\n";
    let texts = [&powered, &parallel, &bus, &by_syncs, &clockless, ila, saleae];
    let seeds: Vec<_> =
        texts.map(Vec::from).into_iter().chain([written(LinkFileFormat::LvdsWords)]).collect();
    FuzzTarget::new(&seeds, move |bytes| plays(folder.path(), "input.lvds", bytes, &setup))
}

/// SVG, up to the layout. Rasterizing is not fuzzed, because the program does that in a child process with limits.
pub fn svg_documents() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let framing = framing(Size::new(16, 9));
    let styled = "<style>@media (prefers-color-scheme: dark) { a { x: y } } :root { --a: color(display-p3 1 0 0); } \
        g > .b, #c { fill: light-dark(var(--a, red), rgb(0 0 9 / 50%)) !important; transform: scale(2) }</style>\
        <g><rect class='b' width='50%' height='2em' style='stroke: oklch(0.5 0.1 9); stroke-width: calc(1px)'/></g>";
    let linked = "<switch><foreignObject width='9'><p>a</p></foreignObject><use href='#a'/></switch><path id='a' d='M0 0h9v9z'/>\
        <text direction='rtl'>a <tspan x='1' unicode-bidi='embed'>b</tspan></text><image width='4' height='4' href='data:image/svg+xml,%3Csvg%20xmlns=%22http://www.w3.org/2000/svg%22/%3E'/>";
    let seeds = [styled, linked].map(|inner| {
        format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 30 20'>{inner}</svg>").into_bytes()
    });
    FuzzTarget::new(&seeds, move |bytes| {
        let name = folder.path().join("input.svg");
        let diagnostics = input::SvgDiagnostics::new(&name, &Diagnostics::new(|_| {}));
        input::lay_out(bytes, &[Some(name)], Some(&framing), &diagnostics).is_ok()
    })
}

/// The bytes that a VNC server sends: the handshake, and then framebuffer updates.
pub fn vnc_servers() -> FuzzTarget {
    let rectangle = |place: [u8; 4], encoding: i32, data: &[u8]| {
        [&place.map(|at| [0, at]).concat()[..], &encoding.to_be_bytes(), data].concat()
    };
    // The stream is not compressed, so that a mutated byte changes a tile and does not break the stream.
    let mut stream = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
    let tiles: [&[u8]; 4] = [
        &[1, 9, 9, 9],
        &[2, 1, 1, 1, 7, 7, 7, 0x40, 0x80],
        &[128, 5, 5, 5, 3],
        &[130, 1, 1, 1, 7, 7, 7, 129, 2, 0],
    ];
    let zrle = tiles.map(|tile| {
        stream.write_all(tile).and_then(|()| stream.flush()).unwrap();
        let packed = std::mem::take(stream.get_mut());
        rectangle([1, 1, 2, 2], 16, &[&(packed.len() as u32).to_be_bytes()[..], &packed].concat())
    });
    let others = [
        ([0, 0, 2, 1], 0, &[3; 8][..]),
        ([1, 2, 3, 2], 1, &[0; 4]),
        ([0, 0, 1, 1], -239, &[0; 5]),
        ([0, 0, 9, 5], -223, &[]),
    ];
    let others = others.map(|(place, encoding, data)| rectangle(place, encoding, data));
    let rest = [
        &[0, 8, 0, 4][..],
        &[0; 16],
        b"\0\0\0\x01a",
        &[0, 0, 0, 8],
        &zrle.concat(),
        &others.concat(),
        b"\x02\x03\0\0\0\0\0\0\x02hi",
    ]
    .concat();
    let greetings = [
        &b"RFB 003.003\n\0\0\0\x01"[..],
        b"RFB 003.007\n\x01\x01",
        b"RFB 003.008\n\x02\x13\x020123456789abcdef\0\0\0\0",
    ];
    FuzzTarget::new(&greetings.map(|greeting| [greeting, &rest].concat()), |mut bytes| {
        let size = vnc::handshake::perform(&mut bytes, &mut Vec::new(), &mut || Ok("secret".to_owned()), &[]);
        let Ok(mut desktop) = size.and_then(RemoteFramebuffer::new) else { return false };
        while !bytes.is_empty() {
            if desktop.read_message(&mut bytes).is_err() {
                return false;
            }
        }
        true
    })
}

/// The log of ffmpeg, from which each frame's time and size are read.
pub fn ffmpeg_logs() -> FuzzTarget {
    let seed = "[info] Input #0, mov, from 'file:é.mp4':\n[info] Input #1, s16le, from 'data:,fence-1':\n\
        [Parsed_showinfo_3 @ 0x5] [info] n: 1 pts: 40000 s:320x240 i:P\n[h264 @ 0x5] [error] file:é.mp4: damaged";
    let mut command = std::process::Command::new("ffmpeg");
    command.args(["file:é.mp4", "data:,fence-1"]);
    FuzzTarget::new(&[seed.into()], move |bytes| {
        let mut log = FfmpegLog::for_command(&command);
        let mut has_frame = false;
        for line in String::from_utf8_lossy(bytes).lines() {
            log.process_line(line, &mut |line| has_frame |= input::parse_header(line).is_some());
        }
        has_frame
    })
}

/// The JSON of an earlier review. One that is accepted is also compared with a review that has findings.
pub fn baselines() -> FuzzTarget {
    let panel = tiny_panel("resolution = [48, 24]");
    let conditions = vec![Condition::default(), Condition::new([0.0; 2], 50_000.0, Corner::Typical)];
    let is_stroke =
        |x: usize, y: usize| (6..18).contains(&y) && (8..40).contains(&x) && (x % 4 < 2 || y == 12);
    let frame = Frame::from_fn(panel.pixel_size(), |x, y| [if is_stroke(x, y) { 90 } else { 0 }; 3]);
    let review = Reviewer::new(&panel, &Settings::default(), &conditions).unwrap().review(&frame).unwrap();
    assert!(!review.findings.is_empty());
    let screens = vec![ScreenResult::new("shots/a.png".to_owned(), review, None)];
    let mut summary = ReviewSummary {
        conditions,
        settings: Settings::default(),
        vision: Default::default(),
        min_contrast: 3.0,
        min_height_arcmin: None,
        panels: vec![PanelResult { name: "tiny".to_owned(), screens, palette: Vec::new() }],
        failures: Vec::new(),
    };
    let mut without_format = serde_json::to_value(&summary).unwrap();
    without_format.as_object_mut().unwrap().retain(|key, _| key == "conditions" || key == "findings");
    let seeds = [serde_json::to_vec(&summary).unwrap(), without_format.to_string().into_bytes()];
    FuzzTarget::new(&seeds, move |bytes| {
        Baseline::from_bytes(bytes).map(|baseline| baseline.mark_known(&mut summary)).is_ok()
    })
}

/// The values of command-line options that have a syntax of their own.
pub fn options() -> FuzzTarget {
    let seeds = [
        "rgb565le:800x480:1664",
        "stuck:b3=1",
        "swap:0,3",
        "lvds_d1_p",
        "vnc://[::1]:5901",
        "a%%/f%04d.png",
        "rgb(1 2 3 / 4%)",
    ];
    FuzzTarget::new(&seeds.map(Vec::from), |bytes| {
        let text = crate::support::text::decode(bytes);
        let accepted = [
            text.parse::<input::RawFormat>().is_ok(),
            text.parse::<link::Fault>()
                .is_ok_and(|fault| link::Wiring::new(&[fault], link::LinkLayout::widest(2)).is_ok()),
            WireRole::parse(&text).is_some(),
            vnc::is_address(Path::new(&text)) && VncAddress::parse(&text).is_ok(),
            crate::support::sequence_pattern::SequencePattern::parse(Path::new(&text))
                .map(|pattern| pattern.path(7))
                .is_some(),
            crate::scene::css_color::parse_opaque(&text).is_ok(),
        ];
        accepted.contains(&true)
    })
}
