//! Plays a video's sound in step with the window's picture. The picture leads, and never waits for the sound.
//!
//! `player` runs the sound thread. For each block of samples that `output` asks for, `synchronizer` says which part
//! of the sound track belongs in it, and `decoder` gets that part from ffmpeg.

mod decoder;
#[cfg_attr(not(target_os = "linux"), path = "cpal_output.rs")]
mod output;
mod player;
mod samples;
mod synchronizer;

pub use player::SoundPlayer;
pub use synchronizer::PictureClock;
