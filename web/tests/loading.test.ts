// What the page loads, and when.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { appTest, PANEL } from "./support/app-test.ts";
import { DATASHEET, SVG, TEST_PATTERN } from "./support/samples.ts";
import { PAGE_FOLDER } from "./support/server.ts";

const MAX_GZIPPED_BYTES = 2_500_000;
const PDF_READER = /datasheet.*\.wasm$/;

appTest("at most 2.5 MB gzipped comes before the first picture, and the PDF reader later", async (app) => {
  const { sent } = app.server;
  await app.visit();
  // What the offline cache fetches is counted too.
  await app.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  const bytes = [...sent.values()].reduce((sum, content) => sum + gzipSync(content).length, 0);
  assert.ok(bytes <= MAX_GZIPPED_BYTES, `${bytes} bytes in ${[...sent.keys()].join(", ")}`);
  assert.ok(![...sent.keys()].some((name) => PDF_READER.test(name)));

  await app.open(app.files.write("sheet.pdf", DATASHEET));
  await app.dialog(/^Specification/).waitFor();
  assert.ok([...sent.keys()].some((name) => PDF_READER.test(name)));
});

appTest("once loaded, the page works without the network, also without a service worker", async (app) => {
  await app.page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, "serviceWorker"));
  await app.visit(`#model=${PANEL}`);
  app.server.stop();
  await app.button("Review").click();
  await app.download("Download report", "report.html");
  await app.open(app.files.write("logo.svg", SVG));
  await app.shows(`-m ${PANEL} logo.svg`);
  await app.open(app.files.picture("design.png", TEST_PATTERN));
  await app.shows(`-m ${PANEL} design.png`);

  await app.open(app.files.write("sheet.pdf", DATASHEET));
  await app.alert("PDF reader could not be loaded").waitFor();
  await app.shows(`-m ${PANEL} design.png`);
});

appTest("a later visit needs no network, nor does a PDF after the first", async (app) => {
  await app.visit();
  await app.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  await app.open(app.files.write("sheet.pdf", DATASHEET));
  await app.dialog(/^Specification/).waitFor();
  app.server.stop();

  await app.visit(`#model=${PANEL}&input=scene:bars`);
  await app.shows(`-m ${PANEL} scene:bars`);
  await app.open("sheet.pdf");
  await app.shows("-m sheet.pdf scene:bars");
});

appTest("a failed download of the emulator can be tried again", async (app) => {
  const restore = app.server.replace(/\.wasm$/, null);
  await app.page.goto(`${app.server.url}#model=${PANEL}&input=scene:bars`);
  await app.alert("could not be loaded").waitFor();
  restore();
  await Promise.all([app.page.waitForEvent("load"), app.button("Try again").click()]);
  await app.shows(`-m ${PANEL} scene:bars`);
});

appTest("the page links to the licences of its packages and fonts", async (app) => {
  await app.visit();
  const address = await app.page.getByRole("link", { name: "Licences" }).getAttribute("href");
  const licenses = readFileSync(join(PAGE_FOLDER, address ?? ""), "utf8");
  for (const part of [/^preact \d/m, /^resvg \d/m, /^lopdf \d/m, /UBUNTU FONT LICENCE/, /Apache License/]) {
    assert.match(licenses, part);
  }
});
