/** Starts the app. */

import { messageOf } from "../engine/errors";
import { findMissingFeature } from "../engine/modules";
import { cacheForOffline } from "../engine/offline";
import { layout } from "./canvases";
import { connectAddress } from "./link";
import { connectPlayback } from "./playback";
import { startRenderLoop } from "./render-loop";
import { choices, status } from "./status";
import { changeView, emulator, inTurn } from "./view";

/** Loads the emulator and shows the first picture. Call it once. */
export async function start(): Promise<void> {
  const missing = findMissingFeature();
  if (missing !== null) {
    const advice = "Use a current version of Chrome, Edge, Firefox or Safari.";
    status.value = {
      kind: "failed",
      message: `This browser lacks ${missing}, which the emulator needs. ${advice}`,
    };
    return;
  }
  try {
    choices.value = await inTurn(async () => (await emulator.withPanels([])).call("choices"));
    await connectAddress();
    if (layout.peek() === null) {
      // Not even the first view could be shown. This fails with the reason.
      await changeView((present) => present);
    }
  } catch (error) {
    status.value = { kind: "failed", message: messageOf(error) };
    return;
  }
  connectPlayback();
  startRenderLoop();
  status.value = { kind: "ready" };
  // This comes last, so that its downloads do not delay the first picture.
  cacheForOffline();
}
