/** Saving the picture, and copying the link or the command line. */

import { signal } from "@preact/signals";
import { download } from "../engine/download";
import { inputs } from "./inputs";
import { viewLink } from "./link";
import { attempt, showMessage } from "./messages";
import { optionsShown } from "./render-loop";
import { review } from "./review";
import { ask, panels, view } from "./view";

/** A text that the clipboard refused. The page shows it, so that it can be copied by hand. */
export const uncopiedText = signal<string | null>(null);

export function dismissUncopiedText(): void {
  uncopiedText.value = null;
}

/** Saves the present view as `INPUT.PANEL.png`. */
export async function savePicture(): Promise<void> {
  await optionsShown();
  const stem = view.peek().input.name.replace(/^scene:|^.*\/|\.\w+$/g, "");
  const name = `${stem}.${panels
    .peek()
    .map((panel) => panel.name)
    .join("+")}.png`;
  await attempt(async () => {
    const png = await ask((worker) => worker.call("savePicture"));
    download(name, png as BlobPart, "image/png");
  }, name);
}

/** Copies a text, and then shows the note. */
export async function copyText(text: string, note: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    showMessage("note", note);
  } catch {
    uncopiedText.value = text;
  }
}

export function copyLink(): Promise<void> {
  const { input } = view.peek();
  const limit =
    input.kind === "built-in" ? "" : ` It has the panels and the settings, but not ${input.name}.`;
  return copyText(viewLink(), `Link copied.${limit}`);
}

/** Returns the command for the present view, or for the review of all inputs, quoted for a POSIX shell. */
export async function commandLine(forReview = false): Promise<string | null> {
  await optionsShown();
  const names = (forReview ? inputs.peek() : [view.peek().input]).map(({ name }) => name);
  const usesPresentView = review.peek()?.usesPresentView ?? false;
  return attempt(() =>
    ask((worker) =>
      forReview
        ? worker.call("reviewCommandLine", names, usesPresentView)
        : worker.call("commandLine", names),
    ),
  );
}

export async function copyCommandLine(forReview = false): Promise<void> {
  const command = await commandLine(forReview);
  if (command !== null) {
    const { models, userPanels, input } = view.peek();
    const needsFiles = input.kind !== "built-in" || models.some((model) => userPanels.has(model));
    const advice = needsFiles ? " Run it in a folder that has the files that it names." : "";
    await copyText(command, `Command line copied.${advice}`);
  }
}
