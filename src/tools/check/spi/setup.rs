//! Checks the set-up of an SPI panel's controller: sleep, display on, pixel format, orientation and colours.

use crate::capture::spi::{
    DcsDecoder, Madctl, MemoryWrite, PixelFormat, Registers, SpiModule, usual_modules,
};
use crate::panel::Panel;
use crate::physics::cell::CellType;
use crate::tools::check::findings::{CheckFindings, FindingLevel};

/// One of the two switches that must be on before an SPI panel shows its memory.
struct PowerSwitch {
    item: &'static str,
    /// The command that turns it on.
    command: &'static str,
    /// What the command does to the panel.
    effect: &'static str,
    was_ever_on: bool,
    /// Its state at the end of the capture, if that is known.
    is_on: Option<bool>,
}

/// Adds the findings about the settings at the end of the capture.
pub fn check(
    panel: &Panel,
    module: &SpiModule,
    decoder: &DcsDecoder,
    first_write: Option<&MemoryWrite>,
    findings: &mut CheckFindings,
) {
    let registers = &decoder.registers;
    if let Some(assumed) = first_write.and_then(|write| module.describe_assumed_setup(&write.registers)) {
        findings.add(FindingLevel::Unknown, format!("Set-up: {assumed}"));
    }
    let sleep = PowerSwitch {
        item: "Sleep",
        command: "SLPOUT (11h)",
        effect: "woken",
        was_ever_on: decoder.was_ever_awake,
        is_on: registers.is_awake,
    };
    let display = PowerSwitch {
        item: "Display on",
        command: "DISPON (29h)",
        effect: "switched on",
        was_ever_on: decoder.was_ever_on,
        is_on: registers.is_display_on,
    };
    for switch in [sleep, display] {
        switch.check(first_write.map_or(registers, |write| &write.registers), findings);
    }
    for setting in &decoder.unsupported {
        findings.add(FindingLevel::Warning, format!("The capture sets {setting}, which is not emulated"));
    }
    if registers.pixel_format == Some(PixelFormat::Rgb565) && panel.name().to_uppercase().contains("ILI9488")
    {
        let text = "Pixel format: on SPI, an ILI9488 does not take 16 bits a pixel. Send 18, with COLMOD 66h";
        findings.add(FindingLevel::Warning, text);
    }
    if registers.is_idle_mode {
        findings.add(FindingLevel::Warning, "Idle mode (39h) is on, so the panel shows only eight colours");
    }
    check_madctl(panel, module, registers, findings);
    check_inversion(panel, registers, findings);
}

impl PowerSwitch {
    /// `at_first_write` are the registers when the first pixels come.
    fn check(&self, at_first_write: &Registers, findings: &mut CheckFindings) {
        let Self { item, command, effect, .. } = self;
        let Registers { shows_setup, is_awake, is_display_on, pixel_format, .. } = *at_first_write;
        let shows_part_of_setup = is_awake.is_some() || is_display_on.is_some() || pixel_format.is_some();
        let (level, text) = match self.is_on {
            Some(true) => (FindingLevel::Pass, format!("the panel is {effect} by {command}")),
            Some(false) if shows_setup && !self.was_ever_on => (
                FindingLevel::Fail,
                format!("the panel is never {effect} in this capture, so it stays blank. Send {command}"),
            ),
            Some(false) => {
                let cause = "a later command or a reset turns it off";
                (
                    FindingLevel::Warning,
                    format!("the panel ends blank, because {cause}. Send {command} again"),
                )
            }
            None if shows_part_of_setup => {
                let text =
                    format!("the panel is never {effect}, unless {command} was sent before the capture");
                (FindingLevel::Warning, text)
            }
            None => (FindingLevel::Unknown, format!("the capture does not show {command}")),
        };
        findings.add(level, format!("{item}: {text}"));
    }
}

fn check_madctl(panel: &Panel, module: &SpiModule, registers: &Registers, findings: &mut CheckFindings) {
    let Some(madctl) = registers.madctl else { return };
    let upright = module.upright;
    let mut effects = Vec::new();
    if madctl.is_mirrored() != upright.is_mirrored() {
        effects.push("mirrors the picture");
    }
    if madctl.has(Madctl::BGR) != upright.has(Madctl::BGR) {
        effects.push("exchanges red and blue (--fault swap:r,b)");
    }
    let effect = if effects.is_empty() { "suits the module".to_owned() } else { effects.join(" and ") };
    let (level, basis) = if panel.spec.upright_madctl.is_some() {
        let level = if effects.is_empty() { FindingLevel::Pass } else { FindingLevel::Fail };
        (level, format!(", which needs {upright} or a rotation of it"))
    } else {
        let usual = usual_modules(module.visible.size).next().map(|usual| Madctl(usual.upright[0]));
        let other = usual.filter(|&usual| usual != upright);
        let advice = other.map_or(String::new(), |usual| format!(". Many modules of this size need {usual}"));
        (FindingLevel::Unknown, format!(", if it needs {upright} as is assumed{advice}"))
    };
    let object = if effects.is_empty() { "" } else { " on this module" };
    findings.add(level, format!("Orientation and colour order: MADCTL {madctl} {effect}{object}{basis}"));
}

fn check_inversion(panel: &Panel, registers: &Registers, findings: &mut CheckFindings) {
    let Some(is_inverted) = registers.is_inverted else { return };
    let state = if is_inverted { "on" } else { "off" };
    let negative = "a negative (--fault invert-colors)";
    let is_ips = panel.spec.mode == CellType::Ips;
    let (level, text) = match panel.spec.needs_invon {
        Some(needs_invon) if needs_invon == is_inverted => {
            (FindingLevel::Pass, "as the module needs".to_owned())
        }
        Some(needs_invon) => {
            let command = if needs_invon { "INVON (21h)" } else { "INVOFF (20h)" };
            (FindingLevel::Fail, format!("so the picture is {negative}. Send {command}"))
        }
        None if panel.is_stated("mode") && is_ips && !is_inverted => {
            (FindingLevel::Hint, format!("but most IPS modules show {negative} until they get INVON (21h)"))
        }
        None if panel.is_stated("mode") && !is_ips && is_inverted => {
            (FindingLevel::Hint, format!("but most TN modules show {negative} after INVON (21h)"))
        }
        None => (
            FindingLevel::Unknown,
            "and what the module needs is not known. Most IPS modules need it on".to_owned(),
        ),
    };
    findings.add(level, format!("Inversion: {state}, {text}"));
}
