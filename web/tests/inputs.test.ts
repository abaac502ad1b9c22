// Each kind of still input, and each way to give it to the page.

import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { appTest, PANEL } from "./support/app-test.ts";
import { meanDifference } from "./support/picture.ts";
import { plain, SVG, TEST_PATTERN } from "./support/samples.ts";

const SCENE = `format = 1
background = "#203040"

[[layer]]
text = "Platform 2"
size = 48
color = "orange"
`;

/** Adds a cICP chunk after a PNG's header. */
function taggedAsDisplayP3(png: Buffer): Buffer {
  const headerLength = 33;
  const chunk = Buffer.from("\0\0\0\x04cICP\x0c\x0d\0\x01\0\0\0\0", "latin1");
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 12)), 12);
  return Buffer.concat([png.subarray(0, headerLength), chunk, png.subarray(headerLength)]);
}

appTest("a PNG is opened, dropped and pasted", async (app) => {
  await app.visit(`#model=${PANEL}`);
  await app.open(app.files.picture("opened.png", TEST_PATTERN));
  await app.shows(`-m ${PANEL} opened.png`);

  await app.drop(app.files.picture("dropped.png", `${TEST_PATTERN},hflip`));
  await app.shows(`-m ${PANEL} dropped.png`);

  await app.copyPicture(app.files.picture("by-key.png", `${TEST_PATTERN},vflip`));
  await app.page.keyboard.press("ControlOrMeta+v");
  await app.shows(`-m ${PANEL} by-key.png`);

  await app.copyPicture(app.files.picture("by-button.png", `${TEST_PATTERN},negate`));
  await app.button("Paste").click();
  await app.shows(`-m ${PANEL} by-button.png`);
});

appTest("many pictures are opened or dropped at once, also as a folder", async (app) => {
  app.files.shell("mkdir shots && echo notes >shots/readme.txt");
  const named = (name: string) => app.files.picture(name, plain(/(\w+)\.png/.exec(name)?.[1] ?? ""));
  const opened = ["olive.png", "red.png"].map(named);
  const dropped = ["gray.png", "teal.png"].map(named);
  const inFolder = ["shots/navy.png", "shots/pink.png"].map(named);
  await app.visit(`#model=${PANEL}`);
  await app.open(...opened);
  await app.shows(`-m ${PANEL} olive.png`);
  await app.drop(...dropped, "shots");
  await app.shows(`-m ${PANEL} gray.png`);
  for (const name of [...opened, ...dropped, ...inFolder]) {
    await app.button(name).click();
    await app.shows(`-m ${PANEL} ${name}`);
  }
  await app.button("Remove red.png").click();
  await app.button("red.png").waitFor({ state: "detached" });
  await app.shows(`-m ${PANEL} shots/pink.png`);
  assert.equal(await app.page.getByRole("alert").count(), 0);
});

appTest("scaling, alpha, 16 bits, colour tags and JPEG are as on the command line", async (app) => {
  const { files } = app;
  const pictures = [
    files.picture("large.png", "testsrc2=s=1100x700,format=rgb24"),
    files.picture("small.png", "testsrc2=s=100x130,format=rgb24"),
    files.picture("alpha.png", `${TEST_PATTERN},format=rgba,geq=r=r(X\\,Y):g=g(X\\,Y):b=b(X\\,Y):a=Y/2`),
    files.picture("deep.png", `${TEST_PATTERN},hflip,format=rgb48be`),
    files.write(
      "p3.png",
      taggedAsDisplayP3(files.read(files.picture("dull.png", `${TEST_PATTERN},hue=s=0.5`))),
    ),
    files.picture("photo.jpg", "mandelbrot=s=320x480,format=yuvj420p"),
  ];
  const effectOfTag = meanDifference(
    files.render(`-m ${PANEL} p3.png`),
    files.render(`-m ${PANEL} dull.png`),
  );
  assert.ok(effectOfTag > 2, "the tag changes too little to be tested");
  await app.visit(`#model=${PANEL}&background=teal`);
  for (const name of pictures) {
    await app.open(name);
    await app.shows(`-m ${PANEL} ${name} --background teal`);
  }
  await app.button("small.png").click();
  await app.unfold("Content");
  for (const fit of ["cover", "stretch", "none"]) {
    await app.choose("Scaling", fit);
    await app.shows(`-m ${PANEL} small.png --background teal --fit ${fit}`);
  }
});

appTest("the formats that the browser decodes are shown too", async (app) => {
  await app.visit(`#model=${PANEL}`);
  for (const name of [
    app.files.picture("icon.bmp", TEST_PATTERN),
    app.files.picture("icon.gif", `${TEST_PATTERN},hflip`),
    app.files.ffmpeg("icon.webp", `${TEST_PATTERN},vflip`, "-frames:v 1 -lossless 1"),
  ]) {
    await app.open(name);
    await app.shows(`-m ${PANEL} ${name}`);
  }
});

appTest("an SVG is drawn at the panel's size, from a file and from pasted text", async (app) => {
  await app.visit(`#model=${PANEL}&background=white`);
  await app.open(app.files.write("logo.svg", SVG));
  await app.shows(`-m ${PANEL} logo.svg --background white`);

  const other = SVG.replace("orange", "purple");
  await app.page.evaluate((text) => navigator.clipboard.writeText(text), other);
  await app.page.keyboard.press("ControlOrMeta+v");
  await app.shows(`-m ${PANEL} ${app.files.write("other.svg", other)} --background white`);
});

appTest("a scene file is drawn as on the command line", async (app) => {
  await app.visit(`#model=${PANEL}`);
  await app.open(app.files.write("sign.toml", SCENE));
  await app.shows(`-m ${PANEL} sign.toml`);
  await app.shows(await app.copiedArguments());
});
