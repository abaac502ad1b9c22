//! What a wire's name says about it.

/// What a wire does. A second link's lanes are 4 to 7.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WireRole {
    Clock,
    Lane(usize),
    /// A bus of lanes, from this one up.
    LaneBus(usize),
    PixelClock,
    DataEnable,
    HSync,
    VSync,
    Color(usize),
    /// One bit of a colour.
    ColorBit(usize, usize),
    Rgb,
    Supply,
    Backlight,
    Pwm,
}

pub const WIRE_ROLE_NAMES: &str = "clk, d0 to d7, data, data2, pclk, de, hs, vs, r, g, b, rgb, vdd, bl, pwm";

impl std::fmt::Display for WireRole {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let color = |channel: usize| ["r", "g", "b"][channel];
        formatter.write_str(&match *self {
            Self::Clock => "clk".to_owned(),
            Self::Lane(lane) => format!("d{lane}"),
            Self::LaneBus(first) => if first == 0 { "data" } else { "data2" }.to_owned(),
            Self::PixelClock => "pclk".to_owned(),
            Self::DataEnable => "de".to_owned(),
            Self::HSync => "hs".to_owned(),
            Self::VSync => "vs".to_owned(),
            Self::Color(channel) => color(channel).to_owned(),
            Self::ColorBit(channel, bit) => format!("{}{bit}", color(channel)),
            Self::Rgb => "rgb".to_owned(),
            Self::Supply => "vdd".to_owned(),
            Self::Backlight => "bl".to_owned(),
            Self::Pwm => "pwm".to_owned(),
        })
    }
}

impl WireRole {
    /// A role as `--wire` names it: by any name that would be guessed as it.
    pub fn parse(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "data" | "bus" | "lanes" => Some(Self::LaneBus(0)),
            "data2" => Some(Self::LaneBus(4)),
            "rgb" => Some(Self::Rgb),
            _ => WireName::new(text)
                .guess_role(1)
                .or_else(|| WireName::new(text).guess_role(8))
                .filter(|role| *role != Self::Lane(8)),
        }
    }

    pub(super) fn is_color(self) -> bool {
        matches!(self, Self::Color(_) | Self::ColorBit(..) | Self::Rgb)
    }
}

/// Parts that lane names are made of, as in `rxoin0` or `txout1`.
const LANE_PARTS: &[&str] = &[
    "lvds", "tx", "rx", "out", "in", "data", "dat", "lane", "channel", "chan", "ch", "serial", "ser", "odd",
    "even", "d", "a", "y", "o", "e",
];
/// Words that say only which way a port points.
const DIRECTION_WORDS: &[&str] =
    &["o", "i", "out", "in", "w", "q", "reg", "wire", "sig", "s", "obuf", "ibuf", "pad"];
/// What a wire that may be DE is called, where it is not called that.
const POSSIBLE_DE_WORDS: &[&str] = &["activ", "visib", "valid", "display", "draw", "enable"];

/// A name in lower case, split into words and numbers.
#[derive(Debug, Clone)]
pub struct WireName {
    pub words: Vec<String>,
    numbers: Vec<usize>,
    /// `Some(true)` for the positive wire of a pair, `Some(false)` for the negative.
    pub polarity: Option<bool>,
}

impl WireName {
    pub fn new(name: &str) -> Self {
        let name = name.to_lowercase();
        let pieces = name.as_bytes().chunk_by(|a, b| {
            a.is_ascii_alphabetic() && b.is_ascii_alphabetic() || a.is_ascii_digit() && b.is_ascii_digit()
        });
        let pieces: Vec<_> = pieces.filter_map(|piece| str::from_utf8(piece).ok()).collect();
        let mut words: Vec<String> = pieces
            .iter()
            .filter(|piece| piece.starts_with(char::is_alphabetic))
            .map(|&word| word.to_owned())
            .collect();
        while words.len() > 1 && words.last().is_some_and(|last| DIRECTION_WORDS.contains(&last.as_str())) {
            words.pop();
        }
        let mut polarity = [('+', true), ('-', false)]
            .into_iter()
            .find(|&(sign, _)| name.ends_with(sign))
            .map(|(_, positive)| positive);
        if let Some(at) =
            words.iter().skip(1).position(|word| ["p", "pos", "n", "neg", "m"].contains(&word.as_str()))
        {
            polarity = Some(words.remove(at + 1).starts_with('p'));
        } else if let Some(last) = words.last_mut() {
            let stem = last.strip_suffix(['p', 'n']).filter(|stem| {
                ["clk", "ck", "in", "out", "data", "tx", "rx"].iter().any(|end| stem.ends_with(end))
                    || *stem == "d"
            });
            if let Some(length) = stem.map(str::len) {
                polarity = Some(last.split_off(length) == "p");
            }
        }
        Self { words, numbers: pieces.iter().filter_map(|piece| piece.parse().ok()).collect(), polarity }
    }

    pub fn has_word(&self, wanted: &[&str]) -> bool {
        self.words.iter().any(|word| wanted.contains(&word.as_str()))
    }

    pub fn contains_any(&self, parts: &[&str]) -> bool {
        self.words.iter().any(|word| parts.iter().any(|part| word.contains(part)))
    }

    /// How many words they have in common, other than a colour's letter.
    pub fn shared_words(&self, other: &Self) -> usize {
        self.words.iter().filter(|word| *word != "r" && other.words.contains(word)).count()
    }

    /// Whether it differs from `other` by little more than its role.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        let (shared, role) = (self.shared_words(other), self.guess_role(1));
        shared > 0
            && !self.is_other_clock()
            && (self.words.len() == shared + 1 || role == Some(WireRole::PixelClock))
    }

    /// The clock of a serialiser's bits or of another bus, not of pixels.
    pub fn is_other_clock(&self) -> bool {
        self.numbers.contains(&7)
            || self.contains_any(&["fast", "bit", "ser"])
            || self.has_word(&["spi", "sclk", "sd"])
    }

    /// For a wire that blanks the picture. A DAC's `BLANK_N` does so when low, and is DE as it stands.
    pub fn blanks_when_high(&self) -> Option<bool> {
        let is_negative = self.polarity == Some(false) || self.has_word(&["nblank", "blankn", "b"]);
        (self.has_word(&["blank", "blanking", "nblank", "blankn"]) && !self.is_of_one_axis())
            .then_some(!is_negative)
    }

    fn is_of_one_axis(&self) -> bool {
        self.has_word(&["h", "v", "x", "y", "hactive", "vactive", "hvisible", "vvisible"])
            || self.contains_any(&["hor", "vert"])
    }

    pub fn may_be_data_enable(&self) -> bool {
        (self.contains_any(POSSIBLE_DE_WORDS) || self.has_word(&["en", "ena"])) && !self.is_of_one_axis()
    }

    pub fn last_number(&self) -> Option<usize> {
        self.numbers.last().copied()
    }

    /// The number of a wire that is a lane, as its design counts.
    pub fn lane(&self) -> Option<usize> {
        self.last_number().or_else(|| {
            ["ta", "tb", "tc", "td"]
                .iter()
                .position(|name| Some(*name) == self.words.last().map(String::as_str))
        })
    }

    pub fn is_second_link(&self) -> bool {
        self.has_word(&["b", "even", "e"]) || self.contains_any(&["rxe", "txe"])
    }

    /// The number before the lane's, which some names give their link.
    pub fn link_number(&self, width: usize) -> Option<usize> {
        self.numbers.iter().rev().nth(usize::from(width == 1)).copied()
    }

    pub fn guess_role(&self, width: usize) -> Option<WireRole> {
        let (last, joined) = (self.words.last()?.as_str(), self.words.concat());
        let ends_with_any = |endings: &[&str]| endings.iter().any(|ending| joined.ends_with(ending));
        let color = [["r", "red"], ["g", "green"], ["b", "blue"]]
            .iter()
            .position(|names| names.contains(&last) || self.has_word(&names[1..]));
        let color = color.or_else(|| {
            ["r", "g", "b"].iter().position(|name| self.words[0] == *name && last.starts_with("dat"))
        });
        let second_link = 4 * usize::from(self.is_second_link());
        let is_pixel = self.contains_any(&["rgb", "pix", "color", "colour"])
            && !self.has_word(&["x", "y", "row", "col"])
            && !self.contains_any(&["cnt", "count", "addr", "index", "idx", "pos"]);
        let is_lane = is_made_of(last, LANE_PARTS) || last == "rin";
        Some(match width {
            1 if self.contains_any(&["clk", "clock"])
                || self.has_word(&["ck", "txc", "rxc", "pck", "dck", "rxockin"]) =>
            {
                if self.has_word(&["en", "enable", "locked", "rst", "div"]) {
                    return None;
                }
                if self.contains_any(&["pclk", "pix", "px", "dot", "dclk", "pck", "dck"]) {
                    WireRole::PixelClock
                } else {
                    WireRole::Clock
                }
            }
            1 if self.contains_any(&["pwm"]) => WireRole::Pwm,
            1 if self.has_word(&["bl", "blen", "blon", "bklt", "blk", "leden"])
                || self.contains_any(&["backlight"])
                || ends_with_any(&["leden", "ledenable"]) =>
            {
                WireRole::Backlight
            }
            1 if self.contains_any(&["vdd", "vcc", "supply", "power", "pwr"]) => WireRole::Supply,
            1 if self.has_word(&["de", "den", "vde", "dena", "enab", "ode"])
                || self.blanks_when_high().is_some()
                || ends_with_any(&["dataen", "dataenable", "videoon", "activevideo", "displayenable"]) =>
            {
                WireRole::DataEnable
            }
            1 if self.has_word(&["hs", "ohs"]) || joined.contains("hsync") => WireRole::HSync,
            1 if self.has_word(&["vs", "ovs"]) || joined.contains("vsync") => WireRole::VSync,
            1 => match (color.filter(|_| self.polarity.is_none()), self.numbers.last()) {
                (Some(channel), Some(&bit @ 0..16)) => WireRole::ColorBit(channel, bit),
                (_, Some(&lane @ 0..4)) if is_lane || last == "b" => WireRole::Lane(lane + second_link),
                (_, Some(&lane @ 4..=8)) if is_lane => WireRole::Lane(lane),
                (_, None) => WireRole::Lane(self.lane()?),
                _ => return None,
            },
            2..=16 if self.polarity.is_none() && color.is_some() => WireRole::Color(color?),
            8 | 9 | 12 | 15 | 16 | 18 | 24 | 30 | 32 if is_pixel => WireRole::Rgb,
            3 | 6 if self.has_word(&["rgb"]) => WireRole::Rgb,
            16 | 18 | 24 if self.contains_any(&["dat"]) || ["d", "db", "dq"].contains(&last) => WireRole::Rgb,
            3 | 4 if is_lane || self.has_word(&["lanes"]) => WireRole::LaneBus(second_link),
            6 | 8 if is_lane && (self.polarity.is_some() || self.contains_any(&["lvds", "lane"])) => {
                WireRole::LaneBus(0)
            }
            _ => return None,
        })
    }
}

fn is_made_of(word: &str, parts: &[&str]) -> bool {
    word.is_empty()
        || word.len() <= 16
            && parts.iter().any(|part| word.strip_prefix(part).is_some_and(|rest| is_made_of(rest, parts)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_wire_names_get_their_roles() {
        for (role, width, names) in [
            (WireRole::Clock, 1, "clk_p lvds_clk_n RxCLKIN+ TXCLKOUT_P clkp ck_p"),
            (
                WireRole::Lane(1),
                1,
                "d1_p d1 lvds_d1_n RxIN1- TXOUT1_P lane1 rin1+ tx_data_p[1] ch1p A1P tb_p a_d1_p lvds_tx1_p_o",
            ),
            (WireRole::Lane(6), 1, "b_d2_p even_d2 RxEIN2+ d6"),
            (WireRole::LaneBus(0), 4, "lvds_d_p data lanes tx_p txout"),
            (WireRole::PixelClock, 1, "pclk pix_clk PixelClock dotclk lcd_dclk"),
            (WireRole::DataEnable, 1, "de DE lcd_de o_de data_enable den"),
            (WireRole::Color(0), 6, "r R red lcd_r vga_red r_out o_r"),
            (WireRole::Color(2), 8, "b blue b_data pix_b"),
            (WireRole::ColorBit(1, 5), 1, "g5 G[5] lcd_g5"),
            (WireRole::Backlight, 1, "bl_en VLED_EN LED_EN backlight_enable blen"),
            (WireRole::Pwm, 1, "pwm VPWM_EN bl_pwm"),
            (WireRole::Supply, 1, "vdd AVDD lcd_vdd_en panel_power"),
        ] {
            names
                .split(' ')
                .for_each(|name| assert_eq!(WireName::new(name).guess_role(width), Some(role), "{name}"));
        }
        ["rst_n", "reset", "counter", "clk_en", "sel0"]
            .iter()
            .for_each(|name| assert_eq!(WireName::new(name).guess_role(1), None, "{name}"));
    }
}
