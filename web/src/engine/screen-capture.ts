/** Asks the browser for a window, a tab or a screen. */

import { CancelledError, messageOf } from "./errors";

/** Chromium's control over which window has the focus once sharing starts. */
interface CaptureController {
  setFocusBehavior?(behavior: "no-focus-change"): void;
}

/** The parts of the API that some browsers lack. */
interface OptionalFeatures {
  CaptureController?: new () => CaptureController;
  navigator: { mediaDevices?: Partial<MediaDevices> };
}

/** Shows the browser's chooser. It must be called inside a click. */
export async function captureScreen(): Promise<MediaStream> {
  const features: OptionalFeatures = globalThis;
  const devices = features.navigator.mediaDevices;
  if (!devices?.getDisplayMedia) {
    throw new Error(
      isSecureContext
        ? "This browser cannot share a window. Use a desktop browser, or paste a screenshot."
        : "Sharing a window needs an https address. Paste a screenshot instead.",
    );
  }
  const controller = features.CaptureController && new features.CaptureController();
  // The user sets the crop next, so this page should stay in front.
  controller?.setFocusBehavior?.("no-focus-change");
  const request = { video: { frameRate: 60 }, audio: false, selfBrowserSurface: "exclude", controller };
  try {
    return await devices.getDisplayMedia(request);
  } catch (error) {
    if (!(error instanceof DOMException && error.name === "NotAllowedError")) {
      throw new Error(`The window could not be shared: ${messageOf(error)}`, { cause: error });
    }
    // Closing the chooser and a refusal by the system give the same error, so the caller's note covers both.
    throw new CancelledError();
  }
}
