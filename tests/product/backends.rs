//! Tests that the CPU and the GPU give the same pictures, and that the program works without a GPU.

use crate::support::*;

#[test]
fn gpu_and_cpu_agree() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=46x38:r=25:d=1 -pix_fmt yuv420p -c:v ffv1 video.mkv");
    workspace.panel("tn.toml", TN[3], [70, 45], "");
    workspace.panel("frc.toml", TN[0], [67, 41], "mapping = 'vesa-24'");
    workspace.panel("ips.toml", VA, [64, 48], "mode = 'ips'\nbits = 8\nlinks = 2");
    for options in [
        "-m tn.toml --fit none --background 248",
        "-m tn.toml --dither temporal --framebuffer rgb565 --angle 10,-20",
        "-m tn.toml --distance 40 --corner worst --ambient 300",
        "-m tn.toml --slow-motion 3 --brightness 40 --zoom 3.3",
        "-m tn.toml --pursuit=-5.5 --corner worst --rotate 90",
        "-m frc.toml --fit none --mapping jeida-24 --fault swap:0,3 --zoom 0.4",
        "-m ips.toml --fault swap-links --fault invert:5 --crop 30x20+7+3 --zoom 2",
    ] {
        for stage in ["codes", "light"] {
            let [cpu, gpu] = BACKEND_NAMES.map(|backend| {
                workspace.sh(&format!(
                    "panelemu {options} video.mkv --frames 9 --stage {stage} --backend {backend} -o -"
                ))
            });
            let (mean, max_difference) = difference(&cpu, &gpu);
            assert!(
                if stage == "codes" { max_difference == 0 } else { mean < 0.05 && max_difference <= 1 },
                "{options} {stage}: {mean} {max_difference}"
            );
        }
    }
}

#[test]
fn a_tiny_picture_averages_the_pixels_under_it() {
    let workspace = Workspace::new();
    // The left quarter is white, so a single pixel has a quarter of white's light, which is 137 in sRGB.
    workspace.png("quarter.png", [1280, 800], |x, _| [if x < 320 { 255 } else { 0 }; 3]);
    for backend in BACKEND_NAMES {
        let mean = workspace.render(&format!("-m B101EW05 quarter.png --zoom 0.0005 --backend {backend}"));
        assert!(mean.dimensions() == (1, 1) && mean[(0, 0)][1].abs_diff(137) <= 1, "{backend}: {mean:?}");
    }
    let [cpu, gpu] = BACKEND_NAMES.map(|backend| {
        workspace.render(&format!("-m B101EW05 quarter.png --zoom 0.004 --backend {backend}"))
    });
    assert!(difference(&cpu, &gpu).1 <= 1 && gpu[(0, 1)][1] > 200);
}

#[test]
fn panels_of_any_size_render() {
    let workspace = Workspace::new();
    for size in [[320, 240], [800, 1280], [3840, 2160]] {
        workspace.write("any.toml", format!("resolution = {size:?}"));
        let [cpu, gpu] = BACKEND_NAMES
            .map(|backend| workspace.render(&format!("-m any.toml scene:bars --backend {backend}")));
        assert_eq!(cpu.dimensions(), (size[0], size[1]));
        assert!(difference(&cpu, &gpu).1 <= 1 && cpu[(5, 5)][1] > 250 && cpu[(size[0] - 5, 5)][1] < 15);
    }
}

#[test]
fn without_a_driver_the_cpu_does_the_work() {
    let workspace = Workspace::new();
    let hidden = "VK_ICD_FILENAMES=/nowhere VK_DRIVER_FILES=/nowhere panelemu -m small.toml scene:bars";
    workspace.sh(&format!("{hidden} -o bars.png"));
    workspace.refused(&format!("{hidden} -o bars.png --backend gpu"), &["--backend cpu"]);
    let stderr = workspace.notes(&format!("DISPLAY=:9999 {hidden}"));
    assert!(
        stderr.contains("the display cannot be reached") && workspace.path("bars.small.png").exists(),
        "{stderr}"
    );
    // This pipe stays open until the program has said why it has no window.
    let pipe = "{ cat bars.png; timeout 60 sh -c 'until grep -qs reached said; do sleep 0.1; done'; }";
    workspace.sh(&format!("{pipe} | DISPLAY=:9999 panelemu -m small.toml - 2>said"));
}

#[test]
fn bench_times_each_stage_on_each_back_end() {
    let (report, _) = Workspace::new().json("bench -m small.toml");
    let rows = report["rows"].as_array().unwrap();
    for (stage, backend) in ["quantize", "pack", "unpack", "cell", "view", "all", "twentieth"]
        .iter()
        .flat_map(|stage| BACKEND_NAMES.map(|backend| (stage, backend)))
    {
        assert!(rows.iter().any(|row| row["stage"] == *stage
            && row["backend"] == backend
            && row["mpixels_per_s"].as_f64() > Some(0.0)));
    }
}
