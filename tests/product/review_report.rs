//! The HTML report of `review`: what it says, in which order, and that it stands alone.

use crate::support::*;
use base64::Engine;
use image::RgbImage;

/// It gives 250 cd/m2 and reflects 4.2% of the ambient light. So white on black falls under 3 at 9350 lux.
const IDEAL: &str = "resolution = [320, 240]\npitch_mm = 0.25\nmode = 'ips'\nbits = 8\ngrey_balance = true\n\
                     contrast = 1000000";
/// On black, its ratio is 4.4 in the dark and 2.6 at 2000 lux.
const BLUE: &str = "#4070d0";
/// On black, its ratio is 3.7 in the dark and 2.2 at 2000 lux.
const GREY: &str = "#666666";
const BRIGHT_ROOM: &str = "-m ideal.toml --ambient 0 --ambient 2000";

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", format!("{IDEAL}\n{SRGB_PRIMARIES}\nname = 'Dim'"));
    workspace.write("bright.toml", format!("{IDEAL}\n{SRGB_PRIMARIES}\nname = 'Bright'\nwhite_nits = 5000"));
    workspace
}

/// Writes a black scene with a label in each of the colours.
fn write_screen(workspace: &Workspace, name: &str, colors: &[&str]) {
    let label = |(row, color)| {
        format!(
            "{{ text = 'FILL 8 JARS', x = 20, y = {}, size = 30, bold = true, color = '{color}' }}",
            20 + 60 * row
        )
    };
    let labels: Vec<_> = colors.iter().enumerate().map(label).collect();
    workspace.write(name, format!("background = 'black'\nlayer = [{}]", labels.join(", ")));
}

#[track_caller]
fn report(workspace: &Workspace, arguments: &str, status: i32) -> String {
    let output = workspace.try_sh(&format!("panelemu review {arguments} -o report.html"));
    assert_eq!(output.status.code(), Some(status), "{}", text(&output.stderr));
    text(&workspace.read("report.html"))
}

/// Each piece of `page` that follows `start`, up to the next `end`.
fn pieces<'a>(page: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    page.split(start).skip(1).map(|rest| rest.split_once(end).unwrap().0).collect()
}

/// The words that a reader sees, without tags.
fn words(html: &str) -> String {
    let parts = html.split('<').map(|part| part.split_once('>').map_or(part, |(_, words)| words));
    parts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(html: &str, phrases: &[&str]) {
    let words = words(html);
    for phrase in phrases {
        assert!(words.contains(phrase), "`{phrase}` is not in: {words}");
    }
}

fn pictures(html: &str) -> Vec<RgbImage> {
    let decode = |text| base64::engine::general_purpose::STANDARD.decode(text).unwrap();
    let files = pieces(html, ";base64,", "\"").into_iter().map(decode);
    files.map(|bytes| image::load_from_memory(&bytes).unwrap().to_rgb8()).collect()
}

#[track_caller]
fn assert_links_have_targets(page: &str) {
    let ids = pieces(page, " id=\"", "\"");
    for link in pieces(page, " href=\"", "\"") {
        assert!(link.strip_prefix('#').is_some_and(|id| ids.contains(&id)), "{link}");
    }
}

#[test]
fn the_page_stands_alone_and_keeps_names_as_text() {
    let workspace = workspace();
    write_screen(&workspace, "a<script>.toml", &[BLUE]);
    workspace.write("other.toml", format!("{IDEAL}\nname = '\"><img src=x>'"));
    workspace.write("b<script>.png", "damaged");
    workspace.try_sh(&format!("panelemu review {BRIGHT_ROOM} a*.toml --json > 'c<script>.json'"));
    let page =
        report(&workspace, &format!("{BRIGHT_ROOM} -m other.toml a*.toml b*.png --baseline c*.json"), 1);
    assert!(!page.contains("<script") && !page.contains("<img src=x"));
    assert_says(
        &page,
        &["a&lt;script&gt;.toml", "could not be read: b&lt;script&gt;.png", "c&lt;script&gt;.json"],
    );
    assert!(pieces(&page, " src=\"", "\"").iter().all(|source| source.starts_with("data:image/")));
    assert!(!page.contains("://") && !page.contains("url(") && !page.contains("@import"));
    assert_links_have_targets(&page);
}

#[test]
fn a_comparison_opens_with_the_share_of_readable_labels() {
    let workspace = workspace();
    write_screen(&workspace, "a.toml", &["white", BLUE]);
    let page = report(&workspace, &format!("{BRIGHT_ROOM} --ambient 12000 -m bright.toml a.toml"), 3);
    let verdict = pieces(&page, "<section id=\"verdict\">", "</section>")[0];
    // At 12000 lux the bright panel reflects 3.2% of its white, which is less than WCAG's 5%.
    assert_says(
        verdict,
        &[
            "Bright does best: 100% of the labels are readable over all conditions, against 50% on Dim.",
            "head-on 100% 2 of 2 100% 2 of 2",
            "2000 lux 50% 1 of 2 100% 2 of 2",
            "12000 lux 0% washed out 100% 2 of 2",
            "Brightness 250 cd/m² assumed 5000 cd/m² Contrast",
            "prediction",
        ],
    );
    // The last two pictures are in the brightest light, which turns the dim panel's black into grey.
    let [_, _, dim, bright] = &pictures(verdict)[..] else { panic!("there are not four pictures") };
    assert!(dim.get_pixel(160, 200)[1] > 150 && bright.get_pixel(160, 200)[1] < 70);
}

#[test]
fn a_pair_of_colours_is_one_row_and_the_worst_comes_first() {
    let workspace = workspace();
    write_screen(&workspace, "a.toml", &["white"]);
    write_screen(&workspace, "b.toml", &[BLUE, BLUE]);
    write_screen(&workspace, "c.toml", &[BLUE, GREY, "white"]);
    let arguments = format!("{BRIGHT_ROOM} a.toml b.toml c.toml");
    let page = report(&workspace, &arguments, 3);
    let rows = pieces(&page, "<div class=\"finding\"", "\n");
    assert_eq!(rows.len(), 2);
    assert_says(rows[0], &["Faint text #666666 on #000000", "2000 lux", "1 label: c.toml"]);
    assert_says(rows[1], &["Faint text #4070d0 on #000000", "3 labels: b.toml , c.toml"]);
    for entry in workspace.json(&format!("review {arguments}")).0["palette"].as_array().unwrap() {
        let [color, suggestion] = ["color", "suggestion"].map(|key| entry[key].as_str().unwrap());
        assert_says(
            &page,
            &[&format!("{color} on #000000 : try {suggestion}"), &format!("{color} {suggestion}")],
        );
    }

    let green_range = |picture: &RgbImage| {
        let greens = || picture.pixels().map(|pixel| pixel[1]);
        [greens().min().unwrap(), greens().max().unwrap()]
    };
    let close_ups: Vec<_> = pictures(rows[0]).iter().map(green_range).collect();
    let [source, panel, suggestion] = close_ups[..] else { panic!("{close_ups:?}") };
    assert_eq!(source, [0, 0x66]);
    assert!(panel[0] > 70 && suggestion[0] == panel[0] && suggestion[1] > panel[1] + 10, "{close_ups:?}");

    let screens = pieces(&page, "<section id=\"screen-", "</section>");
    let names: Vec<_> = screens.iter().map(|screen| pieces(screen, "<h3>", "</h3>")[0]).collect();
    assert_eq!(names, ["c.toml", "b.toml", "a.toml"]);
    let box_numbers = |screen| pieces(screen, "%\"><b>", "</b>");
    assert_eq!(
        screens.into_iter().map(box_numbers).collect::<Vec<_>>(),
        [vec!["1", "2"], vec!["2", "2"], vec![]]
    );
    assert_links_have_targets(&page);
}

#[test]
fn a_screen_gives_its_smallest_text_and_its_readable_range() {
    let workspace = workspace();
    write_screen(&workspace, "a.toml", &["white"]);
    let (json, _) = workspace.json("review -m ideal.toml a.toml");
    let height_mm = json["screens"][0]["labels"][0]["height_px"].as_f64().unwrap() * 0.25;
    let page = words(&report(&workspace, "-m ideal.toml a.toml", 0));
    let number = |start| pieces(&page, start, " mm")[0].parse::<f64>().unwrap();
    assert_near(number("Smallest text "), height_mm, 0.005);
    assert_near(number("16 arc minutes up to "), height_mm / (16.0f64 / 60.0).to_radians(), 1.0);
    assert_says(&page, &["head-on up to 5000 lux", "7 conditions without findings"]);
}

#[test]
fn a_screen_without_text_is_never_called_readable() {
    let workspace = workspace();
    workspace.png("blank.png", [320, 240], |_, _| [30; 3]);
    for panels in ["-m ideal.toml", "-m ideal.toml -m bright.toml"] {
        let page = report(&workspace, &format!("{panels} blank.png"), 0);
        let screen = words(pieces(&page, "<section id=\"screen-0\">", "</section>")[0]);
        assert!(screen.contains("no text was found") && !screen.contains("readable"), "{screen}");
        let verdict = words(pieces(&page, "<section id=\"verdict\">", "</section>")[0]);
        assert!(verdict.starts_with("No text was found") && !verdict.contains("100%"), "{verdict}");
    }
}

#[test]
fn known_findings_and_faint_designs_are_listed_apart() {
    let workspace = workspace();
    write_screen(&workspace, "a.toml", &[BLUE]);
    workspace.try_sh(&format!("panelemu review {BRIGHT_ROOM} a.toml --json > old.json"));
    let page = report(&workspace, &format!("{BRIGHT_ROOM} a.toml --baseline old.json"), 0);
    assert!(!page.contains("<div class=\"finding\"") && page.contains("<a class=\"box known\""));
    assert_says(pieces(&page, "<summary>Known", "</details>")[0], &["#4070d0 on #000000", "1 label: a.toml"]);

    write_screen(&workspace, "a.toml", &["#444444", "white"]);
    let page = report(&workspace, "-m ideal.toml --ambient 0 a.toml", 0);
    assert_says(pieces(&page, "<summary>Faint by design", "</details>")[0], &["#444444 on #000000"]);
    assert_says(&page, &["50% 1 of 2", "except for the text that is faint by design"]);
}

#[test]
fn the_page_states_all_its_conditions() {
    let workspace = workspace();
    write_screen(&workspace, "a.toml", &["white"]);
    let options = "--angle 10,-20 --ambient 300 --corner worst --distance 450 --brightness 80 --temperature 5 \
                   --cover bonded --vision deutan --rotate 180 --framebuffer rgb565 --dither none \
                   --mapping vesa-24 --fit cover --min-contrast 4.5 --min-height 16";
    let page = report(&workspace, &format!("-m ideal.toml a.toml {options}"), 0);
    let stated = [
        "Angles 10° right, 20° below",
        "Ambient light 300 lux",
        "Unit the worst",
        "Distance 450 mm",
        "Brightness 80%",
        "Temperature 5 °C",
        "Cover bonded",
        "Colour vision deutan",
        "Rotation 180°",
        "Framebuffer rgb565",
        "Dither none",
        "Mapping vesa-24",
        "Fit cover",
        "Minimum contrast 4.5",
        "Minimum height 16 arc minutes",
        "Baseline none",
        "prediction",
    ];
    assert_says(pieces(&page, "<h2 id=\"conditions\">", "</main>")[0], &stated);
}

#[test]
fn many_findings_keep_the_page_small() {
    let workspace = workspace();
    workspace.write("large.toml", "base = 'ideal.toml'\nresolution = [800, 600]");
    // 240 labels in 120 colours, which all pass in the dark and fail in bright light.
    let label = |index: u32| {
        let [red, green, blue] = [index % 6 * 20, 120 + index / 6 % 4 * 10, index / 24 % 5 * 40];
        let (x, y) = (10 + index % 10 * 78, 8 + index / 10 * 24);
        format!(
            "{{ text = 'FILL', x = {x}, y = {y}, size = 16, bold = true, color = '#{red:02x}{green:02x}{blue:02x}' }}"
        )
    };
    let labels: Vec<_> = (0..240).map(label).collect();
    workspace.write("a.toml", format!("background = 'black'\nlayer = [{}]", labels.join(", ")));
    let page = report(&workspace, "-m large.toml --ambient 6000 a.toml", 3);
    assert_eq!(page.matches("<div class=\"finding\"").count(), 100);
    assert_eq!(page.matches("<a class=\"box").count(), 50);
    assert_says(&page, &["the worst 50 are boxed", "This list leaves out"]);
    assert!(page.len() < 3 << 20, "{}", page.len());
    assert_links_have_targets(&page);
}
