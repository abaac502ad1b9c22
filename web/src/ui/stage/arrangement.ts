/** How the pictures share the stage, and how large each is drawn. All lengths are in CSS pixels. */

import { computed, signal } from "@preact/signals";
import { layout, type Size } from "../../state";

/** The space between two pictures, and the height of the name above each. stage.css has the same lengths. */
const GAP = 12;
const CAPTION_HEIGHT = 26;

/** Pictures are side by side, unless they would be this much larger above each other. */
const MIN_COLUMN_GAIN = 1.15;

/** A canvas that fits exactly must not lose a whole step to a rounding error. */
const ROUNDING_MARGIN = 1e-6;

/** The size of the stage, without its padding. */
export const stageSize = signal<Size>([0, 0]);

/** Whether the pictures are above each other, and the room that each has. */
export const arrangement = computed<{ isColumn: boolean; room: Size }>(() => {
  const [width, height] = stageSize.value;
  const tiles = layout.value?.tiles ?? [];
  const count = Math.max(tiles.length, 1);
  const share = (length: number) => (length - GAP * (count - 1)) / count;
  const inRow: Size = [share(width), height - CAPTION_HEIGHT];
  const inColumn: Size = [width, share(height) - CAPTION_HEIGHT];
  const totalScale = (room: Size) => tiles.reduce((sum, tile) => sum + scaleToFit(tile.panelSize, room), 0);
  const isColumn = totalScale(inColumn) > totalScale(inRow) * MIN_COLUMN_GAIN;
  return { isColumn, room: isColumn ? inColumn : inRow };
});

/** The largest scale at which something of this size fits into the room. */
function scaleToFit([width, height]: Size, room: Size): number {
  return Math.max(0, Math.min(room[0] / width, room[1] / height));
}

/** The length nearest to one CSS pixel that is a whole number of the monitor's pixels. */
export function sharpPixelLength(): number {
  return Math.max(1, Math.round(devicePixelRatio)) / devicePixelRatio;
}

/**
 * The scale of a canvas, and whether its pixels are drawn as sharp squares. They are when it is zoomed or much
 * enlarged. Each is then a whole number of monitor pixels, or stripes and thin lines would show moiré.
 */
export function canvasScale(size: Size, isZoomed: boolean): { scale: number; isSharp: boolean } {
  const scale = scaleToFit(size, arrangement.value.room);
  const monitorPixels = Math.floor(scale * devicePixelRatio + ROUNDING_MARGIN);
  const isSharp = monitorPixels >= (isZoomed ? 1 : 2);
  return { scale: isSharp ? monitorPixels / devicePixelRatio : scale, isSharp };
}
