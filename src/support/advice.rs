//! The table of all parts of messages that are worded differently in the terminal and in the window.
//!
//! The terminal names options and commands. The window names its controls, or says nothing if it has none.

/// For each option: the label of its control in the window, or plain words if it has no control.
const SETTING_NAMES: &[(&str, &str)] = &[
    ("--ambient", "Ambient light"),
    ("--angle", "Eye position"),
    ("--brightness", "Brightness"),
    ("--crop", "visible area"),
    ("--depth", "bit depth"),
    ("--distance", "Distance"),
    ("--duration", "duration"),
    ("--exposure", "Exposure"),
    ("--fault", "wiring fault"),
    ("--fps", "frame rate"),
    ("--frames", "number of frames"),
    ("--min-contrast", "lowest contrast"),
    ("--min-height", "lowest text height"),
    ("--model", "Panel"),
    ("--output", "File name"),
    ("--pursuit", "Follow motion"),
    ("--pwm", "Backlight rate"),
    ("--raw", "pixel layout"),
    ("--refresh", "Refresh rate"),
    ("--rotate", "Rotation"),
    ("--slow-motion", "Speed"),
    ("--start", "start time"),
    ("--temperature", "Temperature"),
    ("--wire", "wire"),
    ("--zoom", "zoom"),
    ("INPUT", "VNC address"),
];

/// The part of a message that tells the user what to do, or which setting is meant.
#[derive(Debug, Clone, PartialEq)]
pub enum Advice {
    /// The name of a setting, given by its option.
    Setting(&'static str),
    Rotate,
    SupplyAssumedValues,
    SearchPanels,
    UseCpu,
    GiveDumpLayout,
    /// Holds a layout that fits the file.
    GiveDumpLayoutLike(String),
    /// Holds the layouts that would fit.
    OtherDumpLayouts(String),
    CheckDumpSize,
    SetFrameRate,
    LimitDuration,
    CheckCapture,
    /// Holds the list of roles that a wire can have.
    NameWires(&'static str),
    NameClock,
    OverrideWires,
    OverrideClock,
    GivePassword,
    CorrectPassword,
    GivePasswordSeparately,
    RunWeston,
    WaitForProgram,
    GiveOutput,
    GiveOnePanel,
    PrintJson,
    RenderCapture,
    ReviewAnotherFrame,
}

/// The place where a message is shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MessagePlace {
    Terminal,
    Window,
}

impl Advice {
    /// The words for `place`. They start with their own punctuation, because the window may get none.
    pub fn wording(&self, place: MessagePlace) -> String {
        const DUMP_IN_WINDOW: &str = "; a dump of a framebuffer can be opened only from the command line";
        let (terminal, window): (&str, &str) = match self {
            Self::Setting(option) => (option, setting_name(option)),
            Self::Rotate => (
                "; if the panel is mounted that way, give --rotate 90, 270 or auto",
                "; if the panel is mounted that way, change Rotation",
            ),
            Self::SupplyAssumedValues => (
                "; to supply them, edit the panel file that `panelemu export -o FILE.toml` writes",
                "; Specification shows the values",
            ),
            Self::SearchPanels => (". `panelemu list WORD` searches", ""),
            Self::UseCpu => ("; use --backend cpu", ""),
            Self::GiveDumpLayout => {
                ("; if it is a dump of a framebuffer, give its layout with --raw", DUMP_IN_WINDOW)
            }
            Self::GiveDumpLayoutLike(layout) => {
                (&format!("; if it is a dump, give its layout, as in --raw {layout}"), DUMP_IN_WINDOW)
            }
            Self::OtherDumpLayouts(layouts) => {
                (&format!("; --raw would fit as {layouts}"), &format!("; it would fit as {layouts}"))
            }
            Self::CheckDumpSize => ("; check the size in --raw", "; its frames may have another size"),
            Self::SetFrameRate => ("; --fps sets another rate", ""),
            Self::LimitDuration => ("; --duration renders what is there", ""),
            Self::CheckCapture => ("; `panelemu check` may tell why", ""),
            Self::NameWires(roles) => (
                &format!(". Name them with --wire ROLE=NAME ({roles})"),
                ". Wires with other names can be chosen only from the command line",
            ),
            Self::NameClock => ("; name a clock with --wire pclk=NAME", ""),
            Self::OverrideWires => ("; --wire ROLE=NAME overrides", ""),
            Self::OverrideClock => ("; --wire pclk=NAME overrides", ""),
            Self::GivePassword => ("; put it in VNC_PASSWORD", ""),
            Self::CorrectPassword => ("", "; check it, and connect again"),
            Self::GivePasswordSeparately => {
                ("; set VNC_PASSWORD, or wait to be asked", "; you are asked if the server wants a password")
            }
            Self::RunWeston => (
                ", so start it with `panelemu run -m MODEL -- weston --backend=x11`",
                ", so it cannot be reached by VNC",
            ),
            Self::WaitForProgram => ("; --start S waits S seconds first", ""),
            Self::GiveOutput => ("; give -o", ""),
            Self::GiveOnePanel => (": give one --model, and no --compare", ""),
            Self::PrintJson => ("; --json prints JSON", ""),
            Self::RenderCapture => ("; render it with --stage codes, and review that", ""),
            Self::ReviewAnotherFrame => {
                ("; --start takes another", "; to review another frame, pause the video there")
            }
        };
        match place {
            MessagePlace::Terminal => terminal.to_owned(),
            MessagePlace::Window => window.to_owned(),
        }
    }
}

fn setting_name(option: &str) -> &str {
    let row = SETTING_NAMES.iter().find(|(known, _)| *known == option);
    row.map_or(option.trim_start_matches('-'), |(_, name)| name)
}
