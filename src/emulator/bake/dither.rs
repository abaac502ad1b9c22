//! The threshold tile that takes 8 bits to 6. It is our own: no host publishes its pattern.

pub const PATTERN_SIZE: usize = 16;
/// Refreshes in a temporal cycle.
pub const TEMPORAL_CYCLE: usize = 4;

/// A Latin square whose low half is a chequerboard, so that no row or column is brighter than another.
const QUARTERS: [[usize; 4]; 4] = [[0, 2, 1, 3], [2, 0, 3, 1], [1, 3, 0, 2], [3, 1, 2, 0]];
const ORDER: [usize; 4] = QUARTERS[0];

/// What is added to `value * 63` before it is divided by 255. It is under 255, so black and white stay.
const fn threshold(phase: usize, x: usize, y: usize) -> u8 {
    let quarter = (QUARTERS[y % 4][x % 4] + ORDER[phase]) % 4;
    let sixteenth = ORDER[(y + y / 4 + x / 4) % 4];
    (quarter * 64 + sixteenth * 16 + 8) as u8
}

/// By phase, row and column.
pub static THRESHOLDS: [[[u8; PATTERN_SIZE]; PATTERN_SIZE]; TEMPORAL_CYCLE] = {
    let mut table = [[[0; PATTERN_SIZE]; PATTERN_SIZE]; TEMPORAL_CYCLE];
    let mut i = 0;
    while i < TEMPORAL_CYCLE * PATTERN_SIZE * PATTERN_SIZE {
        let (phase, y, x) =
            (i / (PATTERN_SIZE * PATTERN_SIZE), i / PATTERN_SIZE % PATTERN_SIZE, i % PATTERN_SIZE);
        table[phase][y][x] = threshold(phase, x, y);
        i += 1;
    }
    table
};
