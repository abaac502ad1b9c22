// The page works by keyboard alone, and on a phone.

import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { appTest, PANEL } from "./support/app-test.ts";
import { TEST_PATTERN } from "./support/samples.ts";

const MAX_TAB_STOPS = 100;

function hasFocus(control: Locator): Promise<boolean> {
  return control.evaluate((element) => element === document.activeElement);
}

async function tabTo(control: Locator): Promise<void> {
  for (let count = 0; !(await hasFocus(control)); count++) {
    assert.ok(count < MAX_TAB_STOPS, `Tab does not reach ${String(control)}`);
    await control.page().keyboard.press("Tab");
  }
}

appTest("a file is opened, viewed and reviewed by keyboard alone", async (app) => {
  const { page } = app;
  const { keyboard } = page;
  const design = app.files.path(app.files.picture("design.png", TEST_PATTERN));
  page.on("filechooser", (chooser) => chooser.setFiles(design));
  await app.visit();
  await tabTo(app.button("Open"));
  await keyboard.press("Enter");
  await page.getByRole("img", { name: /design\.png/ }).waitFor();

  await tabTo(page.getByRole("application", { name: /^Picture/ }));
  for (const key of ["ArrowDown", "ArrowDown", "ArrowRight"]) await keyboard.press(key);

  await tabTo(app.button("Change"));
  await keyboard.press("Enter");
  await app.dialog("Choose a panel").waitFor();
  await keyboard.type(PANEL);
  await keyboard.press("Enter");
  await app.shows(`-m ${PANEL} design.png --angle 5,-10`);
  assert.ok(await hasFocus(app.button("Change")), "the dialog has not given the focus back");

  await keyboard.press("?");
  await app.dialog("Keys").waitFor();
  await keyboard.press("Escape");
  await app.dialog("Keys").waitFor({ state: "detached" });

  await keyboard.press("r");
  await tabTo(app.button("Download report"));
});

appTest("every control has a name", async (app) => {
  await app.visit(`#model=${PANEL}&distance=400&pursuit=2`);
  for (const title of ["Eye and exposure", "Content", "Motion"]) await app.unfold(title);
  const assertAllNamed = async () => {
    const outline = await app.page.locator("body").ariaSnapshot();
    assert.match(outline, /- button "/);
    assert.doesNotMatch(outline, /- (button|link|slider|spinbutton|textbox|combobox|checkbox)(?! ")\b.*/);
  };
  await assertAllNamed();
  await app.button("Specification").click();
  await app.dialog(/^Specification/).waitFor();
  await assertAllNamed();
});

appTest("nothing is wider than a phone's screen", async (app) => {
  await app.page.setViewportSize({ width: 360, height: 740 });
  await app.visit("#model=B101EW05&model=WKS43246");
  const assertFits = async () =>
    assert.equal(await app.page.evaluate(() => document.documentElement.scrollWidth), 360);
  await assertFits();
  await app.button("Review").click();
  await app.button("Download report").waitFor();
  await assertFits();
});

appTest("the colours follow the system's theme, and the picture does not", async (app) => {
  const textColor = () => app.page.evaluate(() => getComputedStyle(document.body).color);
  await app.visit(`#model=${PANEL}&input=scene:bars`);
  const lightText = await textColor();
  await app.page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await textColor(), lightText);
  await app.shows(`-m ${PANEL} scene:bars`);
});
