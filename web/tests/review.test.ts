// The review finds what the command line finds.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import type { App } from "./support/app.ts";

/** The parts of `review --json` that the list is compared with. */
interface ReviewJson {
  findings: { panel: string; colors: [string, string] }[];
  palette: { panel: string; suggestion: string | null }[];
}

/** The browser's logarithms and powers may differ from this machine's in their last digits. */
function assertSameJson(actual: unknown, expected: unknown, path = "review"): void {
  if (typeof actual === "number" && typeof expected === "number") {
    assert.ok(
      Math.abs(actual - expected) <= 1e-4 * Math.abs(expected),
      `${path} is ${actual}, not ${expected}`,
    );
  } else if (actual instanceof Object && expected instanceof Object) {
    assert.deepEqual(Object.keys(actual), Object.keys(expected), path);
    for (const [key, value] of Object.entries(expected)) {
      assertSameJson(Reflect.get(actual, key), value, `${path}.${key}`);
    }
  } else {
    assert.equal(actual, expected, path);
  }
}

/** Compares the finished review with that of these arguments, and with that of its own command line. */
async function assertSameReview(app: App, args: string): Promise<ReviewJson> {
  const parse = (json: Buffer) => JSON.parse(json.toString()) as ReviewJson;
  const expected = parse(app.files.shell(`panelemu review ${args} --backend cpu --json`));
  assert.ok(expected.findings.length > 0);
  assertSameJson(parse(app.files.read(await app.download("JSON", "review.json"))), expected);
  const command = await app.copiedBy("Copy the review's command line");
  assert.deepEqual(parse(app.files.shell(`${command} --backend cpu --json`)), expected);
  return expected;
}

appTest("a scene's findings, suggestions and report are the command line's", async (app) => {
  const args = "-m ESP32-8048S070 scene:dark-ui";
  await app.visit("#model=ESP32-8048S070&angle=10,10&input=scene:dark-ui");
  await app.button("Review").click();
  const { findings, palette } = await assertSameReview(app, args);

  const list = await app.page.getByRole("list", { name: "Findings" }).innerText();
  const colorPairs = (pairs: string[]) => [...new Set(pairs)].sort();
  assert.deepEqual(
    colorPairs(list.match(/#\w{6} on #\w{6}/g) ?? []),
    colorPairs(findings.map(({ colors }) => colors.join(" on "))),
  );
  const suggestion = palette.find((entry) => entry.suggestion !== null)?.suggestion ?? "no suggestion";
  assert.equal(await app.copiedBy(`Copy ${suggestion}`), suggestion);

  // Pictures that differ by one level are encoded differently, so only the rest can be equal.
  const withoutPictures = (name: string) =>
    app.files
      .read(name)
      .toString()
      .replace(/;base64,[\w+/=]+/g, "");
  app.files.shell(`panelemu review ${args} --backend cpu -o expected.html`);
  assert.equal(
    withoutPictures(await app.download("Download report", "page.html")),
    withoutPictures("expected.html"),
  );
});

appTest("several PNGs are reviewed on two panels, also in the present view", async (app) => {
  const screens = ["dark-ui", "light-ui"].map((scene) => {
    app.files.shell(`panelemu -m ESP32-8048S070 scene:${scene} --stage source -o ${scene}.png`);
    return `${scene}.png`;
  });
  const args = `-m ${PANEL} -m WKS43246 ${screens.join(" ")} --vision deutan --framebuffer rgb565`;
  await app.visit(
    `#model=${PANEL}&model=WKS43246&vision=deutan&framebuffer=rgb565&angle=20,-25&ambient=shade`,
  );
  await app.open(...screens);
  await app.button("light-ui.png").waitFor();
  await app.button("Review").click();
  await assertSameReview(app, args);

  await app.button("The present view").click();
  await app.page
    .getByRole("region", { name: `Review on ${PANEL}` })
    .getByText(/5000 lux/)
    .first()
    .waitFor();
  await assertSameReview(app, `${args} --angle 20,-25 --ambient shade`);
});
