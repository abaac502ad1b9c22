import type { CSSProperties } from "preact";
import type { Box } from "../../state";

/** Two numbers, across and down: a position or a size. */
export type Pair = [number, number];

/** The nearest number to `value` from `min` to `max`. */
export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

/** Where a pointer is in an element, from 0 at its left and top edges to 1 at the opposite ones. */
export function fractionIn(element: Element, pointer: { clientX: number; clientY: number }): Pair {
  const { left, top, width, height } = element.getBoundingClientRect();
  return [(pointer.clientX - left) / width, (pointer.clientY - top) / height];
}

/** The style that puts an element over `box`, when its parent shows the area `shown`. */
export function placementIn([x, y, width, height]: Box, shown: Box): CSSProperties {
  const percent = (length: number, whole: number) => `${(100 * length) / whole}%`;
  return {
    left: percent(x - shown[0], shown[2]),
    top: percent(y - shown[1], shown[3]),
    width: percent(width, shown[2]),
    height: percent(height, shown[3]),
  };
}

/** The direction of each arrow key, with x to the right and y down. */
export const ARROW_DIRECTIONS: Partial<Record<string, Pair>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
