//! How `review` judges text and graphics, and which colours it suggests.

use crate::support::*;
use panelemu::review::{Condition, Finding, FindingKind, Review, Reviewer, Subject};
use panelemu::{Corner, Cover, Dither, Frame, Panel, Rotation, Settings, Vision};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use std::f64::consts::PI;

type Rgb = [u8; 3];

const WHITE: Rgb = [255; 3];
const BLACK: Rgb = [0; 3];
const SIZE: [usize; 2] = [240, 160];
const WHITE_NITS: f64 = 250.0;
/// The share of the ambient light that a panel reflects head-on, unless its file says otherwise.
const REFLECTANCE: f64 = 0.042;
/// The left, top, width and height of a filled graphic.
const BAR: [usize; 4] = [40, 100, 60, 20];
/// The word that all labels show. Each dot is drawn 2 pixels wide, so its capitals are 14 pixels high.
const WORD: [&str; 7] = [
    "#...#.#####..###..#####",
    "#...#.#.....#...#...#..",
    "#...#.#.....#...#...#..",
    "#####.####..#####...#..",
    "#...#.#.....#...#...#..",
    "#...#.#.....#...#...#..",
    "#...#.#####.#...#...#..",
];

/// The file of a panel with sRGB's primaries and a gamma of 2.2.
fn ideal_file(size: [usize; 2], contrast: f64) -> String {
    format!(
        "resolution = {size:?}\nmode = 'ips'\nbits = 8\ngrey_balance = true\nwhite_nits = {WHITE_NITS}\n\
         contrast = {contrast}\npitch_mm = 0.2\n{SRGB_PRIMARIES}"
    )
}

fn tn_file(size: [usize; 2]) -> String {
    format!("base = 'B140XW03'\nresolution = {size:?}")
}

fn panel(file: &str) -> Panel {
    Panel::from_bytes("panel.toml", file.as_bytes()).unwrap()
}

fn ideal() -> Panel {
    panel(&ideal_file(SIZE, 1e6))
}

fn head_on(ambient_lux: f64) -> Condition {
    Condition::new([0.0, 0.0], ambient_lux, Corner::Typical)
}

fn reviewer(panel: &Panel, conditions: &[Condition]) -> Reviewer {
    Reviewer::new(panel, &Settings::default(), conditions).unwrap()
}

/// A screen that is drawn without anti-aliasing, so that its colours are known exactly.
struct Screen(Vec<Rgb>);

impl Screen {
    fn new(background: Rgb) -> Self {
        Self(vec![background; SIZE[0] * SIZE[1]])
    }

    fn fill(mut self, [left, top, width, height]: [usize; 4], color: Rgb) -> Self {
        for y in top..top + height {
            self.0[y * SIZE[0] + left..][..width].fill(color);
        }
        self
    }

    fn label(mut self, [left, top]: [usize; 2], color: Rgb) -> Self {
        for (y, row) in WORD.iter().enumerate() {
            for (x, _) in row.match_indices('#') {
                self = self.fill([left + 2 * x, top + 2 * y, 2, 2], color);
            }
        }
        self
    }

    fn button(self, [left, top]: [usize; 2], color: Rgb, text_color: Rgb) -> Self {
        self.fill([left, top, 80, 36], color).label([left + 17, top + 11], text_color)
    }

    fn frame(&self) -> Frame {
        Frame::from_rgb(SIZE, self.0.as_flattened()).unwrap()
    }

    fn save(&self, workspace: &Workspace, name: &str) {
        workspace.png(name, SIZE.map(|side| side as u32), |x, y| self.0[y as usize * SIZE[0] + x as usize]);
    }

    /// The screen with the suggestions of `review` in the place of their colours.
    fn with_suggestions(&self, review: &Review) -> Self {
        let replacement = |color: Rgb| {
            let finding = review.findings.iter().find(|finding| finding.colors[0] == color);
            finding.and_then(|finding| finding.suggestion).unwrap_or(color)
        };
        Self(self.0.iter().map(|&color| replacement(color)).collect())
    }
}

fn one_label(color: Rgb, background: Rgb) -> Frame {
    Screen::new(background).label([40, 40], color).frame()
}

#[track_caller]
fn only_finding(review: Review) -> Finding {
    assert_eq!(review.findings.len(), 1, "{review:#?}");
    review.findings[0].clone()
}

/// The share of its white that the ideal panel emits for a colour.
fn emitted(color: Rgb) -> f64 {
    xyz(color.map(|level| (f32::from(level) / 255.0).powf(2.2)))[1]
}

/// The light that the ideal panel reflects, as a share of its white.
fn reflected(ambient_lux: f64) -> f64 {
    REFLECTANCE * ambient_lux / PI / WHITE_NITS
}

/// The contrast ratio as WCAG 2 defines it.
fn wcag_ratio(colors: [Rgb; 2]) -> f64 {
    let linear = |level: u8| {
        let value = f32::from(level) / 255.0;
        if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    };
    let [first, second] = colors.map(|color| xyz(color.map(linear))[1] + 0.05);
    first.max(second) / first.min(second)
}

fn hex(color: Rgb) -> String {
    format!("#{:02x}{:02x}{:02x}", color[0], color[1], color[2])
}

fn levels(hex: &Value) -> Rgb {
    [1, 3, 5].map(|at| u8::from_str_radix(&hex.as_str().unwrap()[at..at + 2], 16).unwrap())
}

#[test]
fn in_bright_light_the_ratio_has_the_reflection_in_the_place_of_wcags_flare() {
    let mut reviewer = reviewer(&ideal(), &[head_on(4000.0)]).with_min_contrast(5.0).unwrap();
    // These are WCAG 2's ratios on white, as its checkers publish them.
    for (color, published) in
        [([0x76; 3], 4.54), ([0, 0, 255], 8.59), ([255, 0, 0], 4.0), ([0x59; 3], 7.0), ([0, 0x80, 0], 5.14)]
    {
        let finding = only_finding(reviewer.review(&one_label(color, WHITE)).unwrap());
        let expected = (1.0 + reflected(4000.0)) / (emitted(color) + reflected(4000.0));
        assert_eq!((finding.kind, finding.subject), (FindingKind::Faint, Subject::Text));
        assert_eq!(finding.colors, [color, WHITE]);
        assert_near(finding.source_ratio, published, 0.006);
        assert_near(finding.panel_ratio, expected, 0.02);
        assert_near(finding.luminance_ratio, expected, 0.02);
    }
}

#[test]
fn in_dim_light_the_flare_is_counted_once_and_the_luminance_ratio_has_none() {
    let limited = panel(&ideal_file(SIZE, 100.0));
    for lux in [0.0, 500.0] {
        let mut reviewer = reviewer(&limited, &[head_on(lux)]).with_min_contrast(21.0).unwrap();
        let finding = only_finding(reviewer.review(&one_label(WHITE, BLACK)).unwrap());
        assert_eq!(finding.colors, [WHITE, BLACK]);
        assert_near(finding.panel_ratio, 1.05 / 0.06, 0.05);
        assert_near(finding.luminance_ratio / ((1.0 + reflected(lux)) / (0.01 + reflected(lux))), 1.0, 0.01);
    }
}

#[test]
fn a_cover_and_colour_vision_change_the_ratio_by_their_closed_forms() {
    let red_on_black = one_label([255, 0, 0], BLACK);
    // Bonded anti-reflection glass reflects 2.5% and passes 98%.
    let settings = Settings::default().with_cover(Cover::BondedAntiReflection);
    let mut covered = Reviewer::new(&ideal(), &settings, &[head_on(5000.0)]).unwrap();
    let reflected_nits = 0.025 * 5000.0 / PI;
    let expected = (0.98 * 0.2126 * WHITE_NITS + reflected_nits) / reflected_nits;
    assert_near(only_finding(covered.review(&red_on_black).unwrap()).panel_ratio, expected, 0.02);

    let mut normal = reviewer(&ideal(), &[head_on(0.0)]).with_min_contrast(4.5).unwrap();
    assert!(normal.review(&red_on_black).unwrap().is_readable());
    // This is what red becomes under the protan matrix of Machado, Oliveira and Fernandes (2009).
    let expected = (xyz([0.152286, 0.114503, -0.003882])[1] + 0.05) / 0.05;
    let review = normal.with_vision(Vision::Protan).review(&red_on_black).unwrap();
    assert_near(only_finding(review).panel_ratio, expected, 0.02);
}

#[test]
fn text_under_the_limit_is_a_finding_once_it_has_lost_a_tenth() {
    let gray = [0xa0; 3];
    // This solves (1 + F) / (Y + F) - 1 = kept * (source - 1) for the ambient light.
    let keeping = |kept: f64| {
        let flare = (1.0 - emitted(gray)) / (kept * (wcag_ratio([gray, WHITE]) - 1.0)) - emitted(gray);
        head_on(flare / reflected(1.0))
    };
    let conditions = [head_on(0.0), keeping(0.91), keeping(0.89)];
    let review = reviewer(&ideal(), &conditions).review(&one_label(gray, WHITE)).unwrap();
    assert_eq!(review.labels[0].readable, [false; 3]);
    assert_eq!(only_finding(review).condition, conditions[2]);

    let faint_by_design = reviewer(&ideal(), &conditions[..2]).review(&one_label(gray, WHITE)).unwrap();
    assert!(faint_by_design.findings.is_empty() && !faint_by_design.is_readable());
}

#[test]
fn a_frame_without_text_is_not_readable() {
    let mut reviewer = reviewer(&ideal(), &[head_on(0.0)]);
    let blank = reviewer.review(&Screen::new(WHITE).frame()).unwrap();
    assert!(blank.labels.is_empty() && blank.findings.is_empty() && !blank.is_readable());

    let review = reviewer.review(&one_label(BLACK, WHITE)).unwrap();
    let label = &review.labels[0];
    assert_eq!((label.area.origin, label.area.size), ([40, 40], [46, 14]));
    assert_eq!((label.height_px, label.colors), (14, [BLACK, WHITE]));
    assert!(review.is_readable());
}

#[test]
fn graphics_need_a_ratio_of_three_at_most_and_only_if_the_source_has_it() {
    let graphic_findings = |level: u8, min_contrast: f64| {
        let frame = Screen::new(WHITE).label([40, 40], BLACK).fill(BAR, [level; 3]).frame();
        let mut reviewer = reviewer(&ideal(), &[head_on(3000.0)]).with_min_contrast(min_contrast).unwrap();
        let findings = reviewer.review(&frame).unwrap().findings;
        findings.iter().filter(|finding| finding.subject == Subject::Graphic).count()
    };
    // Level 0x70 has 4.95 in the source and 3.58 on the panel, 0x90 has 3.19 and 2.61, and 0xa0 has 2.61 and 2.24.
    assert_eq!([0x70, 0x90, 0xa0].map(|level| graphic_findings(level, 4.5)), [0, 1, 0]);
    assert_eq!(graphic_findings(0x90, 2.5), 0);
}

#[test]
fn a_bar_merges_where_the_bits_do_not_reach() {
    let (tn, screen) =
        (panel(&tn_file(SIZE)), Screen::new([0x60; 3]).label([40, 40], WHITE).fill(BAR, [0x63; 3]));
    assert!(reviewer(&tn, &[head_on(0.0)]).review(&screen.frame()).unwrap().is_readable());

    // Without dither, the levels 0x60 to 0x63 get the same 6-bit code.
    let mut undithered =
        Reviewer::new(&tn, &Settings::default().with_dither(Dither::None), &[head_on(0.0)]).unwrap();
    let review = undithered.review(&screen.frame()).unwrap();
    assert!(undithered.review(&screen.with_suggestions(&review).frame()).unwrap().is_readable());
    let finding = only_finding(review);
    assert_eq!((finding.kind, finding.subject), (FindingKind::Merged, Subject::Graphic));
    assert_eq!(finding.colors, [[0x63; 3], [0x60; 3]]);
}

#[test]
fn text_is_small_under_the_angle_that_its_capitals_must_subtend() {
    // The capitals are 14 pixels of 0.2 mm high, and of 0.1 mm when the panel is turned.
    let tall_pixels =
        panel(&ideal_file([240, 240], 1e6).replace("pitch_mm = 0.2", "pitch_mm = 0.1\npitch_down_mm = 0.2"));
    for (rotation, height_mm) in [(Rotation::default(), 2.8), (Rotation::Quarter, 1.4)] {
        let limit_mm = height_mm / (16.0_f64 / 60.0).to_radians().tan();
        let [near, far] = [0.99, 1.01].map(|share| {
            let settings = Settings::default().with_rotation(rotation).with_distance_mm(share * limit_mm);
            let reviewer = Reviewer::new(&tall_pixels, &settings, &[head_on(0.0)]).unwrap();
            reviewer.with_min_height(16.0).unwrap().review(&one_label(BLACK, WHITE)).unwrap()
        });
        assert!(near.is_readable());
        assert_eq!(far.labels[0].readable, [false]);
        let finding = only_finding(far);
        assert_eq!((finding.kind, finding.suggestion), (FindingKind::Small, None));
    }
    let error = reviewer(&ideal(), &[head_on(0.0)]).with_min_height(16.0).unwrap_err();
    assert!(error.to_string().contains("distance"), "{error}");
}

#[test]
fn sunlight_makes_every_label_unreadable_but_leaves_the_other_suggestions() {
    let screen = Screen::new(BLACK).label([40, 40], WHITE).label([40, 100], [0x70; 3]);
    let mut reviewer = reviewer(&ideal(), &[head_on(3000.0), head_on(50_000.0)]);
    let review = reviewer.review(&screen.frame()).unwrap();
    let [washed_out, faint] = &review.findings[..] else { panic!("{review:#?}") };
    assert_eq!((washed_out.kind, washed_out.subject), (FindingKind::WashedOut, Subject::Screen));
    assert_eq!((washed_out.area.size, washed_out.suggestion), (SIZE, None));
    assert!(review.labels.iter().all(|label| !label.readable[1]));

    // The nearest grey that passes is only a little above the limit.
    let ratio = 1.0 + emitted(faint.suggestion.unwrap()) / reflected(3000.0);
    assert!((3.0..3.2).contains(&ratio), "{ratio}");
}

#[test]
fn from_near_by_each_place_has_its_own_angle() {
    let frame = Screen::new(WHITE).label([97, 4], [0x8a; 3]).label([97, 142], [0x8a; 3]).frame();
    let tn = panel(&tn_file(SIZE));
    assert!(reviewer(&tn, &[head_on(0.0)]).review(&frame).unwrap().is_readable());
    // The bottom is seen from above, where the greys of a TN panel get lighter.
    let mut near = Reviewer::new(&tn, &Settings::default().with_distance_mm(60.0), &[head_on(0.0)]).unwrap();
    assert_eq!(only_finding(near.review(&frame).unwrap()).area.origin, [97, 142]);
}

#[test]
fn text_on_a_gradient_counts_by_its_worst_background() {
    let level_at = |x: usize| [x.clamp(20, 120) as u8; 3];
    let gradient =
        (0..SIZE[0]).fold(Screen::new(BLACK), |screen, x| screen.fill([x, 0, 1, SIZE[1]], level_at(x)));
    let frame = gradient.label([40, 40], [0xa0; 3]).frame();
    let finding = only_finding(reviewer(&ideal(), &[head_on(5000.0)]).review(&frame).unwrap());
    // The label runs from level 40 to level 85. Its worst background is in the last third of that.
    let ratio_at = |x| wcag_ratio([[0xa0; 3], level_at(x)]);
    assert!((ratio_at(90)..ratio_at(70)).contains(&finding.source_ratio), "{finding:#?}");
}

/// Writes a scene with a line of anti-aliased text for each size and colour.
fn write_text_scene(workspace: &Workspace, background: &str, lines: &[(u32, &str)]) {
    let mut scene = format!("background = '{background}'\n");
    for (row, (size, color)) in lines.iter().enumerate() {
        let y = 10 + 60 * row;
        scene += &format!(
            "[[layer]]\ntext = 'Fill 8 big jars'\nx = 10\ny = {y}\nsize = {size}\ncolor = '{color}'\n"
        );
    }
    workspace.write("screen.toml", scene);
}

fn text_workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file([400, 320], 1e6));
    workspace.write("tn.toml", tn_file([400, 320]));
    workspace
}

#[test]
fn thin_text_counts_by_the_light_that_its_strokes_give() {
    let workspace = text_workspace();
    write_text_scene(&workspace, "white", &[(10, "#707070"), (36, "#707070")]);
    let (report, _) = workspace.json("review -m ideal.toml screen.toml --ambient 3000");
    // The full colour has 3.58 on the panel, so only the thin line fails.
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report:#}") };
    let colors = [0, 1].map(|i| levels(&finding["colors"][i]));
    assert!(finding["box"][3].as_u64().unwrap() < 14, "{finding}");
    assert!(finding["source_ratio"].as_f64().unwrap() < 0.95 * wcag_ratio(colors), "{finding}");
}

#[test]
fn anti_aliased_text_of_all_sizes_gets_one_suggestion_that_fixes_it() {
    let workspace = text_workspace();
    for (options, kind, background, color) in [
        ("-m ideal.toml --ambient 3000", "faint", "#101820", "#4070d0"),
        ("-m tn.toml --angle 0,10", "faint", "#ffffff", "#8a8a8a"),
        ("-m tn.toml --angle 0,-15", "inverted", "#181818", "#505050"),
    ] {
        let review = |color: &str| {
            // Smaller text of this light font is too thin to pass here in any colour.
            write_text_scene(&workspace, background, &[12, 13, 14, 24, 40].map(|size| (size, color)));
            workspace.json(&format!("review {options} screen.toml"))
        };
        let (report, _) = review(color);
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.len() == 5 && findings[0]["kind"] == kind, "{report:#}");
        let [entry] = &report["palette"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert_eq!((&entry["color"], &entry["places"]), (&json!(color), &json!(5)));
        assert!(findings.iter().all(|finding| finding["suggestion"] == entry["suggestion"]));

        let (report, status) = review(entry["suggestion"].as_str().unwrap());
        assert!(status == 0 && report["summary"][0]["readable"] == 5, "{options}: {report:#}");
    }
}

#[test]
fn a_suggestion_fixes_text_that_is_too_small_to_reach_its_colour_anywhere() {
    let workspace = text_workspace();
    let review = |color: &str| {
        write_text_scene(&workspace, "black", &[(9, color)]);
        workspace.json("review -m ideal.toml screen.toml --ambient 1500")
    };
    let (report, _) = review("#808080");
    assert!(levels(&report["palette"][0]["color"])[0] < 0x70, "{report:#}");
    let (report, status) = review(report["palette"][0]["suggestion"].as_str().unwrap());
    assert!(status == 0 && report["summary"][0]["readable"] == 1, "{report:#}");
}

#[test]
fn the_built_in_scenes_lose_no_bright_text_on_an_ideal_panel() {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file([640, 400], 1e6));
    let (report, status) = workspace.json("review -m ideal.toml --angle 0,0 scene:text scene:dark-ui");
    assert!(status == 0 && report["summary"][0]["labels"].as_u64().unwrap() > 10, "{:#}", report["findings"]);
}

#[test]
fn a_suggestion_also_suits_the_screens_where_its_colour_passes() {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file(SIZE, 1e6));
    let gray = [0x84; 3];
    Screen::new(WHITE).label([40, 40], gray).save(&workspace, "light.png");
    Screen::new(BLACK).label([40, 40], gray).save(&workspace, "black.png");
    let palette = |inputs: &str| {
        let (report, _) =
            workspace.json(&format!("review -m ideal.toml --ambient 1850 --min-contrast 3.3 {inputs}"));
        let [entry] = &report["palette"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert_eq!((&entry["color"], &entry["places"]), (&json!(hex(gray)), &json!(1)));
        assert_eq!(entry["backgrounds"], json!(["#ffffff"]));
        entry["suggestion"].clone()
    };
    // The grey has 3.29 on white, so it must get darker. On black it has 3.37, and a darker grey would fail there.
    assert!(levels(&palette("light.png"))[0] < gray[0]);
    assert_eq!(palette("light.png black.png"), Value::Null);
}

#[test]
fn a_background_is_not_told_to_change_polarity() {
    // On this grey, not even white passes, but black does.
    let (background, light) = ([0xb0; 3], [0xf8; 3]);
    let mut reviewer = reviewer(&ideal(), &[head_on(3000.0)]);
    let text_only = Screen::new(background).label([40, 20], light);
    let suggestion = only_finding(reviewer.review(&text_only.frame()).unwrap()).suggestion;
    assert!(suggestion.unwrap()[0] < background[0]);

    let with_button = text_only.button([40, 80], light, BLACK);
    assert_eq!(only_finding(reviewer.review(&with_button.frame()).unwrap()).suggestion, None);
}

fn any_panel() -> impl Strategy<Value = String> {
    prop::sample::select(vec![ideal_file(SIZE, 1e6), ideal_file(SIZE, 50.0), tn_file(SIZE)])
}

fn any_conditions() -> impl Strategy<Value = Vec<Condition>> {
    let lux = prop::sample::select(vec![0.0, 1000.0, 2000.0, 4000.0, 30_000.0]);
    let condition = (-20.0..20.0, -25.0..25.0, lux)
        .prop_map(|(right, up, lux)| Condition::new([right, up], lux, Corner::Typical));
    prop::collection::vec(condition, 1..3)
}

/// Two labels, two buttons and a bar. Their colours are used more than once, as foregrounds and as backgrounds.
fn design([page, text, accent, other]: [Rgb; 4]) -> Screen {
    Screen::new(page)
        .label([30, 30], text)
        .label([150, 30], accent)
        .button([15, 65], accent, other)
        .button([135, 65], other, text)
        .fill([90, 125, 60, 16], other)
}

/// Checks one frame at a lenient and at a stricter limit, and gives the reviewer back.
fn assert_stricter_limit_passes_no_more(
    reviewer: Reviewer,
    frame: &Frame,
    [lenient, strict]: [f64; 2],
) -> Reviewer {
    let mut reviewer = reviewer.with_min_contrast(lenient).unwrap();
    let lenient = reviewer.review(frame).unwrap();
    let mut reviewer = reviewer.with_min_contrast(strict).unwrap();
    let strict = reviewer.review(frame).unwrap();
    assert!(!strict.labels.is_empty() && strict.labels.len() == lenient.labels.len());
    for (strict, lenient) in strict.labels.iter().zip(&lenient.labels) {
        assert!(strict.readable.iter().zip(&lenient.readable).all(|(&strict, &lenient)| lenient || !strict));
    }
    for finding in &lenient.findings {
        let stands_for_it = |other: &Finding| {
            other.condition == finding.condition
                && (other.area == finding.area || other.subject == Subject::Screen)
        };
        assert!(strict.findings.iter().any(stands_for_it), "{finding:#?}");
    }
    reviewer
}

/// With its suggestions, a screen may only have the findings that had none, and its readable labels stay so.
fn assert_suggestions_do_no_harm(reviewer: &mut Reviewer, screen: &Screen) {
    let before = reviewer.review(&screen.frame()).unwrap();
    let after = reviewer.review(&screen.with_suggestions(&before).frame()).unwrap();
    for finding in &after.findings {
        let had_no_suggestion = |old: &Finding| {
            (old.area, old.condition, old.suggestion) == (finding.area, finding.condition, None)
        };
        assert!(before.findings.iter().any(had_no_suggestion), "{finding:#?} is not in {before:#?}");
    }
    for label in &before.labels {
        let same = after.labels.iter().find(|other| other.area == label.area);
        for (index, &was_readable) in label.readable.iter().enumerate() {
            assert!(
                !was_readable || same.is_some_and(|same| same.readable[index]),
                "{label:#?} became {same:#?}"
            );
        }
    }
}

// A reviewer takes far longer to make than a review, so each case tries several screens.
proptest! {
    #![proptest_config(Config { cases: 10, max_shrink_iters: 20, rng_seed: RngSeed::Fixed(24), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_stricter_limit_never_makes_a_label_readable_or_removes_all_findings(
        file in any_panel(),
        conditions in any_conditions(),
        trials in prop::array::uniform6((any::<[Rgb; 4]>(), 1.0..8.0, 1.0..2.6)),
    ) {
        let mut reviewer = reviewer(&panel(&file), &conditions);
        for (colors, limit, factor) in trials {
            let frame = design(colors).frame();
            reviewer = assert_stricter_limit_passes_no_more(reviewer, &frame, [limit, limit * factor]);
        }
    }

    /// Under 9000 lux, the reflection is half as bright as the panel's white, and it drowns dark greys.
    #[test]
    fn text_that_the_panel_erases_is_a_finding_however_faint_its_source(
        limit in 1.5..3.0,
        trials in prop::array::uniform6((0u8..30, 20u8..50, any::<bool>())),
    ) {
        let mut reviewer = reviewer(&ideal(), &[head_on(9000.0)]).with_min_contrast(limit).unwrap();
        for (dark, step, is_light_on_dark) in trials {
            let [text, background] = if is_light_on_dark { [dark + step, dark] } else { [dark, dark + step] };
            let finding = only_finding(reviewer.review(&one_label([text; 3], [background; 3])).unwrap());
            prop_assert_eq!(finding.subject, Subject::Text);
            prop_assert!(finding.source_ratio < 3.0 && finding.panel_ratio < 1.2);
        }
    }

    #[test]
    fn applying_the_palette_adds_no_finding(
        file in any_panel(),
        conditions in any_conditions(),
        designs: [[Rgb; 4]; 6],
    ) {
        let mut reviewer = reviewer(&panel(&file), &conditions);
        for colors in designs {
            assert_suggestions_do_no_harm(&mut reviewer, &design(colors));
        }
    }
}
