/** Decides whether an opened, dropped or pasted file is an input or a panel. */

import { computed, signal } from "@preact/signals";
import { messageAbout } from "../engine/errors";
import {
  filesOfClipboard,
  filesOfTransfer,
  MAX_FOLDER_FILES,
  nameFile,
  type NamedFile,
} from "../engine/transfer";
import { closeSource, fileEntry, readBytes, type FileFormat, type InputEntry } from "./input-entry";
import { addInputs } from "./inputs";
import { attempt, showFailures, showMessage } from "./messages";
import { openDatasheet, openPanelFile } from "./panel-files";
import { MAX_PANELS } from "./panels";
import { ask } from "./view";

/** Rust tells a file's kind from this much of its start. */
const HEAD_BYTES = 1024 * 1024;

const openingCount = signal(0);

export const isOpening = computed(() => openingCount.value > 0);

/** Opens files of any kind. The first that describes a panel goes into `slot`, and a second beside it. */
export function openFiles(files: Iterable<File>, slot = 0): Promise<void> {
  return open(Promise.resolve([...files].map(nameFile)), slot);
}

/** Opens the files, the folders or the text of a drop or a paste. It must be called inside the event. */
export function openTransfer(transfer: DataTransfer): Promise<void> {
  return open(filesOfTransfer(transfer), 0);
}

/** Opens the clipboard's picture or text, for a button. */
export function pasteFromClipboard(): Promise<void> {
  const files = filesOfClipboard().catch((cause: unknown) => {
    throw new Error("The browser does not let the page read the clipboard. Press Ctrl+V or ⌘V instead.", {
      cause,
    });
  });
  return open(files, 0);
}

async function open(files: Promise<NamedFile[]>, slot: number): Promise<void> {
  openingCount.value += 1;
  await attempt(async () => openAll(await files, slot));
  openingCount.value -= 1;
}

async function openAll(files: readonly NamedFile[], firstSlot: number): Promise<void> {
  const entries: InputEntry[] = [];
  const failures: string[] = [];
  let slot = firstSlot;
  let ignoredCount = 0;
  for (const file of files) {
    try {
      const format = await formatOf(file);
      if (format !== "pdf" && format !== "other") {
        entries.push(fileEntry(file, format));
      } else if (file.isFromFolder) {
        ignoredCount += 1;
      } else {
        const entry = await openAsPanel(file, format, slot).catch((error: unknown) =>
          findMediaEntry(file, error),
        );
        if (entry) {
          entries.push(entry);
        } else {
          slot += 1;
        }
      }
    } catch (error) {
      failures.push(messageAbout(file.name, error));
    }
  }
  showFailures([...failures, ...(await addInputs(entries))]);
  if (files.length === ignoredCount) {
    showMessage("note", "There is no picture, video or scene to open in that.");
  } else if (files.length >= MAX_FOLDER_FILES && files.some((file) => file.isFromFolder)) {
    showMessage("note", `Only the first ${files.length} files of the folder were looked at.`);
  }
}

async function formatOf({ name, file }: NamedFile): Promise<FileFormat | "pdf" | "other"> {
  const head = await readBytes(file.slice(0, HEAD_BYTES));
  if (head.length === 0) {
    throw new Error("the file is empty");
  }
  const kind = await ask((worker) => worker.call("kindOfFile", name, head));
  if (kind !== "other") {
    return kind;
  }
  if (/\.svgz?$/i.test(name)) {
    return "svg";
  }
  return (["image", "video"] as const).find((format) => file.type.startsWith(`${format}/`)) ?? "other";
}

async function openAsPanel(file: NamedFile, format: "pdf" | "other", slot: number): Promise<null> {
  if (slot >= MAX_PANELS) {
    throw new Error(`at most ${MAX_PANELS} panels are shown at a time`);
  }
  await (format === "pdf" ? openDatasheet(file, slot) : openPanelFile(file, slot));
  return null;
}

/** A picture or a video may have an extension that the browser does not know. If it is neither, `error` stands. */
async function findMediaEntry(file: NamedFile, error: unknown): Promise<InputEntry> {
  for (const format of ["image", "video"] as const) {
    const entry = fileEntry(file, format);
    const source = await entry.open().catch(() => null);
    if (source) {
      closeSource(entry, source);
      return entry;
    }
  }
  throw error;
}
