//! The threshold pattern of the ordered dither that reduces 8 bits to 6.
//!
//! The pattern is our own, because no maker of a display controller publishes theirs.

/// The width and height of the pattern, in pixels. It repeats over the screen.
pub const PATTERN_SIZE: usize = 16;
/// The number of refreshes after which temporal dither repeats. A *phase* is a position in this cycle.
pub const TEMPORAL_CYCLE: usize = 4;

/// The quarter of the range, 0 to 3, in which each pixel's threshold lies. It is a Latin square, so no row or
/// column is brighter than another. Its two low values form a chequerboard.
const QUARTERS: [[usize; 4]; 4] = [[0, 2, 1, 3], [2, 0, 3, 1], [1, 3, 0, 2], [3, 1, 2, 0]];
/// An order of the four quarters that alternates between low and high ones.
const ORDER: [usize; 4] = QUARTERS[0];

/// The number that is added to `value * 63` before the sum is divided by 255. It is under 255, so black stays
/// black and white stays white.
const fn threshold(phase: usize, x: usize, y: usize) -> u8 {
    let quarter = (QUARTERS[y % 4][x % 4] + ORDER[phase]) % 4;
    let sixteenth = ORDER[(y + y / 4 + x / 4) % 4];
    (quarter * 64 + sixteenth * 16 + 8) as u8
}

/// The thresholds, indexed by phase, row and column.
pub static THRESHOLDS: [[[u8; PATTERN_SIZE]; PATTERN_SIZE]; TEMPORAL_CYCLE] = {
    let mut table = [[[0; PATTERN_SIZE]; PATTERN_SIZE]; TEMPORAL_CYCLE];
    let mut i = 0;
    while i < TEMPORAL_CYCLE * PATTERN_SIZE * PATTERN_SIZE {
        let phase = i / (PATTERN_SIZE * PATTERN_SIZE);
        let y = i / PATTERN_SIZE % PATTERN_SIZE;
        let x = i % PATTERN_SIZE;
        table[phase][y][x] = threshold(phase, x, y);
        i += 1;
    }
    table
};
