import {
  duration,
  frameRate,
  isLooping,
  isMuted,
  isPlaying,
  motion,
  position,
  seek,
  setLooping,
  setMuted,
  setPlaying,
  sharing,
  stopSharing,
} from "../../state";
import { Button, IconButton } from "../common/Button";
import { requestedDialog } from "../pageState";

/** The controls for whatever moves: a video, a moving scene or a shared window. */
export function PlaybackBar() {
  if (motion.value === "none") return null;
  return (
    <div class="bar playback-bar" role="group" aria-label="Playback">
      {motion.value === "share" ? (
        <SharingButtons />
      ) : (
        <IconButton
          icon={isPlaying.value ? "pause" : "play"}
          label={isPlaying.value ? "Pause" : "Play"}
          onClick={() => setPlaying(!isPlaying.value)}
        />
      )}
      {motion.value === "video" && <VideoControls />}
      <PlaybackStatus />
    </div>
  );
}

function VideoControls() {
  return (
    <>
      <Timeline />
      <IconButton
        icon={isMuted.value ? "muted" : "sound"}
        label={isMuted.value ? "Unmute" : "Mute"}
        onClick={() => setMuted(!isMuted.value)}
      />
      <Button look="quiet" aria-pressed={isLooping.value} onClick={() => setLooping(!isLooping.value)}>
        Loop
      </Button>
    </>
  );
}

function Timeline() {
  const length = duration.value;
  const time = formatTime(position.value) + (length === null ? "" : ` / ${formatTime(length)}`);
  return (
    <>
      <input
        type="range"
        class="timeline"
        aria-label="Position"
        aria-valuetext={time}
        step="any"
        max={length ?? 0}
        value={position.value}
        disabled={length === null}
        onInput={({ currentTarget }) => seek(currentTarget.valueAsNumber)}
      />
      <span class="playback-time weak">{time}</span>
    </>
  );
}

function formatTime(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function SharingButtons() {
  return (
    <>
      <Button
        icon="crop"
        look={sharing.value?.crop ? "plain" : "primary"}
        onClick={() => (requestedDialog.value = { kind: "crop" })}
      >
        Crop to your design
      </Button>
      <Button onClick={stopSharing}>Stop sharing</Button>
    </>
  );
}

/** Says whether playback keeps up. It always takes its room, so that the picture does not jump. */
function PlaybackStatus() {
  const rate = frameRate.value;
  const isSlow = rate?.isKeepingUp === false;
  return (
    <p class={isSlow ? "playback-status assumed" : "playback-status"}>
      <span role="status">{isSlow && "This computer cannot keep up, so smear is only approximate. "}</span>
      {rate && `${Math.round(rate.framesPerSecond)} frames a second`}
      {!isPlaying.value && "Paused"}
    </p>
  );
}
