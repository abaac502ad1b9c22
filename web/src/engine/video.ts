/** Frames of a video file or of a shared window, which a `<video>` outside the document decodes. */

import { Rasterizer } from "./rasterizer";
import type { DrawnSource, Pixels } from "./source";
import type { Box, Size } from "./types";

const FIRST_FRAME_TIME_LIMIT_MS = 15_000;

/** A `<video>` as a source. The element plays the sound, and so it sets the pace. */
export class VideoSource implements DrawnSource {
  readonly kind = "drawn";
  readonly element: HTMLVideoElement;
  revision = 0;
  readonly #rasterizer: Rasterizer;
  #crop: Box | null = null;
  #onChange: (() => void) | null = null;
  /** The size of the last frame that was taken. */
  #size: Size | null = null;
  /** The newest frame, if it was read while the worker was still busy with an earlier one. */
  #prepared: Pixels | null = null;
  #framesSinceDraw = 0;
  /** How many frames arrived between the last two that were taken. */
  #framesPerDraw = 0;

  private constructor(name: string, element: HTMLVideoElement) {
    this.element = element;
    this.#rasterizer = new Rasterizer(name);
  }

  /** Opens a file or a stream, paused at its first frame. */
  static async open(name: string, media: Blob | MediaStream): Promise<VideoSource> {
    const element = document.createElement("video");
    const video = new VideoSource(name, element);
    element.playsInline = true;
    element.preload = "auto";
    if (media instanceof Blob) {
      element.src = URL.createObjectURL(media);
    } else {
      // A stream gives no frame until it plays.
      element.muted = element.autoplay = true;
      element.srcObject = media;
    }
    try {
      await waitForFirstFrame(element);
    } catch (error) {
      video.close();
      throw error;
    }
    return video;
  }

  /** The part of each frame that is used, kept inside the frame. It is null for all of it. */
  get crop(): Box | null {
    if (!this.#crop) {
      return null;
    }
    const { videoWidth, videoHeight } = this.element;
    const clamp = (value: number, min: number, max: number) =>
      Math.max(min, Math.min(max, Math.round(value) || 0));
    const x = clamp(this.#crop[0], 0, videoWidth - 1);
    const y = clamp(this.#crop[1], 0, videoHeight - 1);
    return [x, y, clamp(this.#crop[2], 1, videoWidth - x), clamp(this.#crop[3], 1, videoHeight - y)];
  }

  set crop(crop: Box | null) {
    this.#crop = crop;
    this.#changed();
  }

  naturalSize(): Size {
    const [, , width, height] = this.#area();
    return [Math.max(width, 1), Math.max(height, 1)];
  }

  draw(size: Size): Pixels {
    const prepared = this.#prepared;
    this.#prepared = null;
    this.#size = size;
    this.#framesPerDraw = this.#framesSinceDraw;
    this.#framesSinceDraw = 0;
    return prepared?.size.join() === size.join() ? prepared : this.#read(size);
  }

  /** Returns the last frame that was read. This still works after a stream has ended. */
  lastFrame(): Pixels | null {
    return this.#size && this.#rasterizer.read();
  }

  /** Calls the listener for each new frame, until the signal aborts. */
  watch(onChange: () => void, signal: AbortSignal): void {
    const element = this.element;
    const hasFrameCallback = "requestVideoFrameCallback" in HTMLVideoElement.prototype;
    const waitForFrame = () => {
      if (hasFrameCallback) {
        element.requestVideoFrameCallback(onFrame);
      } else {
        requestAnimationFrame(onFrame);
      }
    };
    const onFrame = () => {
      if (signal.aborted) {
        return;
      }
      waitForFrame();
      if (!document.hidden && (hasFrameCallback || !element.paused)) {
        this.#changed();
        // Reading it now overlaps with the worker's work on the frame before. If most frames are dropped, that is wasted.
        this.#framesSinceDraw += 1;
        if (this.#size && Math.max(this.#framesSinceDraw, this.#framesPerDraw) <= 2) {
          this.#prepared = this.#read(this.#size);
        }
      }
    };
    const changed = () => {
      this.#changed();
    };
    this.#onChange = onChange;
    signal.addEventListener("abort", () => (this.#onChange = this.#prepared = null));
    element.addEventListener("seeked", changed, { signal });
    element.addEventListener("pause", changed, { signal });
    document.addEventListener("visibilitychange", changed, { signal });
    waitForFrame();
  }

  /** Stops the decoder and releases the file. */
  close(): void {
    URL.revokeObjectURL(this.element.src);
    this.element.removeAttribute("src");
    this.element.srcObject = null;
    this.element.load();
  }

  #changed(): void {
    this.revision += 1;
    this.#prepared = null;
    this.#onChange?.();
  }

  #area(): Box {
    return this.crop ?? [0, 0, this.element.videoWidth, this.element.videoHeight];
  }

  #read(size: Size): Pixels {
    return this.#rasterizer.draw(this.element, size, this.#area());
  }
}

function waitForFirstFrame(element: HTMLVideoElement): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = () => {
      const advice = "H.264 in MP4 and VP9 in WebM play in most browsers";
      reject(new Error(`the video is damaged, or this browser lacks its codec; ${advice}`));
    };
    setTimeout(fail, FIRST_FRAME_TIME_LIMIT_MS);
    element.addEventListener("error", fail, { once: true });
    // A browser that knows only the sound's codec plays the file without a picture.
    const onLoaded = () => {
      (element.videoWidth > 0 ? resolve : fail)();
    };
    element.addEventListener("loadeddata", onLoaded, { once: true });
  });
}
