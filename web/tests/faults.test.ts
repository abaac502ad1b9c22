// Bad files, hostile names and missing features get a clear message, and nothing is lost.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import { eventually } from "./support/eventually.ts";
import { DATASHEET, SVG, TEST_PATTERN } from "./support/samples.ts";
import { StaticServer } from "./support/server.ts";

/** This is markup in a page, and a command in a shell. */
const HOSTILE = `<img src=x onerror=alert(1)> "';$(touch injected)`;

appTest("each bad file is named, and the picture, the panel and the view stay", async (app) => {
  const { files } = app;
  const good = files.picture("good.png", TEST_PATTERN);
  const noise = Uint8Array.from({ length: 5000 }, (_, index) => (index * index * 7919) % 251);
  const badFiles = [
    files.write("empty.png", ""),
    files.write("truncated.png", files.read(good).subarray(0, 300)),
    files.write("noise.bin", noise),
    files.write("noise.mp4", noise),
    files.write("broken.svg", SVG.slice(0, 100)),
    files.write("panel.toml", "resolution = [0, 0]"),
    files.write("scene.toml", '[[layer]]\ncolour = "red"'),
  ];
  await app.visit(`#model=${PANEL}&angle=0,-20`);
  await app.open(good);
  for (const name of badFiles) {
    await app.open(name);
    await app.alert(name).waitFor();
    await app.button("Dismiss the message").click();
  }
  await app.open(files.write("truncated.pdf", DATASHEET.subarray(0, 60)));
  await app.alert("truncated.pdf").waitFor();
  await app.button("Close").click();
  await app.shows(`-m ${PANEL} ${good} --angle 0,-20`);

  // A bad file does not keep the others from opening.
  await app.open("truncated.png", files.picture("second.png", `${TEST_PATTERN},hflip`));
  await app.alert("truncated.png").waitFor();
  await app.shows(`-m ${PANEL} second.png --angle 0,-20`);
  const list = app.page.getByRole("list", { name: "Inputs" }).getByRole("listitem");
  assert.deepEqual(await list.allInnerTexts(), [good, "second.png"]);
});

appTest("a value out of range is refused, and the field goes back", async (app) => {
  await app.visit(`#model=${PANEL}&angle=0,-20&input=scene:bars`);
  await app.type("Degrees up", "120");
  await app.alert("less than 90 degrees").waitFor();
  const field = app.page.getByRole("spinbutton", { name: "Degrees up" });
  await eventually(async () => assert.equal(await field.inputValue(), "-20"));
  await app.shows(`-m ${PANEL} scene:bars --angle 0,-20`);
});

appTest("the names of files and panels stay text, in the page, the report and the command", async (app) => {
  const { files, page } = app;
  files.shell(`panelemu -m ${PANEL} scene:dark-ui --stage source -o screen.png`);
  const picture = files.write(`-${HOSTILE}.png`, files.read("screen.png"));
  const panel = files.write(`${HOSTILE}.toml`, `name = ${JSON.stringify(HOSTILE)}\nresolution = [480, 272]`);
  await app.visit();
  await app.open(picture, panel);
  await page.getByRole("heading", { name: HOSTILE, exact: true }).waitFor();
  await page.getByRole("img", { name: `${HOSTILE}: ${picture}`, exact: true }).waitFor();
  await app.open(files.write(`${HOSTILE}.jpg`, "not a picture"));
  await app.alert(HOSTILE).waitFor();

  await app.shows(await app.copiedArguments());
  assert.throws(() => files.read("injected"), /ENOENT/);

  await app.button("Review").click();
  const report = files.read(await app.download("Download report", "report.html")).toString();
  assert.ok(report.includes("&lt;img src=x") && !report.includes("<img src=x"));
  assert.equal(await page.locator("[onerror]").count(), 0);
});

appTest("an SVG runs no script and loads no other file", async (app) => {
  const otherHost = await StaticServer.start();
  try {
    const extras = `<script>fetch("${otherHost.url}script")</script><image href="${otherHost.url}a.png"/></svg>`;
    await app.visit(`#model=${PANEL}`);
    await app.open(app.files.write("linked.svg", SVG.replace("</svg>", extras)));
    await app.page.getByText(/linked\.svg links to/).waitFor();
    await app.shows(`-m ${PANEL} ${app.files.write("plain.svg", SVG)}`);
    assert.deepEqual(otherHost.requests, []);
  } finally {
    otherHost.stop();
  }
});

appTest("a browser without WebAssembly is told so", async (app) => {
  await app.page.addInitScript(() => Reflect.deleteProperty(globalThis, "WebAssembly"));
  await app.page.goto(app.server.url);
  await app.alert("lacks WebAssembly").waitFor();
});

appTest("a browser that cannot share a window or use the clipboard offers another way", async (app) => {
  await app.page.addInitScript(() => {
    Reflect.deleteProperty(MediaDevices.prototype, "getDisplayMedia");
    Reflect.deleteProperty(Navigator.prototype, "clipboard");
  });
  await app.visit(`#model=${PANEL}&input=scene:bars`);
  await app.button("Share a window").click();
  await app.alert("cannot share a window").waitFor();
  await app.button("Paste").click();
  await app.alert("Ctrl+V").waitFor();
  await app.button("Copy link").click();
  assert.equal(await app.page.getByRole("textbox", { name: "Text to copy" }).inputValue(), app.page.url());
  await app.shows(`-m ${PANEL} scene:bars`);
});
