/** Files that describe a panel: datasheets, EDIDs, device trees, timings and panel files. */

import { signal } from "@preact/signals";
import { readDatasheet } from "../engine/datasheet";
import { CancelledError, messageAbout } from "../engine/errors";
import type { NamedFile } from "../engine/transfer";
import { readBytes } from "./input-entry";
import { attempt, showMessage } from "./messages";
import { showPanelForm, unusedName, withUserPanel } from "./panels";
import { changeView, view, type View } from "./view";

/** A PDF from which no panel could be read. The user can still open it and type its values. */
export interface RefusedDatasheet {
  name: string;
  message: string;
  /** Opens the PDF, at `page` if the message names one. */
  url: string;
  page: number | null;
  slot: number;
}

/** A file that describes several displays. The message lists them by their numbers. */
export interface DisplayChoice {
  name: string;
  message: string;
  numbers: number[];
}

/** No reader takes more, so a larger file is not even loaded. */
const MAX_BYTES = 64 * 1024 * 1024;

/** The name of the PDF that is being read. */
export const datasheetBeingRead = signal<string | null>(null);

/** These two are shown in place of a message, because each offers a next step. */
export const refusedDatasheet = signal<RefusedDatasheet | null>(null);
export const displayChoice = signal<DisplayChoice | null>(null);

let reading: AbortController | null = null;
let fileWithDisplays: { file: NamedFile; slot: number } | null = null;

/** Reads a PDF and shows its panel with its form, or else sets `refusedDatasheet`. */
export async function openDatasheet({ name, file }: NamedFile, slot: number): Promise<void> {
  const bytes = await readPanelBytes(file);
  // With this type, the browser never takes the file for a page that could run scripts.
  const url = URL.createObjectURL(new Blob([bytes as BlobPart], { type: "application/pdf" }));
  stopReadingDatasheet();
  const controller = (reading = new AbortController());
  datasheetBeingRead.value = name;
  refusedDatasheet.value = null;
  try {
    const result = await readDatasheet(name, bytes, controller.signal);
    await changeView((present) => {
      const step = { kind: "datasheet", name: nameFor(present, slot, name), reading: result } as const;
      return withUserPanel(present, slot, step, url);
    });
    showFormOf(slot);
  } catch (error) {
    if (error instanceof CancelledError) {
      URL.revokeObjectURL(url);
      return;
    }
    const message = messageAbout(name, error);
    const page = Number(/\bpages? (\d+)/.exec(message.replace(name, ""))?.[1]) || null;
    refusedDatasheet.value = { name, message, url: page ? `${url}#page=${page}` : url, page, slot };
  } finally {
    if (reading === controller) {
      datasheetBeingRead.value = reading = null;
    }
  }
}

export function stopReadingDatasheet(): void {
  reading?.abort();
}

export function dismissRefusedDatasheet(): void {
  refusedDatasheet.value = null;
}

/** Starts a panel of which nothing is known yet, and opens its form. A refused PDF stays linked to it. */
export async function startPanelByHand(slot?: number): Promise<void> {
  const refused = refusedDatasheet.peek();
  const chosenSlot = slot ?? refused?.slot ?? 0;
  const stem = refused?.name.replace(/\.pdf$/i, "") ?? "my-panel";
  const bytes = new TextEncoder().encode("format = 1\nresolution = [800, 480]\n");
  await attempt(async () => {
    await changeView((present) => {
      const name = unusedName(`${stem}.toml`, (name) => present.userPanels.has(name));
      return withUserPanel(present, chosenSlot, { kind: "file", name, bytes }, refused?.url.split("#")[0]);
    });
    dismissRefusedDatasheet();
    showMessage(
      "note",
      "The new panel starts at 800x480. Enter its resolution first, and then what else you know.",
    );
    showFormOf(chosenSlot);
  });
}

/** Shows the panel of any file but a PDF. `display` chooses among several, by their number. */
export async function openPanelFile(named: NamedFile, slot: number, display?: number): Promise<void> {
  const bytes = await readPanelBytes(named.file);
  const suffix = display === undefined ? "" : `#${display}`;
  try {
    await changeView((present) =>
      withUserPanel(present, slot, {
        kind: "file",
        name: nameFor(present, slot, named.name) + suffix,
        bytes,
      }),
    );
    showMessage("note", `${named.name} describes a panel, which is now shown.`);
  } catch (error) {
    // Rust lists the displays, and then says how to choose one on the command line.
    const [message = "", advice] = messageAbout(named.name, error).split("; choose one");
    if (advice === undefined) {
      throw error;
    }
    const numbers = [...message.matchAll(/ #(\d+) (?!unusable)/g)].map((match) => Number(match[1]));
    fileWithDisplays = { file: named, slot };
    displayChoice.value = { name: named.name, message, numbers: [...new Set(numbers)] };
  }
}

/** Answers `displayChoice`. Null chooses none. */
export async function chooseDisplay(number: number | null): Promise<void> {
  const waiting = fileWithDisplays;
  displayChoice.value = fileWithDisplays = null;
  if (waiting && number !== null) {
    await attempt(() => openPanelFile(waiting.file, waiting.slot, number), waiting.file.name);
  }
}

async function readPanelBytes(file: Blob): Promise<Uint8Array> {
  if (file.size > MAX_BYTES) {
    throw new Error(`a file that describes a panel may have at most ${MAX_BYTES / 1024 / 1024} MiB`);
  }
  return readBytes(file);
}

/** A file replaces an earlier one of its name, but not while the other slot shows that one. */
function nameFor(present: View, slot: number, name: string): string {
  return unusedName(name, (name) => present.models.some((model, index) => index !== slot && model === name));
}

function showFormOf(slot: number): void {
  showPanelForm(Math.min(slot, view.peek().models.length - 1));
}
