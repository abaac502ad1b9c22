/** The viewing angle as two numbers: degrees to the right of head-on, and above it. */

import { optionValue, setOption } from "../state";
import { clamp, type Pair } from "./common/geometry";

/** The largest angle that dragging and the arrow keys reach. */
export const MAX_DRAGGED_DEGREES = 80;
const DEGREES_PER_KEY = 5;

export function viewingAngle(): Pair {
  const [right = 0, up = 0] = optionValue("angle").split(",").map(Number);
  return [right, up];
}

export function setViewingAngle(angle: Pair): void {
  setOption("angle", angle.join(","));
}

/** Sets the nearest angle in whole degrees that dragging can reach. */
export function dragViewingAngle([right, up]: Pair): void {
  const limited = (degrees: number) => clamp(Math.round(degrees), -MAX_DRAGGED_DEGREES, MAX_DRAGGED_DEGREES);
  setViewingAngle([limited(right), limited(up)]);
}

/** Moves the eye by one step in the direction of an arrow key. */
export function stepViewingAngle([x, y]: Pair): void {
  const [right, up] = viewingAngle();
  dragViewingAngle([right + x * DEGREES_PER_KEY, up - y * DEGREES_PER_KEY]);
}

/** The angle in words, such as "20° right, 10° below". */
export function describeAngle([right, up]: Pair): string {
  const parts = [];
  if (right !== 0) parts.push(`${Math.abs(right)}° ${right > 0 ? "right" : "left"}`);
  if (up !== 0) parts.push(`${Math.abs(up)}° ${up > 0 ? "above" : "below"}`);
  return parts.join(", ") || "Head-on";
}
