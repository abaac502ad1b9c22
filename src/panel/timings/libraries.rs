//! Libraries that give a keyword a meaning of their own, or that have defaults for what a file leaves out.

use super::keywords::Fact::{DataEnable, HSync, SampleEdge, VSync};
use super::keywords::KeywordMeaning::{self, BitField, Choice, Number};
use super::keywords::Quantity::{Active, BackPorch, BitsPerPixel, ClockHz, FrontPorch, PeriodPs, SyncWidth};
use super::keywords::{self, Fact, H, V};
use crate::link::ClockEdge::{Falling, Rising};
use crate::link::Polarity::{High, Low};
use crate::panel::syntax::tree::TreeNode;

/// The words and the defaults of one library, driver or tool.
pub struct Library {
    /// Its name in a message.
    pub name: &'static str,
    /// Keywords, separated by spaces, and the meanings that replace those in `keywords`.
    keywords: &'static [(&'static str, &'static [KeywordMeaning])],
    /// The values that it uses if a file gives none, as `keyword=value` with spaces between.
    pub defaults: &'static str,
}

/// `Bus_RGB.cpp` sets the clock's edge from `pclk_idle_high`, and never reads `pclk_active_neg`.
const LOVYAN_GFX_RGB: Library = Library {
    name: "LovyanGFX",
    keywords: &[
        ("pclk_active_neg", &[]),
        ("pclk_idle_high", &[Choice(&[&[SampleEdge(Falling)], &[SampleEdge(Rising)]])]),
    ],
    defaults: "data_width=16 pclk_idle_high=0 hsync_polarity=0 vsync_polarity=0 de_idle_high=0",
};

/// The syncs' default polarities are left out, because they are not the same in all versions of the overlay.
const RASPBERRY_PI_OVERLAY: Library = Library {
    name: "vc4-kms-dpi-generic",
    keywords: &[("width height", &[])],
    defaults: "hactive=800 hfp=24 hsw=72 hbp=96 vactive=480 vfp=3 vsw=10 vbp=7 clock_frequency=29500000 bus_width=18 \
               de_active=1 pixelclk_active=1",
};

/// Zephyr's driver writes these two into the LTDC's register, where each means the opposite of Linux's binding.
pub const ZEPHYR_LTDC: Library = Library {
    name: "Zephyr",
    keywords: &[
        ("de_active", &[Choice(&[&[DataEnable(High)], &[DataEnable(Low)]])]),
        ("pixelclk_active", &[Choice(&[&[SampleEdge(Falling)], &[SampleEdge(Rising)]])]),
    ],
    defaults: "",
};

/// The arguments of `DotClockFramebuffer`, which always has 16 data lines.
pub const CIRCUIT_PYTHON: Library = Library {
    name: "CircuitPython",
    keywords: &[
        ("frequency", &[Number(ClockHz, 1.0)]),
        ("pclk_active_high", &[Choice(&[&[SampleEdge(Rising)], &[SampleEdge(Falling)]])]),
    ],
    defaults: "data_width=16",
};

/// The keys of a `display` entry. The defaults depend on its platform and model.
pub const ESPHOME: Library = Library {
    name: "ESPHome",
    keywords: &[
        ("width device_width", &[Number(Active(H), 1.0)]),
        ("height device_height", &[Number(Active(V), 1.0)]),
        ("pixel_mode", &[Number(BitsPerPixel, 1.0)]),
    ],
    defaults: "",
};

/// The keys of an `.ioc` file, which holds only the values that differ from the defaults.
pub const CUBE_MX: Library = Library {
    name: "STM32CubeMX",
    keywords: &[
        ("activew", &[Number(Active(H), 1.0)]),
        ("activeh", &[Number(Active(V), 1.0)]),
        ("ltdcfreq_value lcdtftfreq_value lcdtftoutputfreq_value", &[Number(ClockHz, 1.0)]),
    ],
    defaults: "activew=640 hfp=6 hsw=8 hbp=7 activeh=480 vfp=2 vsw=4 vbp=2 hspolarity=LTDC_HSPOLARITY_AL \
               vspolarity=LTDC_VSPOLARITY_AL depolarity=LTDC_DEPOLARITY_AL pcpolarity=LTDC_PCPOLARITY_IPC",
};

/// The options of `video_get_params` in U-Boot's `videomodes.c`.
pub const U_BOOT: Library = Library {
    name: "U-Boot",
    keywords: &[
        ("x", &[Number(Active(H), 1.0)]),
        ("y", &[Number(Active(V), 1.0)]),
        ("ri", &[Number(FrontPorch(H), 1.0)]),
        ("lo", &[Number(FrontPorch(V), 1.0)]),
        ("hs", &[Number(SyncWidth(H), 1.0)]),
        ("vs", &[Number(SyncWidth(V), 1.0)]),
        ("le", &[Number(BackPorch(H), 1.0)]),
        ("up", &[Number(BackPorch(V), 1.0)]),
        ("pclk", &[Number(PeriodPs, 1.0)]),
        ("depth", &[Number(BitsPerPixel, 1.0)]),
        (
            "sync",
            &[BitField(1, &[&[HSync(Low)], &[HSync(High)]]), BitField(2, &[&[VSync(Low)], &[VSync(High)]])],
        ),
        ("vmode", &[Choice(&[&[], &[Fact::Interlaced]])]),
    ],
    defaults: "",
};

/// The libraries that are recognized by their keywords. A timing's node must have all of them.
const RECOGNIZED: [(&[&str], &Library); 2] = [
    (&["freq_write", "hsync_front_porch"], &LOVYAN_GFX_RGB),
    (&["vc4_kms_dpi_generic"], &RASPBERRY_PI_OVERLAY),
];

/// The last field of a key, spelled as the tables do.
fn field_of(key: &str) -> String {
    keywords::normalize(key.rsplit('.').next().unwrap_or(key))
}

impl Library {
    /// The library that a timing's node is written for, if its keywords show one.
    pub fn of(node: &TreeNode) -> Option<&'static Self> {
        let has = |keyword: &&str| node.properties.keys().any(|key| field_of(key) == *keyword);
        RECOGNIZED.iter().find(|(keywords, _)| keywords.iter().all(has)).map(|(_, library)| *library)
    }

    /// The meanings that a key has in this library's files.
    pub fn meanings(&self, key: &str) -> &'static [KeywordMeaning] {
        let field = field_of(key);
        let own = self.keywords.iter().find(|(words, _)| words.split(' ').any(|word| word == field));
        own.map_or_else(|| keywords::meanings(key), |(_, meanings)| meanings)
    }
}
