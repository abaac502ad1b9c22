//! How `review` judges text and graphics, compared with closed forms.

use crate::review_support::*;
use crate::support::*;
use panelemu::review::{FindingKind, Reviewer, Subject};
use panelemu::{Cover, Dither, Rotation, Settings, Vision};
use std::f64::consts::PI;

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
