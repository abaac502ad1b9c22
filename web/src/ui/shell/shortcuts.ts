/** The keys that work anywhere on the page. Where the desktop window has the same action, the key is the same. */

import {
  compareWithSource,
  isComparingWithSource,
  isMuted,
  isPlaying,
  savePicture,
  setMuted,
  setPlaying,
  stepInput,
} from "../../state";
import { isReviewShown, requestedDialog, showReview } from "../pageState";
import { pressArrowKey } from "../stage/gestures";
import { stepZoom, zoomToFit } from "../stage/zoom";

/** The button that Ctrl+O presses. */
export const OPEN_BUTTON_ID = "open-files";

/** The action of each key, by `KeyboardEvent.key`. */
const ACTIONS: Partial<Record<string, () => unknown>> = {
  "+": () => stepZoom(1),
  "=": () => stepZoom(1),
  "-": () => stepZoom(-1),
  "0": zoomToFit,
  " ": () => setPlaying(!isPlaying.value),
  m: () => setMuted(!isMuted.value),
  n: () => stepInput(1),
  N: () => stepInput(-1),
  v: () => compareWithSource(!isComparingWithSource.value),
  r: () => showReview(!isReviewShown.value),
  s: savePicture,
  "?": () => (requestedDialog.value = { kind: "keys" }),
};

/** The list of keys for the user. */
export const KEY_HELP: [keys: string[], action: string][] = [
  [["Ctrl+O"], "Open files (⌘O on a Mac)"],
  [["Ctrl+V"], "Paste a picture or a file (⌘V on a Mac)"],
  [["←", "→", "↑", "↓"], "On the picture: change the viewing angle, or pan when zoomed in"],
  [["Shift"], "Hold it to change the angle when zoomed in"],
  [["+", "-"], "Zoom in or out"],
  [["0"], "Fit the whole panel"],
  [["Space"], "Pause or play"],
  [["m"], "Turn the sound off or on"],
  [["n", "N"], "The next or the previous input"],
  [["v"], "Compare with the source"],
  [["r"], "Open or close the review"],
  [["s"], "Save the picture"],
  [["?"], "List the keys"],
];

/** Starts to listen for the keys, and returns a function that stops it. */
export function listenForShortcuts(): () => void {
  document.addEventListener("keydown", onKeyDown);
  return () => document.removeEventListener("keydown", onKeyDown);
}

function onKeyDown(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.altKey || document.querySelector("dialog[open]")) return;
  if (event.ctrlKey || event.metaKey) {
    if (event.key !== "o") return;
    event.preventDefault();
    document.getElementById(OPEN_BUTTON_ID)?.click();
    return;
  }
  if (event.target === document.body) pressArrowKey(event);
  const action = ACTIONS[event.key];
  if (action && !isUsedByFocusedControl(event)) {
    event.preventDefault();
    action();
  }
}

function isUsedByFocusedControl({ key, target }: KeyboardEvent): boolean {
  const takesText = "select, textarea, input:not([type=range], [type=checkbox], [type=radio])";
  const takesSpace = "select, textarea, input:not([type=range]), button, summary";
  return target instanceof Element && target.matches(key === " " ? takesSpace : takesText);
}
