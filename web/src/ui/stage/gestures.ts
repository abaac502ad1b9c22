/** What the pointer, the wheel and the arrow keys do on the stage. */

import { dragViewingAngle, stepViewingAngle, viewingAngle } from "../angle";
import { ARROW_DIRECTIONS, clamp, fractionIn, type Pair } from "../common/geometry";
import { currentCrop, isZoomed, panFrom, stepZoom } from "./zoom";

const DEGREES_PER_PIXEL = 0.25;
/** How far one arrow key pans, as a fraction of the picture. */
const PAN_PER_KEY = 0.15;
/** How far the wheel must turn, and by what factor two fingers must spread, for one step of the zoom. */
const WHEEL_PIXELS_PER_STEP = 90;
const PINCH_FACTOR_PER_STEP = 1.4;
/** A pinch on a touchpad arrives as a wheel with Ctrl, in much smaller amounts. */
const TOUCHPAD_PINCH_GAIN = 4;

/** Changes the angle or pans, if the key is an arrow. */
export function pressArrowKey(event: KeyboardEvent): void {
  const direction = ARROW_DIRECTIONS[event.key];
  if (!direction || event.altKey || event.metaKey) return;
  event.preventDefault();
  if (pans(event)) panFrom(currentCrop(), [direction[0] * PAN_PER_KEY, direction[1] * PAN_PER_KEY]);
  else stepViewingAngle(direction);
}

/** Starts to follow drags, pinches and the wheel on the stage, and returns a function that stops it. */
export function listenForGestures(stage: HTMLElement): () => void {
  const pointers = new Map<number, PointerEvent>();
  let onMove: ((event: PointerEvent) => void) | null = null;
  let wheelPixels = 0;

  function onPointerDown(event: PointerEvent) {
    if (event.button !== 0) return;
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    const picture = pictureUnder(stage, event);
    onMove = pointers.size === 1 ? beginDrag(picture, event) : beginPinch(picture, pointers);
  }

  function onPointerMove(event: PointerEvent) {
    if (!pointers.has(event.pointerId)) return;
    pointers.set(event.pointerId, event);
    onMove?.(event);
  }

  function onPointerEnd(event: PointerEvent) {
    pointers.delete(event.pointerId);
    onMove = null;
  }

  function onWheel(event: WheelEvent) {
    event.preventDefault();
    const isInPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL;
    const gain = event.ctrlKey ? TOUCHPAD_PINCH_GAIN : 1;
    wheelPixels += event.deltaY * (isInPixels ? gain : WHEEL_PIXELS_PER_STEP);
    if (Math.abs(wheelPixels) < WHEEL_PIXELS_PER_STEP) return;
    stepZoom(wheelPixels < 0 ? 1 : -1, anchorIn(pictureUnder(stage, event), event));
    wheelPixels = 0;
  }

  const stop = new AbortController();
  const { signal } = stop;
  stage.addEventListener("pointerdown", onPointerDown, { signal });
  stage.addEventListener("pointermove", onPointerMove, { signal });
  stage.addEventListener("pointerup", onPointerEnd, { signal });
  stage.addEventListener("pointercancel", onPointerEnd, { signal });
  stage.addEventListener("wheel", onWheel, { signal, passive: false });
  return () => stop.abort();
}

function pans({ shiftKey }: { shiftKey: boolean }): boolean {
  return isZoomed() && !shiftKey;
}

/** The canvas under the pointer, or else the first one. */
function pictureUnder(stage: HTMLElement, { target }: Event): Element {
  return target instanceof HTMLCanvasElement ? target : (stage.querySelector("canvas") ?? stage);
}

function anchorIn(picture: Element, pointer: { clientX: number; clientY: number }): Pair {
  const [x, y] = fractionIn(picture, pointer);
  return [clamp(x, 0, 1), clamp(y, 0, 1)];
}

/** Returns what each later move of the pointer does. */
function beginDrag(picture: Element, start: PointerEvent): (event: PointerEvent) => void {
  const [right, up] = viewingAngle();
  const crop = currentCrop();
  const { width, height } = picture.getBoundingClientRect();
  const isPan = pans(start);
  return (event) => {
    const [x, y] = [event.clientX - start.clientX, event.clientY - start.clientY];
    if (isPan) panFrom(crop, [-x / width, -y / height]);
    else dragViewingAngle([right + x * DEGREES_PER_PIXEL, up - y * DEGREES_PER_PIXEL]);
  };
}

/** Returns what each later move of either finger does. */
function beginPinch(picture: Element, pointers: Map<number, PointerEvent>): () => void {
  let lastSpread: number | undefined;
  return () => {
    const [first, second] = pointers.values();
    if (!first || !second) return;
    const spread = Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY);
    lastSpread ??= spread;
    if (Math.max(spread / lastSpread, lastSpread / spread) < PINCH_FACTOR_PER_STEP) return;
    const middle = {
      clientX: (first.clientX + second.clientX) / 2,
      clientY: (first.clientY + second.clientY) / 2,
    };
    stepZoom(spread > lastSpread ? 1 : -1, anchorIn(picture, middle));
    lastSpread = spread;
  };
}
