//! Plays one input on one panel, and seeks in it.
//!
//! What a liquid-crystal panel shows depends on the frames before, but their effect fades quickly. So a seek
//! does not play the input from its beginning. It plays only a few *warm-up* frames before the wanted one.

use super::receiver::receiver_config;
use crate::content::framing::{Fit, Framing};
use crate::emulator::settings::{Rotation, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::input::{FrameSource, Input};
use crate::panel::Panel;
use crate::support::error::Result;

/// The number of warm-up frames in a fast seek.
const FAST_SEEK_WARMUP_FRAMES: u64 = 1;

/// What the emulator of a [`PanelPlayer`] shows now.
#[derive(Debug, Clone, Copy, PartialEq)]
enum PlayerPosition {
    /// Nothing valid: a frame must be shown before a picture is rendered.
    Nothing,
    /// The input's first frame, held until the panel has settled.
    Still,
    /// This refresh, just as it looks when the input is played from its beginning.
    Exact(u64),
    /// This refresh, after a fast seek with too few warm-up frames to be exact.
    Approximate(u64),
}

/// Feeds the frames of one input to one panel's emulator, and keeps track of the position.
///
/// The methods that move it return false if the input ends before the wanted refresh.
pub struct PanelPlayer {
    pub emulator: Emulator,
    source: Box<dyn FrameSource>,
    framing: Framing,
    position: PlayerPosition,
}

impl PanelPlayer {
    pub fn new(
        panel: &Panel,
        settings: &Settings,
        framing: (Fit, [u8; 3]),
        input: &Input,
        device: &ComputeDevice,
    ) -> Result<Self> {
        let mut player = Self::without_input(panel, settings, framing, device)?;
        player.load(input)?;
        Ok(player)
    }

    /// Creates a player that has no frames until an input is loaded.
    pub(super) fn without_input(
        panel: &Panel,
        settings: &Settings,
        (fit, background): (Fit, [u8; 3]),
        device: &ComputeDevice,
    ) -> Result<Self> {
        let emulator = Emulator::on_device(panel, settings, device)?;
        let framing =
            Framing { canvas: emulator.canvas_size(), fit, background, refresh_hz: emulator.refresh_hz() };
        Ok(Self { source: Box::new(|_| Ok(None)), framing, emulator, position: PlayerPosition::Nothing })
    }

    /// Changes how the panel is mounted. That can change the size of its frames, so an input must be loaded next.
    pub(super) fn set_rotation(&mut self, rotation: Rotation) -> Result<()> {
        if rotation != self.emulator.settings().rotation {
            self.set_settings(&Settings { rotation, ..self.emulator.settings().clone() })?;
            self.framing.canvas = self.emulator.canvas_size();
        }
        Ok(())
    }

    /// Switches to another input. The emulator keeps its tables, and nothing of the previous input remains
    /// visible.
    pub(super) fn load(&mut self, input: &Input) -> Result<()> {
        let receiver = receiver_config(self.emulator.panel(), self.emulator.settings())?;
        self.source = input.with_receiver(receiver).source(&self.framing)?;
        self.position = PlayerPosition::Nothing;
        Ok(())
    }

    /// The number of the refresh that is shown now. A held still image has none.
    pub fn current_refresh(&self) -> Option<u64> {
        if let PlayerPosition::Exact(refresh) | PlayerPosition::Approximate(refresh) = self.position {
            Some(refresh)
        } else {
            None
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.position, PlayerPosition::Exact(_))
    }

    /// Seeks to `refresh`, with enough warm-up frames to make it exact.
    ///
    /// On a very slow panel no number of frames is sure to be enough. It still gets only a short warm-up, so
    /// that a window stays responsive.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, Emulator::warmup_frames)
    }

    /// Like [`go_to`](Self::go_to), but a very slow panel plays from the beginning of the input.
    pub fn go_exactly_to(&mut self, refresh: u64) -> Result<bool> {
        self.seek(refresh, |_| u64::MAX)
    }

    /// `fallback_warmup` gives the number of warm-up frames for a panel on which no number is sure to be
    /// enough.
    fn seek(&mut self, refresh: u64, fallback_warmup: fn(&Emulator) -> u64) -> Result<bool> {
        let first = match self.position {
            // The wanted refresh is the current one or the next.
            PlayerPosition::Exact(current) if current <= refresh && refresh - current <= 1 => current + 1,
            _ if refresh == 0 => self.restart_at(0),
            position => {
                let warmup =
                    self.emulator.seek_warmup_frames().unwrap_or_else(|| fallback_warmup(&self.emulator));
                let first = refresh.saturating_sub(warmup);
                match position {
                    PlayerPosition::Exact(current) if (first..refresh).contains(&current) => current + 1,
                    _ => self.restart_at(first),
                }
            }
        };
        self.play(first..=refresh, PlayerPosition::Exact)
    }

    /// Seeks to `refresh` quickly. A small step forward is played normally. A jump gets almost no warm-up, so
    /// its picture is only approximate.
    pub fn fast_seek_to(&mut self, refresh: u64) -> Result<bool> {
        let (first, is_exact) = match self.current_refresh() {
            Some(current) if current <= refresh && refresh - current <= 1 + FAST_SEEK_WARMUP_FRAMES => {
                (current + 1, self.is_exact())
            }
            current => {
                let is_forward = current.is_some_and(|current| current <= refresh);
                let warmup = if is_forward { FAST_SEEK_WARMUP_FRAMES } else { 0 };
                let first = self.restart_at(refresh - warmup);
                (first, first == 0)
            }
        };
        let position = if is_exact { PlayerPosition::Exact } else { PlayerPosition::Approximate };
        self.play(first..=refresh, position)
    }

    /// Makes the emulator forget earlier frames, so that it starts again at `refresh`. Returns `refresh`.
    fn restart_at(&mut self, refresh: u64) -> u64 {
        self.emulator.restart_at(refresh);
        self.position = PlayerPosition::Nothing;
        refresh
    }

    /// Shows each of `refreshes` in order. `position` says whether the result counts as exact.
    fn play(
        &mut self,
        refreshes: std::ops::RangeInclusive<u64>,
        position: fn(u64) -> PlayerPosition,
    ) -> Result<bool> {
        for refresh in refreshes {
            let Some(frame) = self.source.frame(refresh)? else { return Ok(false) };
            self.emulator.show(&frame)?;
            self.position = position(refresh);
        }
        Ok(true)
    }

    /// Shows the input's first frame as a still image.
    pub fn show_still(&mut self) -> Result<bool> {
        if self.position != PlayerPosition::Still {
            let Some(frame) = self.source.frame(0)? else { return Ok(false) };
            self.emulator.hold(&frame)?;
            self.position = PlayerPosition::Still;
        }
        Ok(true)
    }

    /// From now on, emulates only the area that `view` shows. If that area has grown, the position is lost,
    /// and the caller must seek again.
    pub fn focus_on(&mut self, view: &View) -> Result<()> {
        if !self.emulator.limit_to_view(view)? {
            self.position = PlayerPosition::Nothing;
        }
        Ok(())
    }

    /// Changes the mapping or the faults. A capture is opened again, because they affect how it is split into
    /// frames.
    pub fn set_link_settings(&mut self, settings: &Settings, input: &Input) -> Result<()> {
        if input.is_capture() {
            let receiver = receiver_config(self.emulator.panel(), settings)?;
            self.source = input.with_receiver(receiver).source(&self.framing)?;
        }
        self.set_settings(settings)
    }

    /// Changes settings that affect neither the frame size nor the refresh rate. The position may be lost.
    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        let is_state_valid = self.emulator.update_settings(settings)?;
        // With pursuit, each rendered picture scrolls a still image on, and the backlight's phase moves with
        // it.
        let still_has_moved = self.position == PlayerPosition::Still && settings.pursuit_px.is_some();
        if !is_state_valid || still_has_moved {
            self.position = PlayerPosition::Nothing;
        }
        Ok(())
    }
}
