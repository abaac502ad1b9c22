// A link brings its view to another browser. Users store links, so those in this file must keep working.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import { eventually } from "./support/eventually.ts";

function fragmentOf(link: string): string {
  return link.slice(link.indexOf("#"));
}

appTest("the manual's link shows its view on one canvas", async (app) => {
  await app.visit("#model=B101EW05&angle=0,-20&ambient=office&input=scene:dark-ui");
  await app.shows("-m B101EW05 --angle 0,-20 --ambient office scene:dark-ui");
  assert.equal(await app.canvases().count(), 1);
});

appTest("the address follows the controls, and the copied link restores them", async (app) => {
  await app.visit(`#model=${PANEL}&model=WKS43246&background=%23203040&input=scene:ramps`);
  await app.button("From left").click();
  await app.button("Office").click();
  await app.choose("Cover glass", "air-gap");
  const link = await app.copiedBy("Copy link");
  assert.ok(link.startsWith(`${app.server.url}#model=${PANEL}&`), link);
  assert.match(link, /&angle=-30,0&/);
  await eventually(() => assert.equal(app.page.url(), link));

  await app.visit(fragmentOf(link));
  const view = "scene:ramps --angle=-30,0 --ambient office --cover air-gap --background '#203040'";
  await app.showsSideBySide(`-m ${PANEL} -m WKS43246 ${view}`);
  assert.equal(await app.page.getByRole("combobox", { name: "Cover glass" }).inputValue(), "air-gap");
});

appTest("a link carries an edited panel", async (app) => {
  const args = `-m ${app.files.write("expected.toml", `base = "${PANEL}"\nred = [0.5, 0.35]`)} scene:ramps`;
  await app.visit(`#model=${PANEL}&input=scene:ramps`);
  await app.button("Specification").click();
  await app.type("red", "0.5, 0.35");
  await app.shows(args);
  await app.button("Done").click();
  await app.visit(fragmentOf(await app.copiedBy("Copy link")));
  await app.shows(args);

  await app.visit(`#panel-file=${encodeURIComponent("resolution = [320, 200]\nbits = 8")}&input=scene:ramps`);
  await app.shows(`-m ${app.files.write("small.toml", "resolution = [320, 200]\nbits = 8")} scene:ramps`);
});

appTest("the bad parts of a link are named, and the rest is shown", async (app) => {
  await app.visit(`#model=${PANEL}&angle=0,999&colour=red&ambient=shade&input=scene:bars`);
  await app.alert("90 degrees").and(app.alert("colour")).waitFor();
  await app.shows(`-m ${PANEL} --ambient shade scene:bars`);

  await app.visit("#model=no-such-panel&input=scene:no-such-scene&%=%");
  await app.alert(/no-such-panel.*no-such-scene/).waitFor();
});
