//! The words that datasheets use for each quantity. To read another maker's wording, add it here.
//!
//! Each phrase is written as [`Tokens`](super::tokens::Tokens) gives it: in lower case, with spaces around signs.

/// Phrases of which any one may match.
pub type Phrases = &'static [&'static str];

/// The headings of the Min, Typ and Max columns.
pub const COLUMN_NAMES: [Phrases; 3] = [
    &["min", "minimum", "mini", "最小", "最小值"],
    &["typ", "typical", "nom", "nominal", "type", "tpy", "典型", "典型值", "中间"],
    &["max", "maximum", "最大", "最大值"],
];
/// The units that may stand beside the number in a value's cell.
pub const UNITS_IN_VALUES: Phrases = &["ms", "deg", "%", "mhz"];
/// A row with one of these is from the list of a sheet's revisions, and may hold an old value.
#[rustfmt::skip]
pub const WORDS_OF_A_REVISION: Phrases = &[
    "→", "change", "changed", "modify", "modified", "update", "updated", "revise", "revised", "add", "added", "correct",
    "corrected", "definition",
];

/// What a row of the general specifications gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FieldKind {
    Resolution,
    Pitch,
    ActiveArea,
    Diagonal,
    Stripes,
    Mode,
    Colors,
    Interface,
    Surface,
    Luminance,
    Contrast,
    Response,
    Angles,
}

/// The labels of the general specifications.
#[rustfmt::skip]
pub const FIELD_LABELS: &[(FieldKind, Phrases)] = &[
    (FieldKind::Resolution, &[
        "resolution", "display resolution", "lcd resolution", "panel resolution", "screen resolution",
        "native resolution", "number of dots", "number of dot", "number of pixels", "number of pixel", "no of pixels",
        "pixel number", "pixels", "pixel format", "display format", "dot format", "dot arrangement", "dot matrix",
        "dots", "dot number", "pixel matrix", "pixel resolution", "display dots", "active pixels", "分辨率", "点阵",
    ]),
    (FieldKind::Pitch, &[
        "pixel pitch", "dot pitch", "pixel size", "dot size", "sub pixel pitch", "sub - pixel pitch", "sub pixel size",
        "sub - pixel size", "pitch of pixel", "像素尺寸", "点距",
    ]),
    (FieldKind::ActiveArea, &[
        "active area", "lcd active area", "tft active area", "display area", "active display area", "active size",
        "effective display area", "effective area", "effective viewing area", "display active area", "aa size",
        "active screen area", "显示区域", "显示尺寸",
    ]),
    (FieldKind::Diagonal, &[
        "size", "screen size", "lcd size", "panel size", "display size", "diagonal", "screen diagonal",
        "active screen size", "display diagonal", "tft size",
    ]),
    (FieldKind::Stripes, &[
        "pixel arrangement", "color arrangement", "colour arrangement", "pixel configuration", "color configuration",
        "color filter array", "color filter arrangement", "color pixel arrangement",
    ]),
    (FieldKind::Mode, &[
        "display mode", "lcd type", "lcd mode", "display type", "transmissive mode", "display operating mode", "mode",
        "panel type", "technology", "technology type", "display technology", "lc mode", "operation mode", "type",
        "operating mode", "display operation mode", "panel technology", "lcd technology", "显示模式",
    ]),
    (FieldKind::Colors, &[
        "display color", "display colors", "display colour", "display colours", "colors", "colours", "color", "colour",
        "support color", "support colors", "number of colors", "number of color", "number of colours", "color depth",
        "colour depth", "color number", "color numbers", "displayed colors", "显示颜色",
    ]),
    (FieldKind::Interface, &[
        "interface", "electrical interface", "input data", "signal interface", "lcd interface", "lcm interface",
        "display interface", "input interface", "tft interface", "data interface", "module interface", "signal system",
        "input signal", "video interface", "panel interface", "接口类型",
    ]),
    (FieldKind::Surface, &["surface treatment", "polarizer surface", "surface polarizer", "surface coating"]),
    (FieldKind::Luminance, &[
        "luminance", "brightness", "white luminance", "surface luminance", "display brightness", "lcm luminance",
        "lcm brightness", "module brightness", "module luminance", "surface brightness", "亮度",
    ]),
    (FieldKind::Contrast, &["contrast", "对比度"]),
    (FieldKind::Response, &["response time", "optical response time", "响应时间"]),
    (FieldKind::Angles, &["viewing angle", "view angle", "viewing angles", "视角"]),
];

/// A table with one of these is the optical table.
pub const OPTICAL_TABLE: Phrases =
    &["contrast", "viewing", "view angle", "response", "chromaticity", "对比度", "视角", "点钟", "响应时间"];
pub const LUMINANCE: Phrases = &["luminance", "brightness", "luminous intensity", "lumination", "亮度"];
pub const LUMINANCE_UNITS: Phrases = &["cd", "nit", "nits"];
/// A luminance with one of these is not that of the panel's white.
#[rustfmt::skip]
pub const NOT_LUMINANCE_OF_WHITE: Phrases = &[
    "uniformity", "uniform", "variation", "tolerance", "black", "contrast", "ratio", "%", "l / g", "light guide",
    "b / l", "blu", "without lcd", "w / o lcd", "without lcm", "mcd", "均匀度",
];
pub const BACKLIGHT: Phrases = &["backlight", "back light", "led", "bl", "背光"];
/// With one of these, a luminance that mentions the backlight is still measured through the panel.
pub const THROUGH_PANEL: Phrases = &["lcd", "lcm", "module", "tft", "white"];
pub const CONTRAST: Phrases = &["contrast", "cr", "c / r", "对比度"];
pub const NOT_CONTRAST: Phrases = &["uniformity", "reflective", "dynamic", "dcr"];
pub const GAMUT: Phrases = &["ntsc"];

pub const RESPONSE: Phrases = &["response", "响应时间"];
pub const RISE: Phrases = &["rise", "rising", "tr", "t r", "ton", "t on", "trr", "tr r"];
pub const FALL: Phrases =
    &["fall", "falling", "decay", "tf", "t f", "td", "t d", "toff", "t off", "trd", "trf", "tr d"];
pub const RISE_AND_FALL: Phrases = &["+", "total", "trt", "on / off"];
pub const GREY_TO_GREY: Phrases =
    &["gray", "grey", "gtg", "gtog", "tgtog", "tgtg", "g - to - g", "g to g", "g 2 g", "tg", "mprt"];
pub const TO_BLACK: Phrases = &["white to black", "90 % to 10 %", "white → black"];
pub const TO_WHITE: Phrases = &["black to white", "10 % to 90 %", "black → white"];

pub const ANGLE: Phrases =
    &["viewing", "view angle", "angle", "angles", "deg", "degree", "degrees", "视角", "点钟"];
pub const NOT_ANGLE: Phrases = &["uniformity", "gamut", "transmittance", "rise", "rising", "falling"];
pub const DEGREES: Phrases = &["deg", "degree", "degrees"];
/// Ways to name the right, left, upper and lower side. A row is read by the first way that it uses.
#[rustfmt::skip]
pub const SIDE_NAMES: &[[Phrases; 4]] = &[
    [&["right"], &["left"], &["up", "upper", "top", "high"], &["down", "lower", "bottom", "low"]],
    [&["3 o clock", "3 : 00", "3 点", "3 \""], &["9 o clock", "9 : 00", "9 点", "9 \""],
     &["12 o clock", "12 : 00", "12 点", "12 \""], &["6 o clock", "6 : 00", "6 点", "6 \""]],
    [&["θ r", "φ r"], &["θ l", "φ l"], &["θ u", "θ t", "φ u", "φ t", "φ h"], &["θ d", "θ b", "φ d", "φ b"]],
    [&["x +", "+ x"], &["x -", "- x"], &["y +", "+ y"], &["y -", "- y"]],
];
/// Where the upper side is `φH`, for "high", `φL` is the lower side and not the left.
pub const HIGH_AND_LOW: [Phrases; 4] = [&["θ r"], &["θ l"], &["φ h"], &["φ l"]];
/// Sides by the hour, which count only in a table that has all four.
pub const HOUR_SYMBOLS: [Phrases; 4] = [&["θ 3"], &["θ 9"], &["θ 12"], &["θ 6"]];
/// Sides by their first letters, which count only where all four are used.
pub const SIDE_LETTERS: [Phrases; 4] = [&["r"], &["l"], &["u", "t"], &["d", "b"]];
/// Sides by the azimuth, which count only where nothing else names a side.
pub const AZIMUTHS: [Phrases; 4] =
    [&["φ = 0"], &["φ = 180"], &["φ = 90", "φ = + 90"], &["φ = 270", "φ = - 90"]];
pub const HORIZONTAL: Phrases = &["horizontal", "hor", "horiz", "x axis", "θ h", "θ x"];
pub const VERTICAL: Phrases = &["vertical", "ver", "vert", "y axis", "θ v", "θ y"];

#[rustfmt::skip]
pub const CLOCK: Phrases = &[
    "dclk", "pclk", "clk", "clock", "dotclk", "dck", "fclk", "frequency", "fdclk", "ck", "dotck", "1 / tc", "pixel rate", "pixels rate",
];
pub const PIXEL_CLOCK: Phrases =
    &["dclk", "pclk", "dotclk", "fdclk", "pixel clock", "dot clock", "pixel rate", "pixels rate"];
#[rustfmt::skip]
pub const TOTAL: Phrases = &[
    "total", "period", "cycle", "th", "tv", "t h", "t v", "one horizontal line", "1 horizontal line", "one line",
    "one frame", "htotal", "vtotal", "ht", "vt", "horizontal line", "line time", "line scanning time",
];
#[rustfmt::skip]
pub const NOT_TOTAL: Phrases = &[
    "active", "display", "valid", "blank", "blanking", "porch", "pulse", "width", "setup", "hold", "frequency", "thd",
    "tvd", "effective", "resolution", "address", "adr",
];
pub const TIME_UNITS: Phrases = &["ns", "us", "ms", "usec", "msec", "khz", "mhz", "hz"];
#[rustfmt::skip]
pub const LINE_TIMING: [Phrases; 2] = [
    &["th", "t h", "thp", "thf", "thb", "thfp", "thbp", "thpw", "thd", "hs", "hsync", "hsd", "deh", "horizontal", "htotal", "ht", "h", "hfp", "hbp"],
    &["tv", "t v", "tvp", "tvf", "tvb", "tvfp", "tvbp", "tvpw", "tvd", "vs", "vsync", "vsd", "dev", "vertical", "vtotal", "vt", "v", "vfp", "vbp"],
];
/// The front porch, the sync pulse and the back porch.
pub const BLANKING_PARTS: [Phrases; 3] = [&["front"], &["pulse", "sync width", "low width"], &["back"]];
