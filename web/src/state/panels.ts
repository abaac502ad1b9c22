/** Choosing, comparing and editing panels. A slot is 0 for the first panel, and 1 for the second. */

import { computed, signal } from "@preact/signals";
import { download } from "../engine/download";
import type { PanelStep } from "../engine/preview-worker";
import type { PanelDetails, PanelSummary } from "../engine/types";
import { attempt } from "./messages";
import { options, withOptions } from "./options";
import { ask, changeView, emulator, panels, view, type View } from "./view";

export const MAX_PANELS = 2;

export const isComparingWithSource = computed(() => "compare" in options.value);

/** The slot whose form is open. */
export const panelFormSlot = signal<number | null>(null);

export function showPanelForm(slot: number | null): void {
  panelFormSlot.value = slot;
}

/** Searches the catalogue. The user's own panels come first, and are found by their names. */
export async function searchPanels(query: string): Promise<PanelSummary[]> {
  const found = (await attempt(() => ask((worker) => worker.call("searchPanels", query)))) ?? [];
  const words = query.toLowerCase().split(/\s+/);
  const own = [...view.peek().userPanels.values()]
    .map(({ details }) => details)
    .filter(({ name, model }) => words.every((word) => `${name} ${model}`.toLowerCase().includes(word)));
  return [...own, ...found];
}

export function describePanel(model: string): Promise<PanelDetails | null> {
  return attempt(() => ask((worker) => worker.call("describePanel", model)));
}

/** Shows a panel in a slot. A second panel takes the place of the source in a comparison. */
export async function choosePanel(slot: number, model: string): Promise<void> {
  await attempt(() => changeView((present) => withModel(present, slot, model)));
}

/** Removes one of two panels. */
export async function removePanel(slot: number): Promise<void> {
  await attempt(() =>
    changeView((present) => {
      const models = present.models.filter((_, index) => index !== slot);
      return models.length > 0 ? { ...present, models } : present;
    }),
  );
}

/** Shows the source beside the first panel, in place of a second one, or ends that. */
export async function compareWithSource(isOn: boolean): Promise<void> {
  await attempt(() =>
    changeView((present) => {
      const models = isOn ? present.models.slice(0, 1) : present.models;
      return withOptions({ ...present, models }, { compare: isOn ? "true" : null });
    }),
  );
}

/** Sets one value of a panel; null makes it assumed again. Unlike the other actions, it fails with the message. */
export function editPanel(slot: number, key: string, value: unknown): Promise<void> {
  return changeView((present) => {
    const model = present.models[slot] ?? "";
    const step: PanelStep = { kind: "edit", model, key, valueJson: JSON.stringify(value ?? null) };
    return withUserPanel(present, slot, step, present.userPanels.get(model)?.datasheetUrl ?? null);
  });
}

export function downloadPanelFile(slot: number): void {
  const panel = panels.peek()[slot];
  if (panel) {
    // The command line names an edited panel by its model, so the file gets that name.
    download(
      panel.model.endsWith(".toml") ? panel.model : `${panel.name}.toml`,
      panel.file,
      "application/toml",
    );
  }
}

/** Returns a URL that opens a panel's PDF, at a page if one is given. It is null if the panel has no PDF. */
export function datasheetUrl(model: string, page?: number): string | null {
  const url = view.value.userPanels.get(model)?.datasheetUrl ?? null;
  return url !== null && page !== undefined ? `${url}#page=${page}` : url;
}

/** Returns the view with this panel in the slot. */
export function withModel(present: View, slot: number, model: string): View {
  const models = present.models.toSpliced(Math.min(slot, MAX_PANELS - 1), 1, model);
  return withOptions({ ...present, models }, models.length > present.models.length ? { compare: null } : {});
}

/** Makes a panel by this step, and returns the view with it in the slot. It is for use in a `ViewChange`. */
export async function withUserPanel(
  present: View,
  slot: number,
  step: PanelStep,
  datasheetUrl: string | null = null,
): Promise<View> {
  const details = await emulator.addPanel(present.panelSteps, step);
  const userPanels = new Map(present.userPanels).set(details.model, { details, datasheetUrl });
  return withModel(
    { ...present, panelSteps: [...present.panelSteps, step], userPanels },
    slot,
    details.model,
  );
}

/** Returns the file's name, with a number before its extension if the name is taken. */
export function unusedName(name: string, isTaken: (name: string) => boolean): string {
  let unused = name;
  for (let number = 2; isTaken(unused); number++) {
    unused = name.replace(/(\.\w+)?$/, `-${number}$1`);
  }
  return unused;
}
