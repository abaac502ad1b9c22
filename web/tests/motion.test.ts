// Inputs that move: a video with its sound, a scene, and a shared window.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import type { App } from "./support/app.ts";
import { eventually } from "./support/eventually.ts";
import { hueAtCentre, meanDifference } from "./support/picture.ts";

/** What the tests' scripts leave in the page's window. */
interface TestGlobals {
  playedMedia?: HTMLMediaElement & { webkitAudioDecodedByteCount?: number };
  sharedWindow: { color: string; stream?: MediaStream };
}
declare const window: TestGlobals & typeof globalThis;

/** A second of red and a second of blue, with a tone. */
const VIDEO = `color=red:s=320x480:d=1[red];color=blue:s=320x480:d=1[blue];[red][blue]concat[out0];sine=440:d=2[out1]`;

function showsHue(app: App, hue: string): Promise<void> {
  return eventually(async () => assert.equal(hueAtCentre(await app.picture()), hue));
}

/** Waits for the picture of one colour. A video's Y'CbCr rounds the colour by a few levels. */
async function showsColor(app: App, color: string): Promise<void> {
  const source = app.files.picture("color.png", `color=${color}:s=320x480,format=rgb24`);
  const expected = app.files.render(`-m ${PANEL} ${source}`);
  await eventually(async () => assert.ok(meanDifference(await app.picture(), expected) < 3, color));
}

appTest("a video plays with its sound, and can be muted, paused and moved", async (app) => {
  // The page's player is not in the document, so this notes which element is played.
  await app.page.addInitScript(() => {
    const play = Reflect.get(HTMLMediaElement.prototype, "play");
    HTMLMediaElement.prototype.play = function () {
      window.playedMedia = this;
      return play.call(this);
    };
  });
  const isSounding = () =>
    app.page.evaluate(() => {
      const media = window.playedMedia;
      return Boolean(media?.webkitAudioDecodedByteCount && !media.paused && !media.muted && media.volume > 0);
    });
  await app.visit(`#model=${PANEL}`);
  await app.open(app.files.ffmpeg("clip.webm", VIDEO, "-colorspace smpte170m -deadline realtime"));
  await showsHue(app, "red");
  await showsHue(app, "blue");
  assert.ok(await isSounding());
  await app.page.getByText(/\d+ frames a second/).waitFor();

  await app.button("Mute").click();
  await eventually(async () => assert.ok(!(await isSounding())));
  await app.button("Unmute").click();
  await eventually(async () => assert.ok(await isSounding()));
  await app.button("Pause").click();
  await eventually(async () => assert.ok(!(await isSounding())));
  await app.page.getByRole("slider", { name: "Position" }).fill("0.5");
  await showsColor(app, "red");
  await app.page.getByRole("slider", { name: "Position" }).fill("1.5");
  await showsColor(app, "blue");
});

appTest("a scene moves, and a computer that cannot keep up says so", async (app) => {
  // Every answer of a worker comes late, as on a slow computer.
  await app.page.addInitScript(() => {
    window.Worker = class extends Worker {
      override postMessage(message: unknown, options?: Transferable[] | StructuredSerializeOptions) {
        setTimeout(() => super.postMessage(message, options as Transferable[]), 50);
      }
    };
  });
  await app.visit(`#model=${PANEL}&input=scene:moving-bar`);
  const first = await app.picture();
  await eventually(async () => assert.ok(meanDifference(await app.picture(), first) > 1));
  await app.page.getByRole("status").filter({ hasText: "cannot keep up" }).waitFor();
});

appTest("a shared window is live, is cropped to the design, and leaves its last frame", async (app) => {
  // The window is grey, with a design of the panel's size at 200,100.
  await app.page.addInitScript(() => {
    window.sharedWindow = { color: "green" };
    navigator.mediaDevices.getDisplayMedia = () => {
      const canvas = Object.assign(document.createElement("canvas"), { width: 800, height: 600 });
      const context = canvas.getContext("2d") as CanvasRenderingContext2D;
      setInterval(() => {
        context.fillStyle = "gray";
        context.fillRect(0, 0, 800, 600);
        context.fillStyle = window.sharedWindow.color;
        context.fillRect(200, 100, 320, 480);
      }, 100);
      return Promise.resolve((window.sharedWindow.stream = canvas.captureStream()));
    };
  });
  await app.visit(`#model=${PANEL}`);
  await app.button("Share a window").click();
  await showsHue(app, "green");

  await app.button("Crop to your design").click();
  for (const [field, pixels] of Object.entries({ Left: 200, Top: 100, Width: 320, Height: 480 })) {
    await app.type(field, String(pixels));
  }
  await app.button("Done").click();
  await showsColor(app, "green");
  await app.page.evaluate(() => (window.sharedWindow.color = "orange"));
  await showsColor(app, "orange");

  await app.button("Stop sharing").click();
  await app.page.getByRole("img", { name: /last frame/ }).waitFor();
  await showsColor(app, "orange");
  assert.equal(await app.page.evaluate(() => window.sharedWindow.stream?.active), false);
});
