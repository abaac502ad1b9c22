//! The keywords that drivers, configuration files and device trees use for a panel's timing, size and link. To
//! support a new format, add its keywords here.
//!
//! Keywords are in lower case, with `_` for `-`, and without a vendor's prefix. `a.b` is the field `b` of `a`.

use crate::link::ClockEdge::{self, Falling, Rising};
use crate::link::Interface::{self, Dsi, Lvds, Other, Rgb, Spi};
use crate::link::Mapping::{self, Jeida24, Vesa24};
use crate::link::Polarity::{self, High, Low};
use crate::panel::controllers::DisplayController;
use crate::panel::syntax::tree::TreeNode;
use Fact::*;
use KeywordMeaning::*;
use Quantity::*;
use std::collections::HashMap;
use std::sync::LazyLock;

/// The horizontal axis.
pub const H: usize = 0;
/// The vertical axis.
pub const V: usize = 1;

/// A number that a file can give for a panel. A variant's field is its axis: 0 is horizontal and 1 is vertical.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Quantity {
    Active(usize),
    FrontPorch(usize),
    SyncWidth(usize),
    BackPorch(usize),
    /// The position of the sync's start, counted from the first active pixel or line.
    SyncStart(usize),
    /// The position of the sync's end, counted in the same way.
    SyncEnd(usize),
    Total(usize),
    SyncAndBackPorch(usize),
    /// The position of the sync's last pixel or line, counted from the sync's start as the STM32's LTDC does.
    LastOfSync(usize),
    /// The position of the back porch's last pixel or line, counted in the same way.
    LastOfBackPorch(usize),
    /// The position of the last active pixel or line, counted in the same way.
    LastOfActive(usize),
    /// The position of the front porch's last pixel or line, counted in the same way.
    LastOfFrontPorch(usize),
    ClockHz,
    /// The period of the pixel clock, in picoseconds.
    PeriodPs,
    RefreshHz,
    Millimeters(usize),
    BitsPerColor,
    BitsPerPixel,
}

/// Something other than a number that a file says about a panel or its link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fact {
    /// The file names the interface.
    StatedInterface(Interface),
    /// The file has a word that belongs to this interface alone. This counts only if none is stated.
    ImpliedInterface(Interface),
    /// The file only suggests the interface. This counts last, and the interface is then marked as assumed.
    LikelyInterface(Interface),
    /// The panel's controller, which gives the size if the file does not.
    Controller(&'static DisplayController),
    /// The bits per pixel.
    BusWidth(u32),
    /// The bits per pixel on the LVDS lanes. This counts before `BusWidth`.
    LaneWidth(u32),
    /// The LVDS mapping, if the link has 24 bits. An 18-bit link has only one mapping.
    BitOrder(Mapping),
    Links(usize),
    /// The LVDS slots are sent in reverse order.
    Mirrored,
    HSync(Polarity),
    VSync(Polarity),
    DataEnable(Polarity),
    SampleEdge(ClockEdge),
    Interlaced,
    /// The vertical total is twice the number of lines.
    DoubledVTotal,
    /// Whether the display is enabled.
    InUse(bool),
    /// The file marks this mode as preferred.
    Preferred,
    /// Something in the file that is not followed, as a message for the user.
    Warning(&'static str),
}

/// How the value of a keyword is read.
#[derive(Debug, Clone, Copy)]
pub enum KeywordMeaning {
    /// The value is this quantity. The factor converts it to the quantity's unit.
    Number(Quantity, f64),
    /// The value may be this quantity. It counts only if no other keyword gives the quantity.
    AmbiguousNumber(Quantity),
    /// The value, counted from 0, selects one of these lists of facts.
    Choice(&'static [&'static [Fact]]),
    /// Like `Choice`, but only the bits of this mask are used.
    BitField(u32, &'static [&'static [Fact]]),
    /// Like `Choice`, but the facts hold only if the interface is LVDS.
    LvdsChoice(&'static [&'static [Fact]]),
    /// The keyword's presence gives these facts, whatever its value.
    Flag(&'static [Fact]),
    /// Like `Flag`, for the name of a type or a function. It counts wherever it is in the code.
    CodeName(&'static [Fact]),
    /// The value is a controller's part number.
    ControllerName,
    /// The value is one or more of [`VALUE_NAMES`]. Other names are ignored.
    Names,
    /// Like `Names`, but a name that is not known is reported.
    Format,
}

impl Quantity {
    /// Whether the quantity tells something about the blanking along `axis`.
    pub fn is_blanking(self, axis: usize) -> bool {
        matches!(self, FrontPorch(of) | SyncWidth(of) | BackPorch(of) | SyncStart(of) | SyncEnd(of) | Total(of) | SyncAndBackPorch(of) | LastOfBackPorch(of) if of == axis)
    }
}

const INVERTED_SYNC: &[Fact] =
    &[Warning("`dpi_output_format` inverts a sync, which is not applied to the polarities of `dpi_timings`")];

/// Keywords, separated by spaces, and their meaning. A keyword may be in several rows.
#[rustfmt::skip]
const KEYWORDS: &[(&str, KeywordMeaning)] = &[
    ("hactive hdisplay h_res h_size xres lcd_x panel_width tft_width hor_res panelwidth esp_panel_board_width dimensions.width mdss_dsi_panel_width", Number(Active(H), 1.0)),
    ("vactive vdisplay v_res v_size yres lcd_y panel_height tft_height ver_res panelheight esp_panel_board_height dimensions.height mdss_dsi_panel_height", Number(Active(V), 1.0)),
    ("hfront_porch hsync_front_porch h_front_porch hfp right_margin mdss_dsi_h_front_porch", Number(FrontPorch(H), 1.0)),
    ("vfront_porch vsync_front_porch v_front_porch vfp lower_margin mdss_dsi_v_front_porch", Number(FrontPorch(V), 1.0)),
    ("hsync_len hsync_pulse_width hsw hpw lcd_hspw lcd_hv_hspw mdss_dsi_h_pulse_width", Number(SyncWidth(H), 1.0)),
    ("vsync_len vsync_pulse_width vsw vpw lcd_vspw lcd_hv_vspw mdss_dsi_v_pulse_width", Number(SyncWidth(V), 1.0)),
    ("hback_porch hsync_back_porch h_back_porch hbp left_margin mdss_dsi_h_back_porch", Number(BackPorch(H), 1.0)),
    ("vback_porch vsync_back_porch v_back_porch vbp upper_margin mdss_dsi_v_back_porch", Number(BackPorch(V), 1.0)),
    ("hsync_start", Number(SyncStart(H), 1.0)),
    ("vsync_start", Number(SyncStart(V), 1.0)),
    ("hsync_end", Number(SyncEnd(H), 1.0)),
    ("vsync_end", Number(SyncEnd(V), 1.0)),
    ("htotal lcd_ht", Number(Total(H), 1.0)),
    ("vtotal lcd_vt", Number(Total(V), 1.0)),
    ("lcd_hbp", Number(SyncAndBackPorch(H), 1.0)),
    ("lcd_vbp", Number(SyncAndBackPorch(V), 1.0)),
    ("init.horizontalsync ltdc_horizontalsync", Number(LastOfSync(H), 1.0)),
    ("init.verticalsync ltdc_verticalsync", Number(LastOfSync(V), 1.0)),
    ("init.accumulatedhbp ltdc_accumulatedhbp", Number(LastOfBackPorch(H), 1.0)),
    ("init.accumulatedvbp ltdc_accumulatedvbp", Number(LastOfBackPorch(V), 1.0)),
    ("init.accumulatedactivew ltdc_accumulatedactivew", Number(LastOfActive(H), 1.0)),
    ("init.accumulatedactiveh ltdc_accumulatedactiveh", Number(LastOfActive(V), 1.0)),
    ("init.totalwidth ltdc_totalwidth", Number(LastOfFrontPorch(H), 1.0)),
    ("init.totalheigh ltdc_totalheigh", Number(LastOfFrontPorch(V), 1.0)),
    ("width lcd_width", AmbiguousNumber(Active(H))),
    ("height lcd_height", AmbiguousNumber(Active(V))),
    ("hsync", AmbiguousNumber(SyncWidth(H))),
    ("vsync", AmbiguousNumber(SyncWidth(V))),
    ("clock_frequency pixelclock pclk_hz pixel_clock_hz freq_write prefer_speed pclk_frequency rgb_clk_hz", Number(ClockHz, 1.0)),
    ("clock pclk_khz", Number(ClockHz, 1e3)),
    ("lcd_dclk_freq dpi_clock_freq_mhz dpi_clk_mhz clock_mhz", Number(ClockHz, 1e6)),
    ("pixclock", Number(PeriodPs, 1.0)),
    ("refresh vrefresh mdss_dsi_panel_framerate", Number(RefreshHz, 1.0)),
    ("width_mm size.width lcd_width mdss_pan_physical_width_dimension", Number(Millimeters(H), 1.0)),
    ("height_mm size.height lcd_height mdss_pan_physical_height_dimension", Number(Millimeters(V), 1.0)),
    ("bpc", Number(BitsPerColor, 1.0)),
    ("bus_width data_width data_lines", Number(BitsPerPixel, 1.0)),
    // These give the format of the pixels. A parallel bus may have fewer wires.
    ("pixel_bits color_bits dev_config_bits_per_pixel", AmbiguousNumber(BitsPerPixel)),

    ("hsync_active hsync_idle_low h_sync_polarity", Choice(&[&[HSync(Low)], &[HSync(High)]])),
    ("vsync_active vsync_idle_low v_sync_polarity", Choice(&[&[VSync(Low)], &[VSync(High)]])),
    ("de_active", Choice(&[&[DataEnable(Low)], &[DataEnable(High)]])),
    // These give the idle level, not the active one.
    ("hsync_polarity", Choice(&[&[HSync(High)], &[HSync(Low)]])),
    ("vsync_polarity", Choice(&[&[VSync(High)], &[VSync(Low)]])),
    ("de_idle_high", Choice(&[&[DataEnable(High)], &[DataEnable(Low)]])),
    // The host drives on one edge, for the panel to sample on the other.
    ("pixelclk_active", Choice(&[&[SampleEdge(Rising)], &[SampleEdge(Falling)]])),
    ("pclk_active_neg pclk_inverted pclk_sample", Choice(&[&[SampleEdge(Falling)], &[SampleEdge(Rising)]])),
    ("_hsync hsync_low hsync_invert", Flag(&[HSync(Low)])),
    ("_vsync vsync_low vsync_invert", Flag(&[VSync(Low)])),
    ("+hsync hsync_high", Flag(&[HSync(High)])),
    ("+vsync vsync_high", Flag(&[VSync(High)])),
    ("de_invert", Flag(&[DataEnable(Low)])),
    ("pixclk_invert", Flag(&[SampleEdge(Rising)])),
    ("interlace interlaced laced_true", Flag(&[Interlaced])),
    ("is_interlaced", Choice(&[&[], &[Interlaced]])),

    ("data_mapping bus_format interface_pix_fmt", Format),
    ("compatible flags bus_flags connector_type format dsi_format output pixel_format data_bus_width dtoverlay", Names),
    ("bus_type mipi_mode pol_flags polarityflags data_bus databus hspolarity vspolarity depolarity pcpolarity", Names),
    // The numbers of Linux's `mipi_dsi_pixel_format`.
    ("dsi_format", Choice(&[&[BusWidth(24)], &[BusWidth(18)], &[BusWidth(18)], &[BusWidth(16)]])),
    ("dsi_format", Flag(&[ImpliedInterface(Dsi)])),
    ("data_mirror", Flag(&[Mirrored])),
    ("dual_channel dual_lvds_odd_pixels dual_lvds_even_pixels", Flag(&[Links(2), ImpliedInterface(Lvds)])),
    ("lanes", Flag(&[ImpliedInterface(Dsi)])),
    ("dpi_clock_freq_mhz dpi_clk_mhz mdss_dsi_panel_width", Flag(&[StatedInterface(Dsi)])),
    ("hal_dsi_init", CodeName(&[StatedInterface(Dsi)])),
    ("bus_rgb", CodeName(&[StatedInterface(Rgb)])),
    ("bus_spi", CodeName(&[ImpliedInterface(Spi)])),
    ("bus_parallel8 bus_parallel16", CodeName(&[ImpliedInterface(Other)])),
    ("pclk_gpio_num pin_pclk pclk_idle_high rgb_clk_hz arduino_esp32rgbpanel", Flag(&[ImpliedInterface(Rgb)])),
    ("dpi_timings vc4_kms_dpi_generic tft_pclk", Flag(&[StatedInterface(Rgb)])),
    ("enable_dpi_lcd", Choice(&[&[], &[StatedInterface(Rgb)]])),
    ("hdmi_timings hdmi_cvt", Flag(&[LikelyInterface(Other)])),
    ("hsync_pulse_width init.accumulatedhbp ltdc_accumulatedhbp", Flag(&[LikelyInterface(Rgb)])),
    ("arduino_esp32rgbpanel rgb565 rgb565_padhi", Flag(&[BusWidth(16)])),
    ("rgb666 bgr666 rgb666_padhi bgr666_padhi", Flag(&[BusWidth(18)])),
    ("rgb888 bgr888", Flag(&[BusWidth(24)])),
    ("spi_host spi_mode tft_width mipi_max_frequency", Flag(&[LikelyInterface(Spi)])),
    ("preferred", Flag(&[Preferred])),

    // Raspberry Pi's firmware: the bus format, the inverted clock and the inverted syncs.
    ("dpi_output_format", BitField(0xf, &[&[], &[BusWidth(18)], &[BusWidth(16)], &[BusWidth(16)], &[BusWidth(16)], &[BusWidth(18)], &[BusWidth(18)], &[BusWidth(24)]])),
    ("dpi_output_format", BitField(1 << 9, &[&[SampleEdge(Falling)], &[SampleEdge(Rising)]])),
    ("dpi_output_format", BitField(3 << 16, &[&[], INVERTED_SYNC, INVERTED_SYNC, INVERTED_SYNC])),

    // `defines` and `scan` make the keywords that have a controller as their value, from names such as `ILI9341_DRIVER`.
    ("controller tft_espi_driver tft_espi_rpi_driver smartdisplay_spi smartdisplay_i80", ControllerName),
    ("tft_espi_driver tft_espi_rpi_driver tft_mosi", Flag(&[ImpliedInterface(Spi)])),
    ("tft_espi_rpi_driver rpi_display_type", Flag(&[BusWidth(16)])),
    ("smartdisplay_spi smartdisplay_qspi", Flag(&[StatedInterface(Spi)])),
    ("smartdisplay_par", Flag(&[StatedInterface(Rgb)])),
    ("smartdisplay_i80 tft_parallel_8_bit tft_parallel_16_bit esp32_parallel tft_d7 use_fsmc", Flag(&[StatedInterface(Other)])),

    ("lcd_used", Choice(&[&[InUse(false)], &[InUse(true)]])),
    ("lcd_if", Choice(&[&[StatedInterface(Rgb)], &[StatedInterface(Other)], &[StatedInterface(Other)], &[StatedInterface(Lvds)], &[StatedInterface(Dsi)], &[StatedInterface(Other)]])),
    ("lcd_frm", Choice(&[&[BusWidth(24)], &[BusWidth(18)], &[BusWidth(16)]])),
    ("lcd_lvds_if lcd_lvds_ch", LvdsChoice(&[&[Links(1)], &[Links(2)]])),
    ("lcd_lvds_colordepth lcd_lvds_bitwidth", LvdsChoice(&[&[LaneWidth(24)], &[LaneWidth(18)]])),
    ("lcd_lvds_mode", LvdsChoice(&[&[BitOrder(Vesa24)], &[BitOrder(Jeida24)]])),
    // Only Allwinner's A10, A13 and A20 have this keyword, and they double the vertical total.
    ("lcd_hv_vspw", Flag(&[DoubledVTotal])),
];

/// Names that a value may have, spelled like keywords, and the facts that they give. A value matches by its longest
/// suffix in this table, so `MEDIA_BUS_FMT_RGB888_1X24` is `rgb888_1x24`. A name after `=` must be the whole value.
/// A number is written as four hexadecimal digits.
#[rustfmt::skip]
const VALUE_NAMES: &[(&str, &[Fact])] = &[
    ("jeida_18 1x7x3_spwg 1010", &[ImpliedInterface(Lvds), BitOrder(Jeida24), LaneWidth(18)]),
    ("jeida_24 1x7x4_jeida 1012", &[ImpliedInterface(Lvds), BitOrder(Jeida24), LaneWidth(24)]),
    ("vesa_24 1x7x4_spwg 1011", &[ImpliedInterface(Lvds), BitOrder(Vesa24), LaneWidth(24)]),
    ("jeida", &[ImpliedInterface(Lvds), BitOrder(Jeida24)]),
    ("spwg vesa", &[ImpliedInterface(Lvds), BitOrder(Vesa24)]),
    ("lvds666", &[BusWidth(18)]),
    ("rgb565 bgr565 rgb565_1x16 rgb565_1x24_cpadhi 1017 1022", &[LikelyInterface(Rgb), BusWidth(16)]),
    ("rgb666 bgr666 rgb666_1x18 bgr666_1x18 rgb666_1x24_cpadhi bgr666_1x24_cpadhi 1009 1015 1023 1024", &[LikelyInterface(Rgb), BusWidth(18)]),
    ("rgb24 bgr24 rgb888 bgr888 rgb888_1x24 bgr888_1x24 gbr888_1x24 100a 1013 1014", &[LikelyInterface(Rgb), BusWidth(24)]),
    ("rgb888_3x8 bgr888_3x8 rgb888_3x8_delta 101b 101c 101d", &[LikelyInterface(Other), BusWidth(24)]),
    ("format_rgb_565 format_bgr_565 16_bit databus16bit", &[BusWidth(16)]),
    ("18_bit 18_bit_config1 18_bit_config2 databus18bit", &[BusWidth(18)]),
    ("format_rgb_888 format_argb_8888 24_bit databus24bit", &[BusWidth(24)]),
    ("dsi_fmt_rgb565 dsi_pixfmt_rgb565", &[StatedInterface(Dsi), BusWidth(16)]),
    ("dsi_fmt_rgb666 dsi_fmt_rgb666_packed dsi_pixfmt_rgb666 dsi_pixfmt_rgb666_packed", &[StatedInterface(Dsi), BusWidth(18)]),
    ("dsi_fmt_rgb888 dsi_pixfmt_rgb888", &[StatedInterface(Dsi), BusWidth(24)]),
    ("connector_lvds panel_lvds", &[StatedInterface(Lvds)]),
    ("connector_dpi vc4_kms_dpi_generic panel_bus_type_rgb", &[StatedInterface(Rgb)]),
    ("connector_dsi panel_dsi simple_panel_dsi panel_bus_type_mipi_dsi", &[StatedInterface(Dsi)]),
    ("connector_spi panel_mipi_dbi_spi panel_bus_type_spi panel_bus_type_qspi mode_spi_3wire mode_spi_4wire", &[StatedInterface(Spi)]),
    ("connector_edp panel_bus_type_i80 8080_bus_8_bit 8080_bus_9_bit 8080_bus_16_bit 6800_bus_8_bit 6800_bus_9_bit 6800_bus_16_bit", &[StatedInterface(Other)]),
    ("panel_dpi imx_parallel_display", &[ImpliedInterface(Rgb)]),
    ("zephyr_panel_timing", &[LikelyInterface(Rgb)]),
    ("=lvds", &[StatedInterface(Lvds), Links(1)]),
    ("=duallvds", &[StatedInterface(Lvds), Links(2)]),
    ("=rgb", &[StatedInterface(Rgb)]),
    ("flag_phsync flags_hsync_high hsyncactivehigh hspolarity_ah", &[HSync(High)]),
    ("flag_nhsync flags_hsync_low hsyncactivelow hspolarity_al", &[HSync(Low)]),
    ("flag_pvsync flags_vsync_high vsyncactivehigh vspolarity_ah", &[VSync(High)]),
    ("flag_nvsync flags_vsync_low vsyncactivelow vspolarity_al", &[VSync(Low)]),
    // The LTDC's register gives the level of "not data enable", so its "active low" is a DE that is high.
    ("de_high depolarity_al", &[DataEnable(High)]),
    ("de_low depolarity_ah", &[DataEnable(Low)]),
    ("dataenableactivehigh", &[DataEnable(High), LikelyInterface(Rgb)]),
    ("dataenableactivelow", &[DataEnable(Low), LikelyInterface(Rgb)]),
    ("pixdata_negedge pixdata_drive_negedge pixdata_sample_posedge drivedataonfallingclkedge pcpolarity_iipc", &[SampleEdge(Rising)]),
    ("pixdata_posedge pixdata_drive_posedge pixdata_sample_negedge drivedataonrisingclkedge pcpolarity_ipc", &[SampleEdge(Falling)]),
    ("data_lsb_to_msb", &[Mirrored]),
    ("flag_interlace flags_interlaced", &[Interlaced]),
];

/// Lists in which a number's position gives its meaning. Each row has the keywords that start the list, and a
/// keyword for each number. `.` is a number that is not used, and those after `|` may be missing. The first row that
/// fits is taken.
#[rustfmt::skip]
pub const POSITIONAL_LISTS: &[(&str, &str)] = &[
    // A modeline as the Linux kernel logs it.
    ("modeline", "refresh clock hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal"),
    ("modeline newmode", "clock_mhz hdisplay hsync_start hsync_end htotal vdisplay vsync_start vsync_end vtotal"),
    ("geometry", "xres yres . ."),
    ("timings", "pixclock left_margin right_margin upper_margin lower_margin hsync_len vsync_len"),
    ("dpi_timings hdmi_timings", "hactive h_sync_polarity hfp hsw hbp vactive v_sync_polarity vfp vsw vbp . . . refresh is_interlaced pixelclock"),
    ("hdmi_cvt", "hactive vactive refresh"),
    ("drm_mode", ". . clock hdisplay hsync_start hsync_end htotal . vdisplay vsync_start vsync_end vtotal . flags"),
    ("drm_simple_mode", "hdisplay vdisplay width_mm height_mm"),
    ("arduino_esp32rgbpanel", ". . . . . . . . . . . . . . . . . . . . hsync_polarity hsync_front_porch hsync_pulse_width \
        hsync_back_porch vsync_polarity vsync_front_porch vsync_pulse_width vsync_back_porch | pclk_active_neg prefer_speed"),
    ("arduino_rgb_display", "panel_width panel_height"),
];

/// Spells a word as the tables do.
pub fn normalize(word: &str) -> String {
    word.to_ascii_lowercase().replace(['-', ','], "_")
}

/// The meanings of the name of a property, a field or a parameter. An unknown name has none.
pub fn meanings(key: &str) -> &'static [KeywordMeaning] {
    static BY_WORD: LazyLock<HashMap<&str, Vec<KeywordMeaning>>> = LazyLock::new(|| {
        let mut by_word = HashMap::<_, Vec<_>>::new();
        for (words, meaning) in KEYWORDS {
            for word in words.split(' ') {
                by_word.entry(word).or_default().push(*meaning);
            }
        }
        by_word
    });
    let whole_key = normalize(key);
    let word = normalize(key.rsplit(',').next().unwrap_or(key));
    let field = word.rsplit('.').next().unwrap_or(&word);
    [&whole_key, &word, field].into_iter().find_map(|word| BY_WORD.get(word)).map_or(&[], Vec::as_slice)
}

/// Whether `key` is an unambiguous keyword for a quantity that is `wanted`.
pub fn gives_quantity(key: &str, wanted: impl Fn(Quantity) -> bool) -> bool {
    meanings(key).iter().any(|meaning| matches!(meaning, Number(quantity, _) if wanted(*quantity)))
}

/// Whether a property of the node is an unambiguous keyword for a quantity that is `wanted`.
pub fn node_gives(node: &TreeNode, wanted: fn(Quantity) -> bool) -> bool {
    node.properties.keys().any(|key| gives_quantity(key, wanted))
}

/// The facts that a value's name gives, by [`VALUE_NAMES`].
pub fn facts_of(name: &str) -> Option<&'static [Fact]> {
    static BY_NAME: LazyLock<HashMap<&str, &[Fact]>> = LazyLock::new(|| {
        VALUE_NAMES
            .iter()
            .flat_map(|(names, facts)| names.split(' ').map(move |name| (name, *facts)))
            .collect()
    });
    let name = format!("={}", normalize(name.get(..name.len().min(100))?));
    let ends = name.match_indices(['=', '_']).map(|(at, _)| &name[at + 1..]);
    [name.as_str()].into_iter().chain(ends).find_map(|end| BY_NAME.get(end)).copied()
}

#[cfg(test)]
mod tests {
    #[test]
    fn lists_use_known_words() {
        for word in super::POSITIONAL_LISTS.iter().flat_map(|(_, words)| words.split_whitespace()) {
            assert!([".", "|"].contains(&word) || !super::meanings(word).is_empty(), "{word}");
        }
    }
}
