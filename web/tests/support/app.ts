import assert from "node:assert/strict";
import type { Locator, Page } from "playwright-core";
import { eventually } from "./eventually.ts";
import { assertSamePicture, cropped, type Picture } from "./picture.ts";
import type { StaticServer } from "./server.ts";
import type { Workspace } from "./workspace.ts";

/** The space between two panels in the command line's picture. */
const GAP = 8;

/** The page, with the things that a user does on it. Controls are found by their role and their name. */
export class App {
  constructor(
    readonly page: Page,
    readonly server: StaticServer,
    readonly files: Workspace,
  ) {}

  /** Loads the page afresh, and waits for its first picture. */
  async visit(fragment = ""): Promise<void> {
    // A change of only the fragment would not load the page again.
    if (this.page.url() !== "about:blank") await this.page.goto("about:blank");
    await this.page.goto(this.server.url + fragment);
    await this.canvases().first().waitFor();
  }

  canvases(): Locator {
    return this.page.locator("canvas");
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  dialog(title: string | RegExp): Locator {
    return this.page.getByRole("dialog", { name: title });
  }

  /** An error message that holds this text. */
  alert(text: string | RegExp): Locator {
    return this.page.getByRole("alert").filter({ hasText: text });
  }

  /** Types into a field, and presses Enter. */
  async type(label: string, text: string): Promise<void> {
    const field = this.page.getByLabel(label, { exact: true });
    await field.fill(text);
    await field.press("Enter");
  }

  async choose(label: string, value: string): Promise<void> {
    await this.page.getByRole("combobox", { name: label, exact: true }).selectOption(value);
  }

  /** Unfolds a group of controls. */
  async unfold(title: string): Promise<void> {
    await this.page.getByRole("heading", { name: title, exact: true }).click();
  }

  /** Picks files of the workspace in the file dialog. */
  async open(...names: string[]): Promise<void> {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.button("Open").click()]);
    await chooser.setFiles(names.map((name) => this.files.path(name)));
  }

  /** Drops files or folders of the workspace on the page, as the system's file manager does. */
  async drop(...names: string[]): Promise<void> {
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files: names.map((name) => this.files.path(name)), dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    }
    await session.detach();
  }

  /** Puts a PNG of the workspace on the clipboard. */
  async copyPicture(name: string): Promise<void> {
    await this.page.evaluate(
      async (bytes) => {
        const png = new Blob([new Uint8Array(bytes)], { type: "image/png" });
        await navigator.clipboard.write([new ClipboardItem({ "image/png": png })]);
      },
      Array.from(this.files.read(name)),
    );
  }

  /** Presses a button, and returns what it puts on the clipboard. */
  async copiedBy(button: string): Promise<string> {
    await this.page.evaluate(() => navigator.clipboard.writeText("nothing yet"));
    await this.button(button).click();
    return eventually(async () => {
      const text = await this.page.evaluate(() => navigator.clipboard.readText());
      if (text === "nothing yet") throw new Error(`"${button}" has copied nothing`);
      return text;
    });
  }

  /** Presses a button, and saves what it downloads in the workspace under `name`. */
  async download(button: string, name: string): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    await download.saveAs(this.files.path(name));
    return name;
  }

  /** The pixels of a canvas. */
  async picture(index = 0): Promise<Picture> {
    const { width, height, base64 } = await this.canvases()
      .nth(index)
      .evaluate((canvas: HTMLCanvasElement) => {
        const { width, height } = canvas;
        const bytes = canvas.getContext("2d")?.getImageData(0, 0, width, height).data ?? new Uint8Array();
        // An array of numbers would take seconds to send.
        let text = "";
        for (let start = 0; start < bytes.length; start += 4096) {
          text += String.fromCharCode(...bytes.subarray(start, start + 4096));
        }
        return { width, height, base64: btoa(text) };
      });
    return { width, height, rgba: Buffer.from(base64, "base64") };
  }

  /** Waits until the canvas equals, within 1 level, what the command line makes from these arguments. */
  async shows(args: string): Promise<void> {
    const expected = this.files.render(args);
    await eventually(async () => assertSamePicture(await this.picture(), expected));
  }

  /** The same for two canvases. The command line puts them into one picture, with a label above each. */
  async showsSideBySide(args: string): Promise<void> {
    const expected = this.files.render(args);
    await eventually(async () => {
      const [left, right] = [await this.picture(0), await this.picture(1)];
      assert.equal(left.width + GAP + right.width, expected.width);
      const top = expected.height - Math.max(left.height, right.height);
      assertSamePicture(left, cropped(expected, 0, top, left));
      assertSamePicture(right, cropped(expected, left.width + GAP, top, right));
    });
  }

  /** The arguments of the command that "Copy command line" gives. */
  async copiedArguments(): Promise<string> {
    const command = await this.copiedBy("Copy command line");
    assert.match(command, /^panelemu /);
    return command.slice("panelemu ".length);
  }
}
