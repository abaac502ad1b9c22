//! `review`: what is hard to read on a panel, where, and how to fix it.

use crate::support::*;
use serde_json::Value;

/// 250 cd/m2, and 4.2% of the room comes back.
const IDEAL: &str =
    "resolution = [640, 400]\nmode = 'ips'\nbits = 8\ngrey_balance = true\ncontrast = 1000000";
const SIZES: [u32; 6] = [12, 14, 18, 24, 33, 48];

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", format!("{IDEAL}\n{SRGB_PRIMARIES}"));
    workspace.panel("tn.toml", "B140XW03", [640, 400], "");
    workspace
}

fn findings(workspace: &Workspace, options: &str) -> Vec<Value> {
    let (report, status) = workspace.json(&format!("review {options}"));
    let findings = report["findings"].as_array().unwrap().clone();
    assert_eq!(
        (status, &report["ok"]),
        (if findings.is_empty() { 0 } else { 3 }, &findings.is_empty().into())
    );
    findings
}

fn scene(workspace: &Workspace, background: &str, layers: &[String]) {
    workspace
        .write("screen.toml", format!("background = '{background}'\nlayer = [\n{}\n]", layers.join(",\n")));
}

fn label(x: u32, y: u32, size: u32, color: &str) -> String {
    format!(
        "{{ text = 'Fill 8 big jars.', x = {x}, y = {y}, size = {size}, color = '{color}', bold = {} }}",
        size.is_multiple_of(3) && size > 20
    )
}

fn patch([x, y, width, height]: [u32; 4], color: &str) -> String {
    format!("{{ x = {x}, y = {y}, width = {width}, height = {height}, color = '{color}' }}")
}

fn levels(hex: &Value) -> [u8; 3] {
    [1, 3, 5].map(|at| u8::from_str_radix(&hex.as_str().unwrap()[at..at + 2], 16).unwrap())
}

fn edges(finding: &Value) -> [i64; 4] {
    let [x, y, width, height] = [0, 1, 2, 3].map(|i| finding["box"][i].as_i64().unwrap());
    [x, y, x + width, y + height]
}

/// Where a layer alone leaves ink.
fn drawn_bounds(workspace: &Workspace, layer: String) -> [i64; 4] {
    scene(workspace, "black", &[layer]);
    let picture = workspace.render("-m ideal.toml screen.toml --stage source");
    let ink = picture
        .enumerate_pixels()
        .filter(|(.., pixel)| pixel[0] > 100)
        .map(|(x, y, _)| [i64::from(x), i64::from(y)]);
    ink.fold([640, 400, 0, 0], |[left, top, right, bottom], [x, y]| {
        [left.min(x), top.min(y), right.max(x + 1), bottom.max(y + 1)]
    })
}

/// Labels of each size in `planted`, each beside one in `sound`. Those must be all that is found, and be mended.
fn assert_finds_labels(options: &str, kind: &str, [background, planted, readable]: [&str; 3]) {
    let (workspace, top) =
        (workspace(), |row: usize| 12 + 2 * SIZES[..row].iter().sum::<u32>() + 14 * row as u32);
    let boxes: Vec<_> = (0..SIZES.len())
        .map(|row| drawn_bounds(&workspace, label(10, top(row), SIZES[row], "white")))
        .collect();
    let draw = |colors: &[String]| {
        let rows = (0..SIZES.len()).flat_map(|row| {
            [
                label(10, top(row), SIZES[row], &colors[row]),
                label(400, top(row), SIZES[row].min(24), readable),
            ]
        });
        scene(&workspace, background, &rows.collect::<Vec<_>>());
    };
    draw(&vec![planted.to_owned(); SIZES.len()]);
    let mut found = findings(&workspace, &format!("{options} screen.toml"));
    found.sort_by_key(|finding| edges(finding)[1]);
    assert_eq!(found.len(), SIZES.len(), "{found:#?}");
    for (finding, wanted) in found.iter().zip(boxes) {
        let is_boxed = edges(finding).iter().zip(wanted).all(|(found, wanted)| found.abs_diff(wanted) <= 2);
        let has_color = difference(&levels(&finding["colors"][0]), &levels(&planted.into())).1 <= 2;
        assert!(
            finding["kind"] == kind && is_boxed && has_color && finding["colors"][1] == background,
            "{finding} for {wanted:?}"
        );
    }
    draw(&found.iter().map(|finding| finding["suggestion"].as_str().unwrap().to_owned()).collect::<Vec<_>>());
    assert_eq!(findings(&workspace, &format!("{options} screen.toml")), [Value::Null; 0]);
}

#[test]
fn faint_labels_are_found_boxed_and_fixed() {
    assert_finds_labels("-m ideal.toml --ambient 2000", "faint", ["#101820", "#4070d0", "#ffffff"]);
    assert_finds_labels("-m tn.toml --angle 0,15", "faint", ["#ffffff", "#8a8a8a", "#000000"]);
}

#[test]
fn inverted_labels_are_found_boxed_and_fixed() {
    assert_finds_labels("-m tn.toml --angle 0,-25", "inverted", ["#202020", "#606060", "#ffffff"]);
}

#[test]
fn areas_merge_where_the_bits_do_not_reach() {
    let workspace = workspace();
    // Without dither, 6 bits make one of 0x60 to 0x63.
    let draw = |card: &str| {
        scene(
            &workspace,
            "#606060",
            &[
                patch([30, 40, 200, 90], card),
                patch([300, 40, 200, 90], "#686868"),
                label(40, 60, 18, "white"),
            ],
        )
    };
    draw("#636363");
    let options = "-m tn.toml screen.toml --angle 0,0";
    assert!(findings(&workspace, options).is_empty(), "dither keeps them apart");
    let found = findings(&workspace, &format!("{options} --dither none"));
    assert!(
        found.len() == 1 && found[0]["kind"] == "merged" && edges(&found[0]) == [30, 40, 230, 130],
        "{found:?}"
    );
    assert_eq!([0, 1].map(|i| levels(&found[0]["colors"][i])[0]), [0x63, 0x60]);
    draw(found[0]["suggestion"].as_str().unwrap());
    assert!(findings(&workspace, &format!("{options} --dither none")).is_empty());
}

#[test]
fn ratios_are_wcags_and_the_rooms_closed_form() {
    let workspace = workspace();
    // WCAG 2's own figures for these on white, as its checkers publish them.
    for (color, published) in
        [("#767676", 4.54), ("#0000ff", 8.59), ("#ff0000", 4.0), ("#595959", 7.0), ("#008000", 5.14)]
    {
        scene(&workspace, "white", &[patch([50, 50, 60, 60], color)]);
        let found = &findings(
            &workspace,
            &format!("-m ideal.toml screen.toml --ambient 1000 --min-contrast {}", published - 0.1),
        )[0];
        assert_near(found["source_ratio"].as_f64().unwrap(), published, 0.006);
        let own: f64 = levels(&color.into())
            .iter()
            .zip([0.2126, 0.7152, 0.0722])
            .map(|(&level, weight)| weight * (f64::from(level) / 255.0).powf(2.2))
            .sum();
        let room = 0.042 * 1000.0 / std::f64::consts::PI / 250.0;
        assert_near(
            found["panel_ratio"].as_f64().unwrap(),
            1.05 * (1.0 + room) / (own + room + 0.05 * (1.0 + room)),
            0.03,
        );
    }
}

#[test]
fn what_was_faint_already_is_no_finding_and_an_ideal_panel_has_none() {
    let workspace = workspace();
    scene(&workspace, "white", &[label(10, 10, 18, "#a0a0a0"), label(10, 60, 18, "#949494")]);
    assert!(findings(&workspace, "-m ideal.toml screen.toml --ambient 0 --ambient 200").is_empty());
    let scenes = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap();
    let scenes: Vec<_> =
        scenes.map(|file| format!("scene:{}", file.unwrap().path().file_stem().unwrap().display())).collect();
    assert_eq!(
        findings(&workspace, &format!("-m ideal.toml --angle 0,0 {}", scenes.join(" "))),
        [Value::Null; 0]
    );
}

#[test]
fn sunlight_washes_the_whole_screen_out() {
    let found = findings(&workspace(), "-m ideal.toml scene:text --ambient 0 --ambient 50000");
    assert!(
        found.len() == 1 && found[0]["kind"] == "washed-out" && edges(&found[0]) == [0, 0, 640, 400],
        "{found:?}"
    );
    assert!(found[0]["suggestion"].is_null() && found[0]["condition"].as_str().unwrap().contains("50000"));
}

#[test]
fn from_near_by_each_place_has_its_own_angle() {
    let workspace = workspace();
    scene(&workspace, "white", &[label(250, 4, 18, "#8a8a8a"), label(250, 370, 18, "#8a8a8a")]);
    assert!(findings(&workspace, "-m tn.toml screen.toml --angle 0,0").is_empty());
    // The bottom is seen from above, where a TN's greys pale.
    let found = findings(&workspace, "-m tn.toml screen.toml --angle 0,0 --distance 150");
    assert!(found.len() == 1 && edges(&found[0])[1] > 360, "{found:?}");
}

#[test]
fn photographs_and_gradients_do_not_flood_it() {
    let workspace = workspace();
    workspace.ffmpeg(
        "-f lavfi -i mandelbrot=s=640x400 -vf gblur=sigma=0.7,noise=alls=6 -frames:v 1 -q:v 4 photo.jpg",
    );
    workspace.png("smooth.png", [640, 400], |x, y| [(x * 255 / 639) as u8, (y * 255 / 399) as u8, 90]);
    workspace.png("banded.png", [640, 400], |x, _| [(x / 20 * 8) as u8; 3]);
    for input in ["photo.jpg", "smooth.png", "banded.png"] {
        let found = findings(&workspace, &format!("-m tn.toml {input}"));
        assert!(found.len() <= 10, "{input}: {}", found.len());
    }
}

#[test]
fn text_on_a_dithered_gradient_is_found_where_the_picture_is_fitted() {
    let workspace = workspace();
    let wanted = drawn_bounds(&workspace, label(60, 100, 24, "white"));
    let ink = workspace.render("-m ideal.toml screen.toml --stage source");
    // A radial gradient under an ordered dither, as browsers draw it. Bars of 100 pixels come to either side.
    workspace.png("card.png", [440, 400], |x, y| {
        let threshold = f64::from(
            [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]][y as usize % 4][x as usize % 4],
        );
        let (fall, share) = (f64::from(x).hypot(y.into()) / 20.0, f64::from(ink.get_pixel(x, y)[0]) / 255.0);
        [(30.0, 64.0), (36.0, 112.0), (50.0, 208.0)].map(|(background, text)| {
            ((background - fall + threshold / 16.0).floor() * (1.0 - share) + text * share).round() as u8
        })
    });
    let found = findings(&workspace, "-m ideal.toml card.png --ambient 2000");
    assert!(found.len() == 1 && found[0]["colors"][0] == "#4070d0", "{found:?}");
    let moved = [wanted[0] + 100, wanted[1], wanted[2] + 100, wanted[3]];
    assert!(
        edges(&found[0]).iter().zip(moved).all(|(found, wanted)| found.abs_diff(wanted) <= 2),
        "{found:?}"
    );
}

#[test]
fn the_report_stands_alone_ranks_screens_and_keeps_names_as_text() {
    let workspace = workspace();
    workspace.sh("mkdir shots");
    for (name, color) in [("a.png", "white"), ("b<script>.png", "#4070d0")] {
        scene(&workspace, "#101820", &[label(10, 10, 18, color)]);
        workspace.sh(&format!("panelemu -m ideal.toml screen.toml --stage source -o 'shots/{name}'"));
    }
    workspace.write("other.toml", format!("{IDEAL}\nname = '<img src=x>'\nwhite_nits = 5000"));
    let line = "panelemu review -m ideal.toml -m other.toml shots --ambient 0 --ambient 2000 -o report.html";
    let output = workspace.try_sh(line);
    let (listed, page) = (text(&output.stdout), text(&workspace.read("report.html")));
    assert!(
        output.status.code() == Some(3)
            && listed.contains("#4070d0 on #101820")
            && listed.contains("1 place "),
        "{listed}"
    );
    assert!(!page.contains("<script") && !page.contains("<img src=x") && !page.contains("http"));
    assert!(page.find("<h2>shots/b&lt;script&gt;.png").unwrap() < page.find("<h2>shots/a.png").unwrap());
    let counts =
        ["data:image/jpeg", "data:image/png", "<a href=\"#s2-1\""].map(|mark| page.matches(mark).count());
    assert_eq!(counts, [8, 3, 1]);
    // White on that ground falls under 3 at some 7300 lux.
    assert!(page.contains("head-on up to 5000 lux") && page.contains("head-on up to 100000 lux"));

    workspace.write("shots/c.png", "damaged");
    let output = workspace.try_sh(line);
    assert!(
        output.status.code() == Some(1)
            && text(&output.stderr).contains("c.png")
            && text(&output.stdout) == listed
    );
    workspace.refused("panelemu review -m ideal.toml shots/a.png -o a.png", &[".html"]);
    workspace.refused("panelemu review -m ideal.toml shots/a.png --min-contrast 30", &["--min-contrast"]);
}
