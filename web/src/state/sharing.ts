/** A shared window, tab or screen as an input. */

import { signal } from "@preact/signals";
import { CancelledError } from "../engine/errors";
import { captureScreen } from "../engine/screen-capture";
import { pixelSource } from "../engine/source";
import type { Box, Size } from "../engine/types";
import { VideoSource } from "../engine/video";
import { newEntry, type InputEntry } from "./input-entry";
import { addInputs, removeInput, replaceInput } from "./inputs";
import { showError, showFailures, showMessage } from "./messages";

/** What is shared. The size and the crop are in its own pixels, and a null crop is all of it. */
export interface Sharing {
  stream: MediaStream;
  size: Size;
  crop: Box | null;
}

/** The parts of one share. */
interface Share {
  stream: MediaStream;
  video: VideoSource;
  entry: InputEntry;
}

const NAME = "Shared window";

export const sharing = signal<Sharing | null>(null);

let share: Share | null = null;

/** Lets the user choose what to share, in place of anything shared before. It must be called inside a click. */
export async function startSharing(): Promise<void> {
  try {
    await showStream(await captureScreen());
  } catch (error) {
    if (error instanceof CancelledError) {
      showMessage("note", "Nothing was shared. If no chooser appeared, let the browser record the screen.");
    } else {
      showError(error);
    }
  }
}

export function setSharingCrop(crop: Box | null): void {
  if (share) {
    share.video.crop = crop;
    publish();
  }
}

/** Ends the sharing. Its last frame stays in the list as a picture. */
export function stopSharing(): void {
  if (!share) {
    return;
  }
  const { entry, video } = share;
  const lastFrame = video.lastFrame();
  release(share);
  if (lastFrame) {
    const open = () => Promise.resolve(pixelSource(lastFrame));
    void replaceInput({ id: entry.id, name: `${NAME} (last frame)`, kind: "picture", open });
    showMessage("note", "Sharing has ended. Its last frame stays as a picture.");
  } else {
    void removeInput(entry.id);
  }
}

async function showStream(stream: MediaStream): Promise<void> {
  const video = await VideoSource.open(NAME, stream).catch((cause: unknown) => {
    stopTracks(stream);
    throw new Error("The shared window sends no picture. It may be minimized.", { cause });
  });
  const entry = newEntry(NAME, "share", () => Promise.resolve(video));
  const started: Share = { stream, video, entry };
  entry.onRemove = () => release(started);
  video.element.addEventListener("resize", publish);
  const failures = await addInputs([entry]);
  if (failures.length > 0) {
    showFailures(failures);
    release(started);
    return;
  }
  share = started;
  publish();
  // This is the browser's own button, or the window being closed. A track that the page stops sends no event.
  stream.getVideoTracks()[0]?.addEventListener("ended", stopSharing);
  if (!stream.active) {
    stopSharing();
  }
}

function publish(): void {
  sharing.value = share && {
    stream: share.stream,
    size: [share.video.element.videoWidth, share.video.element.videoHeight],
    crop: share.video.crop,
  };
}

function release(ended: Share): void {
  stopTracks(ended.stream);
  if (share === ended) {
    share = null;
    publish();
  }
}

function stopTracks(stream: MediaStream): void {
  stream.getTracks().forEach((track) => track.stop());
}
