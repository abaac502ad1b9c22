/** The words and the sliders for the options that are numbers. The emulator checks each number's limits. */

/** How the slider and the field for one option look. */
export interface NumberControl {
  option: string;
  label: string;
  help: string;
  unit: string;
  /** The values at which the slider stops. The field takes any other too. */
  stops: number[];
}

/** A number that can also be off. */
export interface OptionalNumberControl extends NumberControl {
  /** The value that it gets when it is turned on. */
  initial: number;
  offText: string;
}

function evenStops(first: number, last: number, step: number): number[] {
  return Array.from({ length: (last - first) / step + 1 }, (_, index) => first + index * step);
}

/** Round numbers that grow by about the same factor, from each of `powers` of ten up to the next. */
function growingStops(powers: number[]): number[] {
  return powers.flatMap((power) => [1, 1.5, 2, 3, 4, 5, 7].map((factor) => factor * power));
}

export const BRIGHTNESS: NumberControl = {
  option: "brightness",
  label: "Brightness",
  help: "How far the backlight is turned up",
  unit: "%",
  stops: evenStops(5, 100, 5),
};

export const AMBIENT_LIGHT: NumberControl = {
  option: "ambient",
  label: "Ambient light",
  help: "The light that falls on the panel, in lux. Its reflection lowers the contrast.",
  unit: "lx",
  stops: [0, ...growingStops([10, 100, 1000, 10_000]), 100_000],
};

export const DISTANCE: OptionalNumberControl = {
  option: "distance",
  label: "Distance",
  help: "How far your eye is from the panel. From close, you see each pixel from its own angle.",
  unit: "mm",
  stops: [...evenStops(100, 950, 50), ...evenStops(1000, 3000, 250)],
  initial: 500,
  offText: "Off: seen from far away",
};

export const EXPOSURE: NumberControl = {
  option: "exposure",
  label: "Exposure",
  help: "Make the picture on your monitor brighter or darker. One stop doubles the light.",
  unit: "stops",
  stops: evenStops(-4, 4, 0.25),
};

export const FOLLOW_MOTION: OptionalNumberControl = {
  option: "pursuit",
  label: "Follow motion",
  help: "Scroll the content by this many pixels in each refresh, and follow it with the eye. That shows the smear.",
  unit: "px",
  stops: evenStops(-32, 32, 1).filter((pixels) => pixels !== 0),
  initial: 8,
  offText: "Off: the eye stays still",
};

export const TEMPERATURE: NumberControl = {
  option: "temperature",
  label: "Temperature",
  help: "The temperature of the panel. A cold panel is slower, so motion smears more.",
  unit: "°C",
  stops: evenStops(-30, 80, 5),
};
