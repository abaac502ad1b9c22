/** Puts the emulator's pictures on the page's canvases. */

import { signal } from "@preact/signals";
import type { RenderedFrame } from "../engine/preview-worker";
import type { Layout } from "../engine/types";

/** Describes the pictures that are on the canvases now. */
export const layout = signal<Layout | null>(null);

const tileOfCanvas = new Map<HTMLCanvasElement, number>();
let pictures: ImageData[] = [];

/** Paints a tile on the canvas from now on, and sets the canvas's size. The result undoes that. */
export function attachCanvas(tile: number, canvas: HTMLCanvasElement): () => void {
  tileOfCanvas.set(canvas, tile);
  paint(canvas, tile);
  // The browser empties a canvas when it loses its GPU.
  const repaint = () => paint(canvas, tile);
  canvas.addEventListener("contextrestored", repaint);
  return () => {
    canvas.removeEventListener("contextrestored", repaint);
    tileOfCanvas.delete(canvas);
  };
}

/** Shows a new frame. */
export function showFrame(frame: RenderedFrame): void {
  pictures = frame.layout.tiles.map(({ size }, tile) => {
    const bytes = frame.pictures[tile]?.buffer as ArrayBuffer;
    return new ImageData(new Uint8ClampedArray(bytes), ...size);
  });
  tileOfCanvas.forEach((tile, canvas) => paint(canvas, tile));
  // The layout is the same for most frames, and the page should not be rendered again for them.
  if (JSON.stringify(frame.layout) !== JSON.stringify(layout.peek())) {
    layout.value = frame.layout;
  }
}

function paint(canvas: HTMLCanvasElement, tile: number): void {
  const picture = pictures[tile];
  if (!picture) {
    return;
  }
  if (canvas.width !== picture.width || canvas.height !== picture.height) {
    canvas.width = picture.width;
    canvas.height = picture.height;
  }
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
}
