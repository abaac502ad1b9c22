/** Turns what the browser has decoded into pixels. */

import type { Pixels } from "./source";
import type { Box, Size } from "./types";

/** Larger canvases fail in some browsers, and often without an error. */
const MAX_SIDE = 16384;
const MAX_PIXELS = 128_000_000;

/** A canvas outside the document. It keeps the last picture that was drawn on it. */
export class Rasterizer {
  readonly #name: string;
  readonly #context: CanvasRenderingContext2D;

  /** `name` is the input's, for notes about the pixels. */
  constructor(name: string) {
    const context = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
    if (!context) {
      throw new Error("the browser has no memory left for a canvas");
    }
    this.#name = name;
    this.#context = context;
  }

  /** Draws the image, or only its `area`, at this size. */
  draw(image: CanvasImageSource, [width, height]: Size, area?: Box): Pixels {
    if (Math.max(width, height) > MAX_SIDE || width * height > MAX_PIXELS) {
      throw new Error(`${width}x${height} pixels are more than the browser can draw`);
    }
    const context = this.#context;
    if (context.canvas.width !== width || context.canvas.height !== height) {
      context.canvas.width = width;
      context.canvas.height = height;
    }
    context.clearRect(0, 0, width, height);
    // The better filter doubles the time for a frame, and matters only where a picture shrinks.
    context.imageSmoothingQuality = area && area[2] > width ? "medium" : "low";
    if (area) {
      context.drawImage(image, ...area, 0, 0, width, height);
    } else {
      context.drawImage(image, 0, 0, width, height);
    }
    return this.read();
  }

  /** Returns a new copy of the last picture. */
  read(): Pixels {
    const { width, height } = this.#context.canvas;
    const { data } = this.#context.getImageData(0, 0, width, height);
    return { kind: "pixels", name: this.#name, size: [width, height], rgba: new Uint8Array(data.buffer) };
  }
}
