/** Playing and pausing, and the controls of a video. */

import { batch, computed, effect, signal } from "@preact/signals";
import { VideoSource } from "../engine/video";
import { layout } from "./canvases";
import { showMessage } from "./messages";
import { view } from "./view";

/** What moves. An `animation` is a moving scene or pursuit, which can only be played and paused. */
export type Motion = "none" | "animation" | "video" | "share";

export const motion = computed((): Motion => {
  const { input, options } = view.value;
  if (input.kind === "video" || input.kind === "share") {
    return input.kind;
  }
  return layout.value?.isAnimated || Number(options.pursuit) ? "animation" : "none";
});

export const isPlaying = signal(true);
export const isMuted = signal(false);
export const isLooping = signal(true);

/** A video's position in seconds. */
export const position = signal(0);

/** A video's length in seconds. It is null if there is no video, or if the file does not say. */
export const duration = signal<number | null>(null);

/** Counts the frames that videos and shared windows have delivered. */
export const frameCount = signal(0);

const source = computed(() => view.value.source);
const video = computed(() => (source.value instanceof VideoSource ? source.value : null));

export function setPlaying(isOn: boolean): void {
  isPlaying.value = isOn;
}

export function setMuted(isOn: boolean): void {
  isMuted.value = isOn;
}

export function setLooping(isOn: boolean): void {
  isLooping.value = isOn;
}

/** Moves a video to this position, or as near to it as its length allows. */
export function seek(seconds: number): void {
  const element = video.peek()?.element;
  if (element && motion.peek() === "video" && Number.isFinite(seconds)) {
    element.currentTime = position.value = Math.max(0, Math.min(seconds, duration.peek() ?? Infinity));
  }
}

/** Keeps the signals and the video on screen in step. Whatever starts to move starts playing. */
export function connectPlayback(): void {
  effect(() => {
    if (motion.value !== "none") {
      isPlaying.value = true;
    }
  });
  effect(() => {
    const current = source.value instanceof VideoSource ? source.value : null;
    const stop = new AbortController();
    isPlaying.value = true;
    readTimes(current?.element);
    if (current) {
      listenTo(current, stop.signal);
    }
    return () => stop.abort();
  });
  effect(() => {
    const element = video.value?.element;
    if (element && motion.value === "video") {
      element.muted = isMuted.value;
      element.loop = isLooping.value;
    }
  });
  effect(() => {
    const element = video.value?.element;
    if (element && isPlaying.value) {
      void play(element);
    } else {
      element?.pause();
    }
  });
}

function listenTo(current: VideoSource, signal: AbortSignal): void {
  const { element } = current;
  const on = (type: keyof HTMLMediaElementEventMap, listener: () => void) =>
    element.addEventListener(type, listener, { signal });
  current.watch(() => (frameCount.value = frameCount.peek() + 1), signal);
  on("timeupdate", () => readTimes(element));
  on("durationchange", () => readTimes(element));
  // The end of the video and the keyboard's media keys also change this.
  on("play", () => setPlaying(!element.paused));
  on("pause", () => setPlaying(!element.paused));
  on("error", () => {
    setPlaying(false);
    showMessage("error", `${view.peek().input.name}: the browser cannot decode the rest of the video`);
  });
}

function readTimes(element: HTMLVideoElement | undefined): void {
  batch(() => {
    position.value = element?.currentTime ?? 0;
    duration.value = element && Number.isFinite(element.duration) ? element.duration : null;
  });
}

async function play(element: HTMLVideoElement): Promise<void> {
  try {
    await element.play();
  } catch (error) {
    // Any other failure means that the video was paused or closed meanwhile, or is reported by its `error` event.
    if (!(error instanceof DOMException && error.name === "NotAllowedError")) {
      return;
    }
    if (element.muted) {
      setPlaying(false);
    } else {
      showMessage("note", "The browser allows sound only after a click, so the video is muted.");
      setMuted(true);
      await play(element);
    }
  }
}
