// The inputs that several tests use.

import { pdf, tablePage } from "./pdf.ts";

/** An ffmpeg graph with bars, ramps and text, at the size of the tests' usual panel. */
export const TEST_PATTERN = "testsrc2=s=320x480,format=rgb24";

/** An ffmpeg graph of one colour. */
export function plain(color: string): string {
  return `color=${color}:s=320x480,format=rgb24`;
}

/** Its edges lie between pixels, so that every renderer draws the same. */
export const SVG = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 80 120">
  <rect width="60" height="100" fill="#2060c0"/>
  <rect x="10" y="10" width="30" height="20" fill="orange"/>
</svg>`;

export const GENERAL_PAGE = tablePage("1. General specifications", [
  ["Item", "Specification"],
  ["Resolution", "480 x 272"],
  ["Active area", "95.04(W) x 53.856(H) mm"],
  ["Display mode", "Normally white, transmissive"],
]);

export const OPTICAL_PAGE = tablePage("2. Optical characteristics", [
  ["Item", "Symbol", "Min.", "Typ.", "Max.", "Unit"],
  ["Contrast ratio", "CR", "450", "600", "-", "-"],
  ["Luminance", "L", "", "320", "", "cd/m²"],
]);

export const DATASHEET = pdf([GENERAL_PAGE, OPTICAL_PAGE]);
