//! Runs a private PulseAudio server whose only device is a null sink, and records what is played to it.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// A recording arrives in blocks of 5 ms.
const BLOCK_SAMPLES: usize = 240;
pub const BLOCKS_PER_SECOND: usize = 48_000 / BLOCK_SAMPLES;

/// The environment variables that make a program use the server in `folder`, and never the user's own.
pub fn pulse_variables(folder: &Path) -> [(&'static str, String); 6] {
    let folder = folder.display();
    [
        ("PULSE_SERVER", format!("unix:{folder}/socket")),
        ("PULSE_COOKIE", format!("{folder}/cookie")),
        ("PULSE_RUNTIME_PATH", format!("{folder}/runtime")),
        ("PULSE_STATE_PATH", format!("{folder}/state")),
        ("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={folder}/no-bus")),
        ("HOME", folder.to_string()),
    ]
}

/// One block of a recording.
pub struct RecordedBlock {
    /// The highest level of the left and of the right channel.
    pub peaks: [u16; 2],
    pub arrived_at: Instant,
}

/// A running PulseAudio server, and a recorder on its sink's monitor. Both end when this is dropped.
pub struct PulseServer {
    pub process: Child,
    recorder: Child,
    pub recording: Receiver<RecordedBlock>,
}

impl PulseServer {
    /// Starts the server, with its socket and all its files in `folder`.
    pub fn start(folder: &Path) -> Self {
        let command = |line: &str| {
            let mut words = line.split_whitespace();
            let mut command = Command::new(words.next().unwrap());
            command.args(words).envs(pulse_variables(folder)).stderr(Stdio::null());
            command
        };
        let socket = folder.join("socket");
        let mut process = command(
            "pulseaudio -n --daemonize=no --use-pid-file=no --exit-idle-time=-1 --disable-shm=yes \
             --realtime=no --high-priority=no",
        )
        .args(["-L", "module-null-sink sink_name=test format=s16le rate=48000 channels=2", "-L"])
        .arg(format!("module-native-protocol-unix auth-anonymous=1 socket='{}'", socket.display()))
        .spawn()
        .unwrap();
        while UnixStream::connect(&socket).is_err() {
            assert!(process.try_wait().unwrap().is_none(), "pulseaudio could not start");
            std::thread::sleep(Duration::from_millis(20));
        }
        let mut recorder =
            command("parec -d test.monitor --format=s16le --rate=48000 --channels=2 --latency-msec=5")
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
        let mut stdout = recorder.stdout.take().unwrap();
        let (sender, recording) = mpsc::channel();
        std::thread::spawn(move || {
            let mut block = [[[0; 2]; 2]; BLOCK_SAMPLES];
            while stdout.read_exact(block.as_flattened_mut().as_flattened_mut()).is_ok() {
                let peaks = [0, 1].map(|channel| {
                    let levels =
                        block.iter().map(|sample| i16::from_le_bytes(sample[channel]).unsigned_abs());
                    levels.max().unwrap()
                });
                let _ = sender.send(RecordedBlock { peaks, arrived_at: Instant::now() });
            }
        });
        let server = Self { process, recorder, recording };
        // An idle null sink works in steps of two seconds. It is responsive once the recording has begun.
        server.recording.recv().unwrap();
        server
    }
}

impl Drop for PulseServer {
    fn drop(&mut self) {
        for process in [&mut self.recorder, &mut self.process] {
            let _ = process.kill();
            let _ = process.wait();
        }
    }
}
