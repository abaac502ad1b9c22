//! What must hold for `review` on any panel, with any colours and conditions.

use crate::review_support::*;
use panelemu::review::{Condition, Finding, Reviewer, Subject};
use panelemu::{Corner, Frame};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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
