// Panels from the user's files: datasheets, EDIDs, device trees and panel files.

import assert from "node:assert/strict";
import { appTest, PANEL } from "./support/app-test.ts";
import type { App } from "./support/app.ts";
import { eventually } from "./support/eventually.ts";
import { pdf, picturePage, tablePage } from "./support/pdf.ts";
import { DATASHEET, GENERAL_PAGE, OPTICAL_PAGE } from "./support/samples.ts";

const VIEW = "#angle=0,-20&input=scene:bars";
const VIEW_ARGUMENTS = "scene:bars --angle 0,-20";

function timing(width: number, height: number): string {
  return `panel-timing { clock-frequency = <9000000>; hactive = <${width}>; vactive = <${height}>;
    hfront-porch = <30>; hsync-len = <10>; hback-porch = <60>;
    vfront-porch = <4>; vsync-len = <2>; vback-porch = <18>; };`;
}

/** Checks that a link leads to a page of the user's own PDF. */
async function assertOpensPdfAt(app: App, page: number): Promise<void> {
  const link = app.page.getByRole("link", { name: `Open the PDF at page ${page}` });
  assert.match((await link.getAttribute("href")) ?? "", new RegExp(`^blob:.*#page=${page}$`));
}

appTest("a datasheet's values are shown with their sources, corrected and downloaded", async (app) => {
  await app.visit(VIEW);
  await app.drop(app.files.write("sheet.pdf", DATASHEET));
  const row = app.page.getByRole("listitem").filter({ has: app.page.getByLabel("contrast typ") });
  assert.equal(await row.getByLabel("contrast min").inputValue(), "450");
  assert.equal(await row.getByLabel("contrast typ").inputValue(), "600");
  await row.getByText('page 2: "Contrast ratio').waitFor();
  await app.shows(`-m sheet.pdf ${VIEW_ARGUMENTS}`);

  await app.type("white_nits typ", "-5");
  await app.alert(/./).waitFor();
  await app.type("white_nits typ", "400");
  await app.type("red", "0.5, 0.35");
  app.files.write("expected.toml", 'base = "sheet.pdf"\nwhite_nits = 400\nred = [0.5, 0.35]\n');
  await app.shows(`-m expected.toml ${VIEW_ARGUMENTS}`);

  await app.download("Download the panel file", "mine.toml");
  await app.shows(`-m mine.toml ${VIEW_ARGUMENTS}`);
  const info = app.files.shell("panelemu info -m mine.toml").toString();
  assert.match(info, /^white_nits +400 /m);
  assert.match(info, /^contrast +600 \(at least 450\) +page 2/m);
});

appTest("a table that is a picture leads to its page of the PDF", async (app) => {
  await app.visit(VIEW);
  await app.open(
    app.files.write("optics.pdf", pdf([GENERAL_PAGE, picturePage("2. Optical characteristics")])),
  );
  await assertOpensPdfAt(app, 2);
  await app.shows(`-m optics.pdf ${VIEW_ARGUMENTS}`);
  await app.button("Done").click();

  // Without a resolution there is no panel, so it is typed in.
  const contents = tablePage("Contents", [["Chapter", "Page"]]);
  await app.open(
    app.files.write("general.pdf", pdf([contents, OPTICAL_PAGE, picturePage("3. General specifications")])),
  );
  await app.alert("general table on page 3 is a picture").waitFor();
  await assertOpensPdfAt(app, 3);
  await app.button("Type its values").click();
  await app.type("resolution", "320, 240");
  await app.shows(`-m ${app.files.write("typed.toml", "resolution = [320, 240]")} ${VIEW_ARGUMENTS}`);
});

appTest("an EDID, a device tree and a panel file each become the panel", async (app) => {
  const { files } = app;
  files.shell(`panelemu export -m ${PANEL} -o screen.edid`);
  files.write("board.dts", `/dts-v1/;\n/ { panel { ${timing(400, 240)} }; };`);
  files.shell("sed s/400/360/ board.dts | dtc -q -O dtb -o board.dtb");
  files.write("kiosk.toml", 'resolution = [300, 200]\nmode = "va"\ncontrast = 2000\n');
  await app.visit(VIEW);
  for (const name of ["screen.edid", "board.dts", "board.dtb", "kiosk.toml"]) {
    await app.drop(name);
    await app.shows(`-m ${name} ${VIEW_ARGUMENTS}`);
    await app.shows(await app.copiedArguments());
  }
});

appTest("the user chooses among the displays of one file", async (app) => {
  const tree = `/dts-v1/;\n/ { front { ${timing(400, 240)} }; rear { ${timing(320, 200)} }; };`;
  await app.visit(VIEW);
  await app.open(app.files.write("two.dts", tree));
  await app.button("Display #2").click();
  await app.shows(`-m 'two.dts#2' ${VIEW_ARGUMENTS}`);
});

appTest("a PDF reader that hangs is stopped, and the page goes on working", async (app) => {
  // A WebAssembly module whose start function is an endless loop.
  const endless = Buffer.from("0061736d01000000010401600000030201000801000a0901070003400c000b0b", "hex");
  app.server.replace(/datasheet.*\.wasm$/, endless);
  await app.page.clock.install();
  await app.visit(`#model=${PANEL}&input=scene:bars`);
  const workerCount = app.page.workers().length;
  const hasExtraWorkers = (count: number) =>
    eventually(() => assert.equal(app.page.workers().length, workerCount + count));
  app.files.write("slow.pdf", DATASHEET);

  await app.open("slow.pdf");
  await hasExtraWorkers(1);
  await app.button("Stop").click();
  await hasExtraWorkers(0);

  await app.open("slow.pdf");
  await hasExtraWorkers(1);
  await app.page.clock.fastForward(21_000);
  await app.alert(/slow\.pdf.*stopped/).waitFor();
  await hasExtraWorkers(0);

  await app.button("Close").click();
  await app.button("From above").click();
  await app.shows(`-m ${PANEL} scene:bars --angle 0,30`);
});
