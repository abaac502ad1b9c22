/** Zooming and panning. Both only choose the `zoom` and `crop` options, and the emulator draws the rest. */

import { choices, layout, options, optionValue, setOptions, type Box, type Size } from "../../state";
import { clamp, type Pair } from "../common/geometry";
import { arrangement, canvasScale, sharpPixelLength } from "./arrangement";

/** From 3 up these are multiples of 3, so that the three stripes of a pixel are equally wide. */
const ZOOM_STEPS = [1, 2, 3, 6, 9, 12, 18, 24, 36];
/** A zoom at which the red, green and blue stripes of each pixel are clear. */
export const SUBPIXEL_ZOOM = 12;
const CENTER: Pair = [0.5, 0.5];

/** The crop that was last set here. Any other crop comes from a link. */
let ownCrop: string | null = null;

export function currentZoom(): number {
  return Number(optionValue("zoom")) || 1;
}

export function isZoomed(): boolean {
  return currentZoom() !== 1 || "crop" in options.value;
}

export function showsStripes(): boolean {
  return currentZoom() >= (choices.value?.stripesFromZoom ?? Infinity);
}

/** The width and the height that cover all panels. */
function panelSize(): Size {
  const sizes = layout.value?.tiles.map((tile) => tile.panelSize) ?? [];
  return [Math.max(1, ...sizes.map((size) => size[0])), Math.max(1, ...sizes.map((size) => size[1]))];
}

/** The part of the panel that has been asked for. The picture may not show it yet. */
export function currentCrop(): Box {
  const [width, height, x = 0, y = 0] = (options.value["crop"] ?? "").split(/[x+]/).map(Number);
  return width && height ? [x, y, width, height] : [0, 0, ...panelSize()];
}

/** The zoom at which the whole panel is shown when it is fitted. */
export function fittingZoom(): number {
  return canvasScale(panelSize(), false).scale / sharpPixelLength();
}

/** The next zoom inwards (1) or outwards (-1), among those that are larger than the fitted picture. */
export function nextZoom(direction: 1 | -1): number | undefined {
  const steps = ZOOM_STEPS.filter((zoom) => zoom > fittingZoom() * 1.1);
  const zoom = isZoomed() ? currentZoom() : 0;
  return direction > 0 ? steps.find((step) => step > zoom) : steps.filter((step) => step < zoom).at(-1);
}

/** Zooms by one step. `anchor` is the place that stays still, as a fraction of the picture. */
export function stepZoom(direction: 1 | -1, anchor = CENTER): void {
  const zoom = nextZoom(direction);
  if (zoom !== undefined) zoomTo(zoom, anchor);
  else if (direction < 0) zoomToFit();
}

export function zoomToFit(): void {
  setOptions({ zoom: null, crop: null });
}

export function zoomTo(zoom: number, anchor = CENTER): void {
  const [x, y, oldWidth, oldHeight] = currentCrop();
  const lengthThatFits = (axis: 0 | 1) =>
    clamp(Math.floor(arrangement.value.room[axis] / (zoom * sharpPixelLength())), 1, panelSize()[axis]);
  const [width, height] = [lengthThatFits(0), lengthThatFits(1)];
  show(zoom, [x + (oldWidth - width) * anchor[0], y + (oldHeight - height) * anchor[1], width, height]);
}

/** Shows the part of the panel that is this far from `start`, in fractions of the picture. */
export function panFrom([x, y, width, height]: Box, [across, down]: Pair): void {
  show(currentZoom(), [x + across * width, y + down * height, width, height]);
}

/** Brings a place into the middle of a zoomed picture. */
export function panTo([x, y, width, height]: Box): void {
  if (!isZoomed()) return;
  const [, , cropWidth, cropHeight] = currentCrop();
  show(currentZoom(), [x + (width - cropWidth) / 2, y + (height - cropHeight) / 2, cropWidth, cropHeight]);
}

/** Makes the crop fill the room again after that has changed. The crop of a link is left as it was sent. */
export function refitCrop(): void {
  if (options.value["crop"] === ownCrop) zoomTo(currentZoom());
}

function show(zoom: number, [x, y, width, height]: Box): void {
  const [panelWidth, panelHeight] = panelSize();
  const left = clamp(Math.round(x), 0, Math.max(0, panelWidth - width));
  const top = clamp(Math.round(y), 0, Math.max(0, panelHeight - height));
  ownCrop = `${width}x${height}+${left}+${top}`;
  setOptions({ zoom: String(zoom), crop: ownCrop });
}
