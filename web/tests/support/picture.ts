import assert from "node:assert/strict";

/** Rows of RGBA pixels, with 8 bits a colour. */
export interface Picture {
  width: number;
  height: number;
  rgba: Buffer;
}

/** No colour of any pixel may differ by more than `levels`. */
export function assertSamePicture(actual: Picture, expected: Picture, levels = 1): void {
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height], "the sizes differ");
  for (let index = 0; index < expected.rgba.length; index++) {
    const [found, wanted] = [actual.rgba[index] ?? NaN, expected.rgba[index] ?? NaN];
    if (Math.abs(found - wanted) <= levels) continue;
    const pixel = Math.floor(index / 4);
    const place = `${pixel % actual.width},${Math.floor(pixel / actual.width)}`;
    assert.fail(`${"RGBA".charAt(index % 4)} at ${place} is ${found}, and should be ${wanted}`);
  }
}

/** The part of a picture that has this corner and this size. */
export function cropped(picture: Picture, left: number, top: number, { width, height }: Picture): Picture {
  const rows = Array.from({ length: height }, (_, y) => {
    const start = 4 * ((top + y) * picture.width + left);
    return picture.rgba.subarray(start, start + 4 * width);
  });
  return { width, height, rgba: Buffer.concat(rows) };
}

/** The mean difference of the colours, in levels. It is for content that the browser decodes or scales itself. */
export function meanDifference(actual: Picture, expected: Picture): number {
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height], "the sizes differ");
  const sum = actual.rgba.reduce(
    (sum, level, index) => sum + Math.abs(level - (expected.rgba[index] ?? NaN)),
    0,
  );
  return sum / (3 * actual.width * actual.height);
}

/** The strongest colour of the pixel at the picture's centre. */
export function hueAtCentre({ width, height, rgba }: Picture): "red" | "green" | "blue" | "none" {
  const start = 4 * (Math.floor(height / 2) * width + Math.floor(width / 2));
  const [red = 0, green = 0, blue = 0] = rgba.subarray(start, start + 3);
  const leads = (level: number, ...others: number[]) => level > Math.max(...others) + 50;
  if (leads(red, green, blue)) return "red";
  if (leads(green, red, blue)) return "green";
  return leads(blue, red, green) ? "blue" : "none";
}
