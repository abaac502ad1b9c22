import assert from "node:assert/strict";
import { after, test } from "node:test";
import { App } from "./app.ts";
import { launchChromium } from "./chromium.ts";
import { TIMEOUT_MS } from "./eventually.ts";
import { StaticServer } from "./server.ts";
import { Workspace } from "./workspace.ts";

/** A TN panel of 320x480. It is small and quick to fit, which keeps the tests short. */
export const PANEL = "ZJY350C4001";

const browser = await launchChromium();
after(() => browser.close());

/**
 * Declares a test with a new browser profile, a server and a workspace of its own.
 * It also fails if the page throws an error, breaks its security policy, or contacts any other address.
 */
export function appTest(name: string, body: (app: App) => Promise<void>): void {
  test(name, async (context) => {
    const [server, files] = [await StaticServer.start(), new Workspace()];
    const profile = await browser.newContext({
      viewport: { width: 1400, height: 900 },
      permissions: ["clipboard-read", "clipboard-write"],
    });
    context.after(async () => {
      await profile.close();
      server.stop();
      files.remove();
    });
    profile.setDefaultTimeout(TIMEOUT_MS);
    const faults: string[] = [];
    profile.on("weberror", (error) => faults.push(`uncaught: ${error.error().message}`));
    profile.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    profile.on("request", (request) => {
      const url = request.url();
      const isLocal = url.startsWith(server.url) || /^(blob|data|chrome|chrome-extension):/.test(url);
      if (!isLocal || request.method() !== "GET") faults.push(`requested: ${request.method()} ${url}`);
    });

    await body(new App(await profile.newPage(), server, files));
    assert.deepEqual(faults, []);
  });
}
