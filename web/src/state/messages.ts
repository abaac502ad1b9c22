/** Errors and notes for the user. */

import { signal } from "@preact/signals";
import { CancelledError, messageAbout, messageOf } from "../engine/errors";

/** One line for the user. It may quote the user's files, so it must be shown as text. */
export interface Message {
  id: number;
  kind: "error" | "note";
  text: string;
}

const MAX_MESSAGES = 5;

/** A message may quote a link's value, which can be of any length. */
const MAX_LENGTH = 600;

/** The messages that have not been dismissed, oldest first. Standing notes about the view are in `layout`. */
export const messages = signal<readonly Message[]>([]);

let nextId = 0;

/** Adds a message. It replaces an earlier one with the same text. */
export function showMessage(kind: Message["kind"], fullText: string): void {
  const text = fullText.length > MAX_LENGTH ? `${fullText.slice(0, MAX_LENGTH)}…` : fullText;
  const others = messages.peek().filter((message) => message.text !== text);
  messages.value = [...others, { id: nextId++, kind, text }].slice(-MAX_MESSAGES);
}

export function dismissMessage(id: number): void {
  messages.value = messages.peek().filter((message) => message.id !== id);
}

/** Shows what was thrown, unless the work was cancelled. `subject` names the file that it is about. */
export function showError(error: unknown, subject?: string): void {
  if (!(error instanceof CancelledError)) {
    showMessage("error", subject === undefined ? messageOf(error) : messageAbout(subject, error));
  }
}

/** Runs a task. If it fails, this shows why and returns null. */
export async function attempt<Result>(task: () => Promise<Result>, subject?: string): Promise<Result | null> {
  try {
    return await task();
  } catch (error) {
    showError(error, subject);
    return null;
  }
}

/** Shows the failures of one action as one message. */
export function showFailures(failures: readonly string[], introduction = ""): void {
  const shown = failures.slice(0, 3).join("; ");
  if (failures.length > 0) {
    showMessage(
      "error",
      introduction + (failures.length > 3 ? `${shown}; and ${failures.length - 3} more` : shown),
    );
  }
}
