//! Guesses the *role* of a recorded wire (its job, such as clock or red) from its name, such as `lcd_de` or
//! `TXOUT1_N`.

use super::role::WireRole;
use crate::link::{COLOR_LETTERS, COLOR_NAMES};

impl WireRole {
    /// Parses the ROLE in `--wire ROLE=NAME`. Any wire name that would be guessed as a role also names that role.
    pub fn parse(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "data" | "bus" | "lanes" => Some(Self::LaneBus(0)),
            "data2" => Some(Self::LaneBus(4)),
            "rgb" => Some(Self::Rgb),
            "sck" => Some(Self::SpiClock),
            "mosi" => Some(Self::Mosi),
            "dc" => Some(Self::DataCommand),
            "cs" => Some(Self::ChipSelect),
            "rst" => Some(Self::Reset),
            _ => {
                let name = WireName::new(text);
                let role = name.guess_role(1).or_else(|| name.guess_role(8))?;
                // A wire may be lane 8 in a design that counts from 1, but roles count from 0.
                (role != Self::Lane(8)).then_some(role)
            }
        }
    }

    pub(super) fn is_color(self) -> bool {
        matches!(self, Self::Color(_) | Self::ColorBit(..) | Self::Rgb)
    }
}

/// The parts that the names of lanes are made of, as in `rxoin0` or `txout1`.
const LANE_PARTS: &[&str] = &[
    "lvds", "tx", "rx", "out", "in", "data", "dat", "lane", "channel", "chan", "ch", "serial", "ser", "odd",
    "even", "d", "a", "y", "o", "e",
];
/// Words at the end of a name that give only the direction or the kind of a port. They are ignored.
const DIRECTION_WORDS: &[&str] =
    &["o", "i", "out", "in", "w", "q", "reg", "wire", "sig", "s", "obuf", "ibuf", "pad"];
/// Parts of names that a DE may have, but other wires may have too.
const POSSIBLE_DE_WORDS: &[&str] = &["activ", "visib", "valid", "display", "draw", "enable"];

/// Which half of a differential pair a wire's name says that it is. An active-low name such as `de_n` is `Negative`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PairPolarity {
    Positive,
    Negative,
}

/// The name of a captured wire, in lower case and split into words and numbers.
#[derive(Debug, Clone)]
pub struct WireName {
    /// The words, without the mark of polarity and without direction words at the end.
    pub words: Vec<String>,
    numbers: Vec<usize>,
    pub polarity: Option<PairPolarity>,
}

/// Removes a mark of polarity from a name's words, and returns it. It is a word of its own, as in `clk_p`, or the
/// last letter, as in `clkp`.
fn take_polarity(words: &mut Vec<String>) -> Option<PairPolarity> {
    let is_mark = |word: &String| ["p", "pos", "n", "neg", "m"].contains(&word.as_str());
    let mark = if let Some(index) = (1..words.len()).find(|&index| is_mark(&words[index])) {
        words.remove(index)
    } else {
        let last = words.last_mut()?;
        let stem = last.strip_suffix(['p', 'n'])?;
        let may_be_pair = stem == "d"
            || ["clk", "ck", "in", "out", "data", "tx", "rx"].iter().any(|end| stem.ends_with(end));
        if !may_be_pair {
            return None;
        }
        last.split_off(stem.len())
    };
    Some(if mark.starts_with('p') { PairPolarity::Positive } else { PairPolarity::Negative })
}

impl WireName {
    pub fn new(name: &str) -> Self {
        let name = name.to_lowercase();
        let runs = name.as_bytes().chunk_by(|a, b| {
            (a.is_ascii_alphabetic() && b.is_ascii_alphabetic()) || (a.is_ascii_digit() && b.is_ascii_digit())
        });
        let mut words = Vec::new();
        let mut numbers = Vec::new();
        for run in runs.filter_map(|run| str::from_utf8(run).ok()) {
            if run.starts_with(char::is_alphabetic) {
                words.push(run.to_owned());
            } else if let Ok(number) = run.parse() {
                numbers.push(number);
            }
        }
        while words.len() > 1 && words.last().is_some_and(|last| DIRECTION_WORDS.contains(&last.as_str())) {
            words.pop();
        }
        let sign = match name.chars().last() {
            Some('+') => Some(PairPolarity::Positive),
            Some('-') => Some(PairPolarity::Negative),
            _ => None,
        };
        let polarity = take_polarity(&mut words).or(sign);
        Self { words, numbers, polarity }
    }

    /// Whether it is named as either half of a differential pair.
    pub fn is_differential(&self) -> bool {
        self.polarity.is_some()
    }

    /// Whether it is named as the negative half of a pair, or as active low.
    pub fn is_negative(&self) -> bool {
        self.polarity == Some(PairPolarity::Negative)
    }

    /// Whether one of its words is one of `wanted`.
    pub fn has_word(&self, wanted: &[&str]) -> bool {
        self.words.iter().any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether one of its words contains one of `parts`.
    pub fn contains_any(&self, parts: &[&str]) -> bool {
        self.words.iter().any(|word| parts.iter().any(|part| word.contains(part)))
    }

    /// The number of words that both names have. The `r` of a red wire is not counted.
    pub fn shared_words(&self, other: &Self) -> usize {
        self.words.iter().filter(|word| *word != "r" && other.words.contains(word)).count()
    }

    /// Whether it differs from `other` only in the word for its role, as `lcd_de` does from `lcd_r`.
    /// For a pixel clock, one shared word is enough.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        let shared = self.shared_words(other);
        let is_pixel_clock = self.guess_role(1) == Some(WireRole::PixelClock);
        shared > 0 && !self.is_other_clock() && (self.words.len() == shared + 1 || is_pixel_clock)
    }

    /// Whether it is named like a serialiser's bit clock (seven times the pixel clock), or another bus's clock.
    pub fn is_other_clock(&self) -> bool {
        self.numbers.contains(&7)
            || self.contains_any(&["fast", "bit", "ser"])
            || self.has_word(&["spi", "sclk", "sd"])
    }

    /// For a wire that blanks the picture, whether it does so when it is high. For any other wire, `None`.
    /// A video DAC's `BLANK_N` blanks when it is low, so it is the same as DE.
    pub fn blanks_when_high(&self) -> Option<bool> {
        if !self.has_word(&["blank", "blanking", "nblank", "blankn"]) || self.is_of_one_axis() {
            return None;
        }
        let is_active_low = self.is_negative() || self.has_word(&["nblank", "blankn", "b"]);
        Some(!is_active_low)
    }

    /// Whether it is about only the horizontal or only the vertical direction, as `h_blank` is.
    fn is_of_one_axis(&self) -> bool {
        self.has_word(&["h", "v", "x", "y", "hactive", "vactive", "hvisible", "vvisible"])
            || self.contains_any(&["hor", "vert"])
    }

    /// Whether it could be a DE, although its name does not say so clearly.
    pub fn may_be_data_enable(&self) -> bool {
        (self.contains_any(POSSIBLE_DE_WORDS) || self.has_word(&["en", "ena"])) && !self.is_of_one_axis()
    }

    pub fn last_number(&self) -> Option<usize> {
        self.numbers.last().copied()
    }

    /// For a wire that is a lane, its number as its design counts. Some transmitters call the lanes TA to TD.
    pub fn lane(&self) -> Option<usize> {
        self.last_number().or_else(|| {
            let last = self.words.last()?;
            ["ta", "tb", "tc", "td"].iter().position(|name| name == last)
        })
    }

    /// Whether a word in it names the second link, which is also called B or even.
    pub fn is_second_link(&self) -> bool {
        self.has_word(&["b", "even", "e"]) || self.contains_any(&["rxe", "txe"])
    }

    /// The number that some names give their link, as in `lvds1_d2`. For a single wire (of `width` 1) it is the
    /// number before the lane's. For a bus it is the last number.
    pub fn link_number(&self, width: usize) -> Option<usize> {
        let lane_numbers = usize::from(width == 1);
        self.numbers.iter().rev().nth(lane_numbers).copied()
    }

    /// The role that the name suggests for a wire or bus of `width` bits.
    pub fn guess_role(&self, width: usize) -> Option<WireRole> {
        let last_word = self.words.last()?.as_str();
        if width == 1 { self.guess_wire_role(last_word) } else { self.guess_bus_role(last_word, width) }
    }

    /// The colour that it is named after, as in `lcd_r`, `vga_red` or `r_data`.
    fn color(&self, last_word: &str) -> Option<usize> {
        let is_named =
            |&channel: &usize| last_word == COLOR_LETTERS[channel] || self.has_word(&[COLOR_NAMES[channel]]);
        let is_data_of =
            |&channel: &usize| self.words[0] == COLOR_LETTERS[channel] && last_word.starts_with("dat");
        (0..3).find(is_named).or_else(|| (0..3).find(is_data_of))
    }

    /// The number of the first lane of the link that it is named after.
    fn first_lane(&self) -> usize {
        if self.is_second_link() { 4 } else { 0 }
    }

    /// The role of a single wire. The first rule that matches decides.
    fn guess_wire_role(&self, last_word: &str) -> Option<WireRole> {
        if self.contains_any(&["clk", "clock"])
            || self.has_word(&["ck", "txc", "rxc", "pck", "dck", "rxockin"])
        {
            return self.guess_clock_role();
        }
        let joined = self.words.concat();
        let ends_with_any = |suffixes: &[&str]| suffixes.iter().any(|suffix| joined.ends_with(suffix));
        if self.contains_any(&["pwm"]) {
            Some(WireRole::Pwm)
        } else if self.has_word(&["bl", "blen", "blon", "bklt", "blk", "leden"])
            || self.contains_any(&["backlight"])
            || ends_with_any(&["leden", "ledenable"])
        {
            Some(WireRole::Backlight)
        } else if self.contains_any(&["vdd", "vcc", "supply", "power", "pwr"]) {
            Some(WireRole::Supply)
        } else if self.has_word(&["de", "den", "vde", "dena", "enab", "ode"])
            || self.blanks_when_high().is_some()
            || ends_with_any(&["dataen", "dataenable", "videoon", "activevideo", "displayenable"])
        {
            Some(WireRole::DataEnable)
        } else if self.has_word(&["hs", "ohs"]) || joined.contains("hsync") {
            Some(WireRole::HSync)
        } else if self.has_word(&["vs", "ovs"]) || joined.contains("vsync") {
            Some(WireRole::VSync)
        } else {
            self.guess_data_role(last_word)
        }
    }

    /// The role of a single wire that has a word for a clock in its name.
    fn guess_clock_role(&self) -> Option<WireRole> {
        let controls_a_clock = self.has_word(&["en", "enable", "locked", "rst", "div"]);
        if controls_a_clock {
            None
        } else if self.contains_any(&["pclk", "pix", "px", "dot", "dclk", "pck", "dck"]) {
            Some(WireRole::PixelClock)
        } else {
            Some(WireRole::Clock)
        }
    }

    /// The role of a single wire that may be one bit of a colour, or a lane.
    fn guess_data_role(&self, last_word: &str) -> Option<WireRole> {
        let Some(number) = self.last_number() else { return self.lane().map(WireRole::Lane) };
        let is_lane = is_lane_word(last_word);
        match self.color(last_word) {
            Some(channel) if !self.is_differential() && number < 16 => {
                Some(WireRole::ColorBit(channel, number))
            }
            _ if number < 4 && (is_lane || last_word == "b") => {
                Some(WireRole::Lane(self.first_lane() + number))
            }
            _ if (4..=8).contains(&number) && is_lane => Some(WireRole::Lane(number)),
            _ => None,
        }
    }

    /// The role of a bus. The first rule that matches decides.
    fn guess_bus_role(&self, last_word: &str, width: usize) -> Option<WireRole> {
        let is_pixel = self.contains_any(&["rgb", "pix", "color", "colour"])
            && !self.has_word(&["x", "y", "row", "col"])
            && !self.contains_any(&["cnt", "count", "addr", "index", "idx", "pos"]);
        let is_lane = is_lane_word(last_word);
        let color = self.color(last_word);
        match width {
            2..=16 if !self.is_differential() && color.is_some() => color.map(WireRole::Color),
            8 | 9 | 12 | 15 | 16 | 18 | 24 | 30 | 32 if is_pixel => Some(WireRole::Rgb),
            3 | 6 if self.has_word(&["rgb"]) => Some(WireRole::Rgb),
            16 | 18 | 24 if self.contains_any(&["dat"]) || ["d", "db", "dq"].contains(&last_word) => {
                Some(WireRole::Rgb)
            }
            3 | 4 if is_lane || self.has_word(&["lanes"]) => Some(WireRole::LaneBus(self.first_lane())),
            6 | 8 if is_lane && (self.is_differential() || self.contains_any(&["lvds", "lane"])) => {
                Some(WireRole::LaneBus(0))
            }
            _ => None,
        }
    }
}

fn is_lane_word(word: &str) -> bool {
    is_made_of(word, LANE_PARTS) || word == "rin"
}

/// Whether `word` is some of `parts` joined together. Long words are refused, to limit the search.
fn is_made_of(word: &str, parts: &[&str]) -> bool {
    if word.len() > 16 {
        return false;
    }
    word.is_empty()
        || parts.iter().any(|part| word.strip_prefix(part).is_some_and(|rest| is_made_of(rest, parts)))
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
            for name in names.split(' ') {
                assert_eq!(WireName::new(name).guess_role(width), Some(role), "{name}");
            }
        }
        for name in ["rst_n", "reset", "counter", "clk_en", "sel0"] {
            assert_eq!(WireName::new(name).guess_role(1), None, "{name}");
        }
    }
}
