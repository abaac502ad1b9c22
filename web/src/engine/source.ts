/** What an opened input gives to the emulator. */

import type { Size } from "./types";

/** Pixels that the browser has decoded or drawn. */
export interface Pixels {
  kind: "pixels";
  name: string;
  size: Size;
  rgba: Uint8Array;
}

/** An input as the worker takes it. A scene's text is a built-in name or the content of a scene file. */
export type Content =
  { kind: "scene"; text: string } | { kind: "picture"; name: string; bytes: Uint8Array } | Pixels;

/** An input that is the same for every panel, and that Rust scales. */
export interface FixedSource {
  kind: "fixed";
  /** Returns a new copy, since its bytes are moved to the worker. */
  content(): Content;
}

/** An input that the browser draws at the size that it has on the panel. */
export interface DrawnSource {
  kind: "drawn";
  /** Changes whenever `draw` would give another picture. */
  readonly revision: number;
  naturalSize(): Size;
  draw(size: Size): Pixels;
}

/** An opened input. */
export type Source = FixedSource | DrawnSource;

/** Makes a source of a built-in scene's name, or of a scene file's text. */
export function sceneSource(text: string): Source {
  return { kind: "fixed", content: () => ({ kind: "scene", text }) };
}

/** Makes a source of a picture file that Rust decodes. */
export function pictureSource(name: string, bytes: Uint8Array): Source {
  return { kind: "fixed", content: () => ({ kind: "picture", name, bytes: bytes.slice() }) };
}

/** Makes a source of decoded pixels. */
export function pixelSource(pixels: Pixels): Source {
  return { kind: "fixed", content: () => ({ ...pixels, rgba: pixels.rgba.slice() }) };
}
