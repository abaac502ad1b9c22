/** Makes a new picture whenever one is needed, one at a time, and rests otherwise. */

import { effect, signal } from "@preact/signals";
import type { Timing } from "../engine/preview-worker";
import type { FrameRate } from "../engine/refresh-clock";
import { layout } from "./canvases";
import { showFailures } from "./messages";
import { isUpdating, pendingOptions, withOptions } from "./options";
import { frameCount, isPlaying, motion, setPlaying } from "./playback";
import { changeEach, clock, isSettled, view, type ViewChange } from "./view";

/** The rate that is reached, measured each second. It is null while nothing moves. */
export const frameRate = signal<FrameRate | null>(null);

const isVisible = signal(!document.hidden);

/** The value of `frameCount` when the last picture was started. */
let shownFrameCount = 0;
let isRunning = false;

/** Starts the loop, which from then on wakes by itself. */
export function startRenderLoop(): void {
  document.addEventListener("visibilitychange", () => (isVisible.value = !document.hidden));
  effect(() => {
    if (isPictureNeeded()) {
      // The loop must not run inside the effect, which would then depend on all that the loop reads.
      queueMicrotask(() => void run());
    }
  });
}

/** Resolves when the options that have been set so far are in the view, or have been refused. */
export async function optionsShown(): Promise<void> {
  if (isUpdating.value) {
    await showNextPicture(undefined);
  }
}

function hasNewFrame(): boolean {
  return frameCount.value !== shownFrameCount;
}

function isMoving(): boolean {
  if (motion.value === "none" || !isPlaying.value || !isVisible.value) {
    return false;
  }
  // A shared window is still most of the time.
  return motion.value !== "share" || hasNewFrame() || !isSettled.value || "pursuit" in view.value.options;
}

function isPictureNeeded(): boolean {
  // All three are evaluated, so that the effect watches the signals of each.
  return [isUpdating.value, hasNewFrame(), isMoving()].includes(true);
}

async function run(): Promise<void> {
  if (isRunning) {
    return;
  }
  isRunning = true;
  while (isPictureNeeded()) {
    if (isMoving()) {
      await showNextPicture(await waitForRefresh());
    } else {
      clock.rest();
      await showNextPicture(undefined);
    }
    frameRate.value = clock.rate;
  }
  clock.rest();
  frameRate.value = null;
  isRunning = false;
}

async function waitForRefresh(): Promise<Timing> {
  const wait = clock.millisecondsUntilDue(performance.now());
  if (wait >= 1) {
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
  clock.tick(performance.now(), layout.value?.refreshHz ?? 60);
  // Running the dropped refreshes too would make a slow computer fall further behind.
  return { seconds: clock.seconds, refreshes: 1 };
}

async function showNextPicture(timing: Timing | undefined): Promise<void> {
  const taken = pendingOptions.value;
  shownFrameCount = frameCount.value;
  const changes = Object.entries(taken).map(
    ([name, value]): ViewChange =>
      (present) =>
        withOptions(present, { [name]: value }),
  );
  const failures = await changeEach(changes, timing);
  showFailures(failures);
  if (changes.length > 0) {
    const newer = Object.entries(pendingOptions.value).filter(([name, value]) => taken[name] !== value);
    pendingOptions.value = Object.fromEntries(newer);
  } else if (failures.length > 0) {
    // The next frame would most likely fail in the same way.
    setPlaying(false);
  }
}
