//! Compares the model of the liquid crystal (the *cell*) with reference values from numerical prototypes of
//! the same equations, and checks that its response times are plausible.

use super::calibration::{Simulation, Step};
use super::optics::OpticalStack;
use super::panel_class::PanelClass;
use super::*;
use crate::physics::color;

const REFRESH_MS: f64 = 1000.0 / 60.0;

fn rating(mode: CellType, contrast: f64, angles_deg: [f64; 4]) -> CellRating {
    CellRating {
        mode,
        contrast,
        angles_deg,
        gamma: 2.2,
        codes: 64,
        primaries: color::SRGB,
        black: None,
        is_small: false,
        tones: None,
        likely: false,
    }
}

/// A cell like the prototype's, which has no tint in black and no extra tilt at rest.
fn prototype(rating: &CellRating) -> LcCell {
    LcCell::fit_as(
        PanelClass {
            scatter_tint: [1.0; 3],
            polariser_blue: 0.0,
            straighter_at_rest: 0.0,
            ..PanelClass::of(rating)
        },
        rating,
    )
}

fn twisted() -> LcCell {
    prototype(&rating(CellType::Tn, 500.0, [45.0, 45.0, 15.0, 35.0]))
}

fn vertical() -> LcCell {
    prototype(&rating(CellType::Va, 1500.0, [89.0; 4]))
}

/// The luminance of a code. `axis` is 0 for right, 1 for left, 2 for up and 3 for down.
fn luminance(cell: &LcCell, axis: usize, degrees: f64, code: usize) -> f64 {
    color::dot(cell.to_xyz[1], cell.curve(fit::on_axis(axis, degrees)).at(cell.settled[code]))
}

/// Each row is an axis, an angle, and the expected luminance of each of `codes`. The tolerance is 0.002 of
/// white plus 1% of the value.
fn assert_luminances(cell: &LcCell, codes: &[usize], rows: &[(usize, f64, &[f64])]) {
    for &(axis, degrees, expected) in rows {
        for (&code, expected) in codes.iter().zip(expected) {
            let seen = luminance(cell, axis, degrees, code);
            assert!(
                (seen - expected).abs() < 0.002 + 0.01 * expected,
                "{axis} {degrees} {code}: {seen} {expected}"
            );
        }
    }
}

/// `expected` holds the time in ms from each of seven greys to each other. The tolerance is 0.2 ms plus 3%.
fn assert_times(cell: &LcCell, response: ResponseTimes, expected: [[f64; 7]; 7]) {
    let pixel = Simulation::new(cell, CellDynamics::calibrate(cell, response, REFRESH_MS), REFRESH_MS);
    let codes = [0, 8, 16, 32, 48, 56, 63];
    for (from, row) in codes.into_iter().zip(expected) {
        for (to, expected) in codes.into_iter().zip(row).filter(|&(to, _)| to != from) {
            let time = pixel.transition_ms(Step { from, to });
            assert!(
                (time - expected).abs() < 0.2 + 0.03 * expected,
                "{from} to {to}: {time}, not {expected}"
            );
        }
    }
}

#[test]
fn the_twisted_fit_finds_the_prototypes_cells() {
    for (angles, expected) in [
        ([45.0, 45.0, 15.0, 35.0], [2.634, 545.2, 92.2]),
        ([45.0, 45.0, 20.0, 45.0], [3.11, 517.0, 120.0]),
        ([60.0, 60.0, 40.0, 50.0], [5.68, 380.0, 171.0]),
    ] {
        let (voltage, OpticalStack::Twisted { cell_nm, film_nm }) =
            fit::fit_twisted_cell(500.0, angles, color::SRGB.to_xyz()[1])
        else {
            panic!("not a twisted stack");
        };
        for (found, expected) in [voltage, cell_nm, film_nm].into_iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 0.01, "{angles:?}: {found}, not {expected}");
        }
    }
}

#[test]
fn twisted_luminance_by_angle() {
    assert_luminances(
        &twisted(),
        &[0, 8, 16, 32, 48, 56, 63],
        &[
            (0, 0.0, &[0.0020, 0.0126, 0.0509, 0.2268, 0.5513, 0.7735, 1.000]),
            (2, 15.0, &[0.100, 0.174, 0.302, 0.603, 0.892, 0.993, 0.993]),
            (2, 30.0, &[0.411, 0.547, 0.715, 0.947, 1.014, 0.976, 0.986]),
            (3, 10.0, &[0.0096, 0.0041, 0.0013, 0.064, 0.301, 0.540, 1.005]),
            (3, 20.0, &[0.043, 0.044, 0.028, 0.007, 0.110, 0.299, 1.009]),
            (3, 35.0, &[0.102, 0.144, 0.159, 0.112, 0.048, 0.087, 1.013]),
            (0, 45.0, &[0.101, 0.046, 0.012, 0.089, 0.359, 0.580, 1.008]),
        ],
    );
}

#[test]
fn vertical_luminance_by_angle() {
    assert_luminances(
        &vertical(),
        &[0, 8, 16, 32, 48, 63],
        &[
            (0, 0.0, &[0.0007, 0.011, 0.050, 0.226, 0.551, 1.000]),
            (0, 30.0, &[0.007, 0.051, 0.116, 0.288, 0.525, 0.918]),
            (0, 45.0, &[0.015, 0.095, 0.185, 0.343, 0.492, 0.826]),
            (0, 60.0, &[0.023, 0.140, 0.253, 0.390, 0.453, 0.722]),
        ],
    );
}

#[test]
fn twisted_grey_to_grey() {
    assert_times(
        &twisted(),
        ResponseTimes::Edges { to_black: 2.0, to_white: 6.0 },
        [
            [0.0, 17.1, 18.2, 20.7, 23.5, 24.0, 6.0],
            [1.2, 0.0, 17.5, 19.9, 22.6, 23.3, 5.9],
            [1.0, 2.3, 0.0, 19.0, 21.8, 22.6, 5.7],
            [0.9, 1.9, 4.1, 0.0, 20.9, 22.1, 5.1],
            [1.1, 2.0, 4.0, 17.0, 0.0, 23.1, 4.3],
            [1.3, 2.3, 4.4, 17.0, 18.9, 0.0, 3.5],
            [2.0, 3.8, 12.3, 12.7, 22.7, 22.8, 0.0],
        ],
    );
}

/// Checks that a twisted cell keeps its rated times, and that no step among five even greys is far slower.
fn assert_plausible_times(cell: &LcCell, response: ResponseTimes, refresh_hz: f64) {
    let refresh_ms = 1000.0 / refresh_hz;
    let pixel = Simulation::new(cell, CellDynamics::calibrate(cell, response, refresh_ms), refresh_ms);
    let CellRating { angles_deg, contrast, codes, .. } = cell.rating;
    let case = format!("{angles_deg:?}, contrast {contrast}, {response:?} at {refresh_hz} Hz");
    let white = codes - 1;

    let (to_black, to_white) = match response {
        ResponseTimes::Edges { to_black, to_white } => (to_black, to_white),
        ResponseTimes::Sum(sum) => (0.25 * sum, 0.75 * sum),
    };
    for (from, to, rated_ms) in [(white, 0, to_black), (0, white, to_white)] {
        let time = pixel.transition_ms(Step { from, to });
        assert!((time - rated_ms).abs() < 0.05, "{case}: {from} to {to} takes {time} ms");
    }

    let limit_ms = f64::max(50.0, 2.0 * to_white);
    let greys = [0, codes / 4, codes / 2, codes * 3 / 4, white];
    for from in greys {
        for to in greys.into_iter().filter(|&to| to != from) {
            let time = pixel.transition_ms(Step { from, to });
            assert!(time <= limit_ms, "{case}: {from} to {to} takes {time} ms");
        }
    }
}

/// The slowest transition of seven measured TN displays takes 43 ms, in Federico Dossena's OpenLDAT thesis.
#[test]
fn no_plausible_twisted_rating_makes_a_grey_far_slower_than_real_ones() {
    let sums = [5.0, 8.0, 16.0, 25.0, 35.0, 50.0].map(ResponseTimes::Sum);
    let edges = [
        (1.0, 4.0),
        (3.0, 5.0),
        (1.5, 20.0),
        (8.0, 8.0),
        (10.0, 10.0),
        (10.0, 15.0),
        (10.0, 20.0),
        (15.0, 15.0),
        (16.0, 16.0),
        (15.0, 35.0),
        (20.0, 20.0),
        (20.0, 30.0),
        (25.0, 25.0),
    ]
    .map(|(to_black, to_white)| ResponseTimes::Edges { to_black, to_white });
    for [side, up, down] in
        [[40.0, 10.0, 30.0], [45.0, 20.0, 45.0], [50.0, 30.0, 45.0], [70.0, 50.0, 70.0], [85.0, 80.0, 80.0]]
    {
        for (contrast, codes) in [(250.0, 64), (800.0, 256)] {
            let cell =
                LcCell::fit(&CellRating { codes, ..rating(CellType::Tn, contrast, [side, side, up, down]) });
            for response in sums.into_iter().chain(edges) {
                for refresh_hz in [50.0, 60.0, 75.0] {
                    assert_plausible_times(&cell, response, refresh_hz);
                }
            }
        }
    }
}

#[test]
fn vertical_grey_to_grey() {
    assert_times(
        &vertical(),
        ResponseTimes::Sum(25.0),
        [
            [0.0, 106.7, 102.7, 66.1, 37.4, 24.3, 10.2],
            [17.0, 0.0, 89.9, 63.2, 36.7, 23.9, 10.1],
            [13.8, 59.0, 0.0, 56.8, 34.6, 22.9, 9.7],
            [12.7, 38.6, 50.2, 0.0, 29.8, 20.2, 8.6],
            [13.0, 30.6, 38.6, 37.5, 0.0, 18.1, 7.7],
            [13.7, 28.8, 35.4, 35.0, 25.3, 0.0, 7.6],
            [14.8, 28.2, 33.9, 33.8, 25.1, 18.1, 0.0],
        ],
    );
}

#[test]
fn contrast_and_angles_hold_where_the_fit_misses() {
    for (mode, contrast, angles) in [
        (CellType::Tn, 400.0, [40.0, 40.0, 10.0, 30.0]),
        (CellType::Tn, 1000.0, [80.0, 80.0, 80.0, 80.0]),
        (CellType::Tn, 700.0, [70.0, 60.0, 70.0, 50.0]),
        (CellType::Va, 5000.0, [85.0; 4]),
        (CellType::Ips, 800.0, [80.0; 4]),
    ] {
        let cell = LcCell::fit(&rating(mode, contrast, angles));
        let ratio = |axis, degrees| luminance(&cell, axis, degrees, 63) / luminance(&cell, axis, degrees, 0);
        assert!(cell.missed_angles_deg().is_some());
        assert!((ratio(0, 0.0) / contrast - 1.0).abs() < 0.01, "{mode} {angles:?}: {}", ratio(0, 0.0));
        for (axis, degrees) in angles.into_iter().enumerate() {
            assert!((ratio(axis, degrees) - 10.0).abs() < 0.05, "{mode} {angles:?} {axis}");
        }
    }
    assert!(twisted().missed_angles_deg().is_none());
}
