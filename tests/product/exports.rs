//! Tests that exported files are read correctly by the tools that they are meant for.

use crate::support::*;

/// A panel name with characters that each format has to escape.
const ODD_NAME: &str = r#"name = "a\"; }; */ \\ é\n[x]""#;

#[test]
fn edid_decode_and_dtc_read_the_exports_and_so_do_we() {
    let workspace = Workspace::new();
    workspace.panel("odd.toml", VA, [1920, 1080], &format!("{ODD_NAME}\nbits = 8\npixel_clock_mhz = 138.5"));
    for (model, mode, clock) in
        [(VA, "1280x800", "72.000"), (TN[3], "1366x768", "69.300"), ("odd.toml", "1920x1080", "138.500")]
    {
        workspace.sh(&format!(
            "for extension in edid dtsi; do panelemu export -m '{model}' -o panel.$extension || exit; done"
        ));
        let decoded = text(&workspace.sh("edid-decode --check panel.edid"));
        assert!(
            decoded.lines().any(|line| line.contains("DTD 1") && line.contains(mode) && line.contains(clock))
                && !decoded.contains("should be"),
            "{decoded}"
        );
        workspace.write("board.dts", "/dts-v1/;\n/include/ \"panel.dtsi\"\n");
        workspace.sh("dtc -o board.dtb board.dts && dtc -I dtb -O dts -o again.dts board.dtb");
        let (original, _) = workspace.json(&format!("info -m '{model}'"));
        for name in ["panel.edid", "panel.dtsi", "again.dts"] {
            let (again, _) = workspace.json(&format!("info -m {name}"));
            for key in ["resolution", "pixel_clock_mhz", "h_blanking", "v_blanking", "links", "bits"] {
                assert_eq!(again["figures"][key], original["figures"][key], "{model} {name} {key}");
            }
            assert!(name != "panel.dtsi" || again["name"] == original["name"]);
        }
    }
}

#[test]
fn an_exported_panel_file_is_the_same_panel() {
    let workspace = Workspace::new();
    workspace.write("few.toml", format!("resolution = [320, 240]\n{ODD_NAME}"));
    for model in [VA, TN[0], "few.toml"] {
        workspace.sh(&format!("panelemu export -m '{model}' -o copy.toml"));
        assert_eq!(workspace.json("info -m copy.toml"), workspace.json(&format!("info -m '{model}'")));
        let render = |model: &str| {
            workspace.render(&format!("-m '{model}' scene:demo --start 0.1 --angle 20,-10 --corner worst"))
        };
        assert_eq!(render("copy.toml"), render(model));
    }
}

#[test]
fn the_lut_and_the_profile_give_the_emulators_colours() {
    let workspace = Workspace::new();
    workspace.png("colors.png", [64, 48], noise);
    workspace.sh("convert colors.png -depth 8 colors.tiff");
    for model in [VA, TN[0], TN[1]] {
        workspace.panel(
            "even.toml",
            model,
            [64, 48],
            &format!("{ODD_NAME}\nuniformity_5 = 1\nuniformity_13 = 1\ncrosstalk_percent = 0"),
        );
        for options in ["", "--angle 20,-15 --ambient 500 --corner worst"] {
            assert!(
                workspace
                    .notes(&format!("panelemu export -m even.toml {options} -o panel.cube"))
                    .contains("cannot carry")
            );
            workspace.ffmpeg("-i colors.png -vf lut3d=panel.cube by-lut.png");
            let mean = difference(
                &workspace.picture("by-lut.png"),
                &workspace.render(&format!("-m even.toml colors.png --dither none {options}")),
            )
            .0;
            assert!(mean <= 1.5, "{model} {options}: {mean}");
        }
        workspace.sh("panelemu export -m even.toml -o panel.icc && tificc -n -t1 -ipanel.icc '-o*sRGB' colors.tiff by-profile.tiff");
        let mean = difference(
            &workspace.picture("by-profile.tiff"),
            &workspace.render("-m even.toml colors.png --dither none"),
        )
        .0;
        assert!(mean <= 2.0, "{model}: {mean}");
    }
    // libpng is strict about a profile's layout, and says so.
    assert_eq!(workspace.notes("panelemu -m small.toml colors.png -o own.jpg && convert own.jpg a.png && convert colors.png -profile panel.icc b.png"), "");
    workspace.refused("panelemu export -m small.toml --angle 0,30 -o panel.icc", &["--angle"]);
}
