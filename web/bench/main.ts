// Measures the built page in Chromium. Each round measures the app and then a baseline without the emulator.

import { setTimeout } from "node:timers/promises";
import type { Page } from "playwright-core";
import { App } from "../tests/support/app.ts";
import { launchChromium } from "../tests/support/chromium.ts";
import { StaticServer } from "../tests/support/server.ts";
import { Workspace } from "../tests/support/workspace.ts";
import { dragBaseline, installProbe, playBaseline } from "./probe.ts";

const ROUNDS = 3;
const WARM_UP_MS = 2000;
const PLAYING_MS = 5000;
const MOVES = 30;

const SMALL_PANEL = { model: "ESP32-8048S070", size: [800, 480] } as const;
const LARGE_PANEL = { model: "B101EW05", size: [1280, 800] } as const;

/** The noise changes every pixel in every frame, so the emulator can skip no part of the picture. */
const CLIP = "testsrc2=s=800x480:r=60:d=10,noise=alls=12:allf=t[out0];sine=440:d=10[out1]";

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

async function framesPerSecond(page: Page): Promise<number[]> {
  await page.waitForFunction(() => observations.frameTimes.length > 0);
  await setTimeout(WARM_UP_MS);
  const start = await page.evaluate(() => performance.now());
  await setTimeout(PLAYING_MS + 100);
  const times = await page.evaluate(() => observations.frameTimes);
  return [(times.filter((time) => time >= start && time < start + PLAYING_MS).length * 1000) / PLAYING_MS];
}

async function dragDelays(page: Page): Promise<number[]> {
  const canvas = await page.locator("canvas").boundingBox();
  if (!canvas) throw new Error("the canvas is not shown");
  const [x, y] = [canvas.x + 100, canvas.y + 100];
  await setTimeout(WARM_UP_MS);
  await page.mouse.move(x, y);
  await page.mouse.down();
  for (let move = 1; move <= MOVES; move++) {
    await page.mouse.move(x + 4 * move, y + 4 * move);
    await page.waitForFunction((count) => observations.delays.length >= count, move, { polling: 100 });
  }
  await page.mouse.up();
  return page.evaluate(() => observations.delays);
}

const [browser, server, files] = [await launchChromium(), await StaticServer.start(), new Workspace()];

/** Prints a row of the table. `startApp` and `startBaseline` each prepare a new page for `measure`. */
async function compare(
  title: string,
  measure: (page: Page) => Promise<number[]>,
  startApp: (app: App) => Promise<void>,
  startBaseline: (page: Page) => Promise<void>,
): Promise<void> {
  const run = async (start: (page: Page) => Promise<void>) => {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    await page.addInitScript(installProbe);
    await start(page);
    return measure(page).finally(() => page.close());
  };
  const [ours, baseline]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(...(await run((page) => startApp(new App(page, server, files)))));
    baseline.push(
      ...(await run((page) => page.goto(`${server.url}blank.html`).then(() => startBaseline(page)))),
    );
  }
  const cell = (values: number[]) =>
    `${median(values).toFixed(1)} (${Math.min(...values).toFixed(0)} to ${Math.max(...values).toFixed(0)})`;
  console.log(`| ${title} | ${cell(ours)} | ${cell(baseline)} |`);
}

try {
  const clip = files.ffmpeg("clip.mp4", CLIP, "-preset veryfast -b:v 4M -pix_fmt yuv420p");
  server.replace(/^clip\.mp4$/, files.read(clip));
  server.replace(/^blank\.html$/, "<!doctype html><title>Baseline</title>");
  console.log(`Chromium ${browser.version()}; medians and ranges of ${ROUNDS} rounds\n`);
  console.log("| Work | panelemu | Baseline |\n|---|---|---|");
  await compare(
    "Video at 800x480, in frames a second",
    framesPerSecond,
    (app) => app.visit(`#model=${SMALL_PANEL.model}`).then(() => app.open(clip)),
    (page) => page.evaluate(playBaseline),
  );
  for (const { model, size } of [SMALL_PANEL, LARGE_PANEL]) {
    await compare(
      `From a drag to the picture at ${size.join("x")}, in ms`,
      dragDelays,
      (app) => app.visit(`#model=${model}&input=scene:dark-ui`),
      (page) => page.evaluate(dragBaseline, size),
    );
  }
} finally {
  await browser.close();
  server.stop();
  files.remove();
}
