//! Plays sound on Linux, through the socket of a PulseAudio server. PipeWire serves the same protocol.
//! Other systems use `cpal_output.rs` in place of this file.

use super::samples::{BlockRequest, SAMPLE_RATE, StereoSample, sample_count, seconds_of};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, Command, CommandReply, ProtocolError};
use std::io::{BufReader, ErrorKind, Read};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant, SystemTime};

/// The latency to ask for. A shorter one reacts sooner to a pause, but causes gaps on a busy computer.
const LATENCY_SECONDS: f64 = 0.1;
/// The server asks for at least this much sound at a time.
const BLOCK_SECONDS: f64 = 0.02;
/// A server that is silent for this long counts as gone. Waking a wireless device can take a few seconds.
const TIMEOUT: Duration = Duration::from_secs(5);
/// The server rejects a cookie of any other length, even if it does not need one.
const COOKIE_BYTES: usize = 256;
const SAMPLE_BYTES: usize = size_of::<StereoSample>();

/// A playback stream on the PulseAudio server. It ends when this is dropped.
pub struct SoundOutput {
    socket: BufReader<UnixStream>,
    protocol_version: u16,
    /// The stream's number on this connection.
    channel: u32,
    /// How much the server has asked for, and has not been promised yet.
    requested_bytes: usize,
}

impl SoundOutput {
    /// Opens the default device. Each error of this type is a reason to show to the user.
    pub fn open() -> Result<Self, String> {
        let socket = pulseaudio::socket_path_from_env().and_then(|path| UnixStream::connect(path).ok());
        Self::start_stream(socket.ok_or("no PulseAudio or PipeWire server is running")?).map_err(describe)
    }

    /// Waits until the device needs more samples. The caller must then write that many.
    pub fn wait_for_request(&mut self) -> Result<BlockRequest, String> {
        while self.requested_bytes < SAMPLE_BYTES {
            self.read_message().map_err(describe)?;
        }
        let heard_at = self.time_when_queue_ends().map_err(describe)?;
        let length = (self.requested_bytes / SAMPLE_BYTES).min(SAMPLE_RATE as usize);
        self.requested_bytes -= length * SAMPLE_BYTES;
        Ok(BlockRequest { length, heard_at })
    }

    pub fn write(&mut self, samples: &[StereoSample]) -> Result<(), String> {
        let bytes: Vec<u8> = samples.as_flattened().iter().flat_map(|level| level.to_le_bytes()).collect();
        protocol::write_memblock(self.socket.get_mut(), self.channel, &bytes, 0).map_err(describe)
    }

    fn start_stream(socket: UnixStream) -> Result<Self, ProtocolError> {
        socket.set_read_timeout(Some(TIMEOUT))?;
        socket.set_write_timeout(Some(TIMEOUT))?;
        let version = protocol::MAX_VERSION;
        let mut output = Self {
            socket: BufReader::new(socket),
            protocol_version: version,
            channel: 0,
            requested_bytes: 0,
        };

        let cookie_file = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let mut cookie = cookie_file.unwrap_or_default();
        cookie.resize(COOKIE_BYTES, 0);
        let auth = protocol::AuthParams { version, supports_shm: false, supports_memfd: false, cookie };
        output.protocol_version =
            output.ask::<protocol::AuthReply>(&Command::Auth(auth))?.version.min(version);

        let mut props = protocol::Props::new();
        props.set(protocol::Prop::ApplicationName, c"panelemu");
        props.set(protocol::Prop::MediaName, c"Video");
        props.set(protocol::Prop::MediaRole, c"video");
        output.ask::<protocol::SetClientNameReply>(&Command::SetClientName(props))?;

        let stream: protocol::CreatePlaybackStreamReply =
            output.ask(&Command::CreatePlaybackStream(stream_parameters()))?;
        output.channel = stream.channel;
        output.requested_bytes += stream.requested_bytes as usize;
        Ok(output)
    }

    /// When all that has been written so far will have been heard.
    fn time_when_queue_ends(&mut self) -> Result<Instant, ProtocolError> {
        let asked_at = Instant::now();
        let question = protocol::LatencyParams { channel: self.channel, now: SystemTime::now() };
        let latency: protocol::PlaybackLatency = self.ask(&Command::GetPlaybackLatency(question))?;
        // On a busy computer the answer is read late, so the server's own timestamp says when it was true.
        let answer_delay = latency.remote_time.duration_since(question.now).unwrap_or_default();
        let measured_at = asked_at + answer_delay.min(asked_at.elapsed());
        let queued_samples = latency.write_offset.saturating_sub(latency.read_offset) / SAMPLE_BYTES as i64;
        let seconds = seconds_of(queued_samples.max(0)) + latency.sink_usec as f64 / 1e6;
        Ok(measured_at + Duration::from_secs_f64(seconds).min(TIMEOUT))
    }

    /// Sends a command, and waits for its reply. Only one is under way at a time, so none needs a sequence number.
    fn ask<Reply: CommandReply>(&mut self, command: &Command) -> Result<Reply, ProtocolError> {
        protocol::write_command_message(self.socket.get_mut(), 0, command, self.protocol_version)?;
        loop {
            if let Some(reply) = self.read_message()? {
                return protocol::TagStructReader::new(&mut reply.as_slice(), self.protocol_version).read();
            }
        }
    }

    /// Reads the server's next message. Returns its content if it is a reply.
    fn read_message(&mut self) -> Result<Option<Vec<u8>>, ProtocolError> {
        let descriptor = protocol::read_descriptor(&mut self.socket)?;
        let mut message = Vec::new();
        self.socket.by_ref().take(descriptor.length.into()).read_to_end(&mut message)?;
        let mut content = message.as_slice();
        match Command::read_tag_prefixed(&mut content, self.protocol_version) {
            Ok((_, Command::Reply)) => return Ok(Some(content.to_vec())),
            Ok((_, Command::Request(request))) => self.requested_bytes += request.length as usize,
            Ok((_, Command::Error(error))) => return Err(ProtocolError::ServerError(error)),
            Ok((_, Command::PlaybackStreamKilled(_))) => {
                return Err(ProtocolError::ServerError(protocol::PulseError::Killed));
            }
            // Other events need no action. The next measurement of the latency shows their effect.
            _ => {}
        }
        Ok(None)
    }
}

fn stream_parameters() -> protocol::PlaybackStreamParams {
    let bytes_in = |seconds| sample_count(seconds) as u32 * SAMPLE_BYTES as u32;
    let format = protocol::SampleFormat::S16Le;
    protocol::PlaybackStreamParams {
        sample_spec: protocol::SampleSpec { format, channels: 2, sample_rate: SAMPLE_RATE },
        channel_map: protocol::ChannelMap::stereo(),
        buffer_attr: BufferAttr {
            target_length: bytes_in(LATENCY_SECONDS),
            minimum_request_length: bytes_in(BLOCK_SECONDS),
            ..Default::default()
        },
        flags: StreamFlags { adjust_latency: true, ..Default::default() },
        ..Default::default()
    }
}

fn describe(error: ProtocolError) -> String {
    match error {
        ProtocolError::ServerError(protocol::PulseError::NoEntity | protocol::PulseError::Killed) => {
            "there is no sound device".to_owned()
        }
        ProtocolError::Io(error) if error.kind() == ErrorKind::WouldBlock => {
            "the sound device does not respond".to_owned()
        }
        ProtocolError::Io(_) => "the connection to the sound server was lost".to_owned(),
        error => format!("the sound server cannot be used ({error})"),
    }
}
