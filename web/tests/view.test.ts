// The canvas is the command line's picture, whichever way the view is set.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import { eventually } from "./support/eventually.ts";
import { assertSamePicture } from "./support/picture.ts";
import { TEST_PATTERN } from "./support/samples.ts";

/** Each of these is set by a link, and is then written as the command line's options. */
const VIEWS = [
  "angle=25,-30&corner=worst",
  "ambient=daylight&cover=air-gap&brightness=40&adapt=none",
  "distance=200&angle=-10,15&corner=likely&adapt=view",
  "vision=deutan&exposure=-0.5&temperature=-10",
  "rotate=90&framebuffer=rgb565&dither=none&angle=0,20",
  "zoom=9&crop=60x40+30+20",
];

function asArguments(view: string): string {
  return `--${view.replaceAll("&", " --")}`;
}

appTest("the first picture is a scene on a panel, as its command line renders it", async (app) => {
  await app.visit();
  assert.equal(await app.canvases().count(), 1);
  await app.page.getByText("Nothing leaves your machine").first().waitFor();
  const args = await app.copiedArguments();
  assert.match(args, /scene:/);
  await app.shows(args);
});

appTest("a scene and a PNG equal the command line's picture under every kind of option", async (app) => {
  await app.visit();
  for (const input of ["scene:light-ui", app.files.picture("design.png", TEST_PATTERN)]) {
    const isScene = input.startsWith("scene:");
    if (!isScene) await app.open(input);
    for (const view of VIEWS) {
      await app.page.goto(`${app.server.url}#model=${PANEL}&${view}${isScene ? `&input=${input}` : ""}`);
      await app.shows(`-m ${PANEL} ${input} ${asArguments(view)}`);
      await app.shows(await app.copiedArguments());
    }
  }
});

appTest("each control sets its option, and all can be reset", async (app) => {
  await app.visit(`#model=${PANEL}&input=scene:dark-ui`);
  await app.page.getByText("Scenes", { exact: true }).click();
  await app.page.getByRole("button", { name: /^bars/ }).click();
  await app.unfold("Eye and exposure");
  await app.unfold("Content");
  const steps: [option: string, set: () => Promise<void>][] = [
    ["--angle 0,-30", () => app.button("From below").click()],
    ["--ambient shade", () => app.button("Shade").click()],
    ["--cover resistive", () => app.choose("Cover glass", "resistive")],
    ["--corner worst", () => app.choose("Panel sample", "worst")],
    ["--brightness 55", () => app.type("Brightness in %", "55")],
    ["--distance 500", () => app.page.getByRole("checkbox", { name: "Distance" }).click()],
    ["--vision protan", () => app.choose("Colour vision", "protan")],
    ["--framebuffer rgb565", () => app.choose("Colour depth", "rgb565")],
    ["--rotate 270", () => app.choose("Rotation", "270")],
  ];
  let args = `-m ${PANEL} scene:bars`;
  for (const [option, set] of steps) {
    await set();
    args += ` ${option}`;
    await app.shows(args);
  }
  await app.button("Reset all controls").click();
  await app.shows(`-m ${PANEL} scene:bars`);
});

appTest("dragging up and to the right moves the eye that way", async (app) => {
  await app.visit(`#model=${PANEL}&input=scene:bars`);
  await app.canvases().hover({ position: { x: 100, y: 200 } });
  await app.page.mouse.down();
  await app.canvases().hover({ position: { x: 180, y: 80 } });
  await app.page.mouse.up();
  const degrees = (name: string) => app.page.getByRole("spinbutton", { name }).inputValue();
  const [right, up] = [Number(await degrees("Degrees to the right")), Number(await degrees("Degrees up"))];
  assert.ok(0 < right && right < up, `${right},${up}`);
  await app.shows(`-m ${PANEL} scene:bars --angle ${right},${up}`);
});

appTest("zooming in shows the stripes, and the saved picture is the same", async (app) => {
  await app.visit(`#model=${PANEL}&input=scene:text`);
  await app.button("Subpixels").click();
  const args = await app.copiedArguments();
  assert.match(args, /--zoom[ =]12\b/);
  await app.shows(args);
  const saved = app.files.decode(await app.download("Save picture", "saved.png"));
  assertSamePicture(saved, app.files.render(args));
  await app.button("Fit").click();
  await app.shows(`-m ${PANEL} scene:text`);
});

appTest("scrolling smears an edge, and stops again", async (app) => {
  const edge = app.files.picture("edge.png", "color=white:s=160x480,format=rgb24,pad=320:480");
  const greyPixels = async () => {
    const { rgba, width } = await app.picture();
    return rgba.subarray(0, 4 * width).filter((level, at) => at % 4 === 1 && level > 60 && level < 200)
      .length;
  };
  await app.visit(`#model=${PANEL}`);
  await app.open(edge);
  await app.shows(`-m ${PANEL} ${edge}`);
  assert.equal(await greyPixels(), 0);
  await app.button("Scroll").click();
  await eventually(async () => assert.ok((await greyPixels()) >= 4));
  await app.button("Scroll").click();
  await app.shows(`-m ${PANEL} ${edge}`);
});

appTest("a second panel is found in the catalogue, and each has a canvas of its own", async (app) => {
  await app.visit(`#model=${PANEL}&angle=30,0&input=scene:dark-ui`);
  await app.button("Compare with another panel").click();
  await app.page.getByRole("searchbox", { name: "Search panels" }).fill("800x480 ips");
  await app.page.getByRole("button", { name: /^WKS43246.*IPS/ }).click();
  for (const input of ["scene:dark-ui", app.files.picture("design.png", TEST_PATTERN)]) {
    if (!input.startsWith("scene:")) await app.open(input);
    await app.showsSideBySide(`-m ${PANEL} -m WKS43246 ${input} --angle 30,0`);
  }
  const args = await app.copiedArguments();
  const saved = app.files.decode(await app.download("Save picture", "saved.png"));
  assertSamePicture(saved, app.files.render(args));
});

appTest("the source is shown unchanged beside the panel", async (app) => {
  const design = app.files.picture("design.png", TEST_PATTERN);
  await app.visit(`#model=${PANEL}&angle=0,-30`);
  await app.open(design);
  await app.button("Compare with the source").click();
  await app.showsSideBySide(`-m ${PANEL} ${design} --angle 0,-30 --compare`);
  assertSamePicture(await app.picture(0), app.files.decode(design), 0);
});
