//! The thread that feeds the sound device, and the handle by which the worker thread steers it.

use super::decoder::SoundDecoder;
use super::output::SoundOutput;
use super::samples::{BlockRequest, SILENCE, StereoSample, resample, seconds_of};
use super::synchronizer::{PictureClock, Synchronizer};
use crate::input::{AudioSource, Input};
use crate::support::diagnostics::Diagnostics;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The device is closed after this long without anything to play, so that the system can switch it off.
const IDLE_TIME: Duration = Duration::from_secs(2);
/// After a failure, the device is tried again this often. It may have been plugged in, or its server restarted.
const RETRY_INTERVAL: Duration = Duration::from_secs(2);

/// A sound track that is to be heard, and the picture that it must follow.
#[derive(Clone)]
struct WantedSound {
    source: AudioSource,
    clock: PictureClock,
}

/// What the worker thread asks of the sound thread.
#[derive(Default)]
struct SoundControl {
    /// `None` means silence.
    wanted: Option<WantedSound>,
    has_quit: bool,
}

/// The state that the worker thread and the sound thread share. No lock is held while waiting for the device.
struct SharedSoundState {
    control: Mutex<SoundControl>,
    control_changed: Condvar,
    /// The decoder, with the number of its input. It is shared so that quitting can end ffmpeg at any moment.
    decoder: Mutex<Option<(u64, SoundDecoder)>>,
    diagnostics: Diagnostics,
}

/// Plays the sound of the input that the window shows. None of its methods waits for the sound device.
pub struct SoundPlayer {
    shared: Arc<SharedSoundState>,
    is_muted: bool,
}

impl SoundPlayer {
    /// Starts the sound thread. The device is opened only when there is something to hear.
    pub fn new(is_muted: bool, diagnostics: &Diagnostics) -> Self {
        let shared = Arc::new(SharedSoundState {
            control: Mutex::default(),
            control_changed: Condvar::new(),
            decoder: Mutex::default(),
            diagnostics: diagnostics.clone(),
        });
        let for_thread = Arc::clone(&shared);
        if let Err(error) = std::thread::Builder::new().spawn(move || for_thread.run()) {
            diagnostics.note(format!("videos play without sound: {error}"));
        }
        Self { shared, is_muted }
    }

    /// This takes effect with the next call of [`Self::follow`].
    pub fn set_muted(&mut self, is_muted: bool) {
        self.is_muted = is_muted;
    }

    /// Plays the sound of `input` in step with `clock`. Without either of them, there is silence.
    pub fn follow(&self, input: Option<&Input>, clock: Option<PictureClock>) {
        let source = input.filter(|_| !self.is_muted).and_then(Input::audio);
        lock(&self.shared.control).wanted =
            source.zip(clock).map(|(source, clock)| WantedSound { source, clock });
        self.shared.control_changed.notify_one();
    }
}

impl Drop for SoundPlayer {
    /// Ends ffmpeg. It does not wait for the sound thread, which a stalled device may be blocking.
    fn drop(&mut self) {
        *lock(&self.shared.control) = SoundControl { wanted: None, has_quit: true };
        self.shared.control_changed.notify_one();
        *lock(&self.shared.decoder) = None;
    }
}

impl SharedSoundState {
    /// The sound thread's loop.
    fn run(&self) {
        let mut has_failed = false;
        while self.wait_until_wanted() {
            if let Err(reason) = self.play_until_idle() {
                if !std::mem::replace(&mut has_failed, true) {
                    self.diagnostics.note(format!("the video plays without sound: {reason}"));
                }
                std::thread::sleep(RETRY_INTERVAL);
            }
        }
    }

    /// Returns false if the thread must end.
    fn wait_until_wanted(&self) -> bool {
        let is_idle = |control: &mut SoundControl| control.wanted.is_none() && !control.has_quit;
        self.control_changed.wait_while(lock(&self.control), is_idle).is_ok_and(|control| !control.has_quit)
    }

    fn play_until_idle(&self) -> Result<(), String> {
        let mut output = SoundOutput::open()?;
        let mut synchronizer = Synchronizer::default();
        let mut last_wanted_at = Instant::now();
        while last_wanted_at.elapsed() < IDLE_TIME {
            let request = output.wait_for_request()?;
            let samples = self.next_samples(&mut synchronizer, request);
            if samples.is_some() {
                last_wanted_at = Instant::now();
            } else {
                synchronizer = Synchronizer::default();
            }
            output.write(&resample(&samples.unwrap_or_default(), request.length))?;
        }
        Ok(())
    }

    /// The part of the sound track that belongs in the requested block. `None` if no sound is wanted.
    fn next_samples(
        &self,
        synchronizer: &mut Synchronizer,
        request: BlockRequest,
    ) -> Option<Vec<StereoSample>> {
        // This lock is taken first, so that no decoder can start after the player has been dropped.
        let mut slot = lock(&self.decoder);
        let WantedSound { source, clock } = lock(&self.control).wanted.clone()?;
        let block = synchronizer.next_block(&clock, request);
        slot.take_if(|(number, decoder)| *number != clock.input_number || !decoder.can_reach(block.start));
        let start = || (clock.input_number, SoundDecoder::start(&source, block.start, &self.diagnostics));
        let (_, decoder) = slot.get_or_insert_with(start);
        let mut samples = decoder.read(block.clone());
        // The sound is written ahead of the picture, so it passes the end of the range before the picture loops.
        for (index, sample) in block.zip(&mut samples) {
            if !clock.time_range.contains(&seconds_of(index)) {
                *sample = SILENCE;
            }
        }
        Some(samples)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
