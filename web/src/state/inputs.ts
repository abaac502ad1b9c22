/** The list of inputs, and which of them is shown. */

import { computed, signal } from "@preact/signals";
import { CancelledError, messageAbout } from "../engine/errors";
import { builtInEntry, closeSource, findBuiltInEntry, type InputEntry } from "./input-entry";
import { attempt, showFailures } from "./messages";
import { changeView, FIRST_SCENE, view } from "./view";

/** What the user has opened, in order. */
const opened = signal<readonly InputEntry[]>([]);

export const currentInput = computed(() => view.value.input);

/** The user's inputs. A built-in scene is among them only while it is shown. */
export const inputs = computed(() =>
  opened.value.some(({ id }) => id === currentInput.value.id)
    ? opened.value
    : [...opened.value, currentInput.value],
);

/** The entry that is on its way to the screen. Only the newest request counts. */
let requested: { entry: InputEntry } | null = null;

/** Shows a built-in scene. The name may lack `scene:`. */
export async function showScene(name: string): Promise<void> {
  await attempt(() => showEntry(builtInEntry(name)));
}

/** Shows an input of the list. One that cannot be opened leaves the list, with a message. */
export async function showInput(id: number): Promise<void> {
  const entry = inputs.peek().find((input) => input.id === id) ?? findBuiltInEntry(id);
  if (entry === currentInput.peek()) {
    requested = null;
  } else if (entry) {
    showFailures(await showFirstThatOpens([entry]));
  }
}

/** Shows the next or the previous input. The last one is followed by the first. */
export async function stepInput(step: 1 | -1): Promise<void> {
  const list = inputs.peek();
  const from = list.indexOf(requested?.entry ?? currentInput.peek());
  const next = list.at((from + step) % list.length);
  if (next) {
    await showInput(next.id);
  }
}

/** Takes an input off the list. If it is shown, its neighbour or else the first scene takes its place. */
export async function removeInput(id: number): Promise<void> {
  const list = inputs.peek();
  const index = list.findIndex((input) => input.id === id);
  if (id === currentInput.peek().id) {
    const neighbours = [
      ...list.slice(index + 1),
      ...list.slice(0, index).reverse(),
      builtInEntry(FIRST_SCENE),
    ];
    showFailures(await showFirstThatOpens(neighbours));
  }
  remove((entry) => entry.id === id);
}

/** Adds entries and shows the first. They replace older ones of the same name. Returns the failures. */
export async function addInputs(entries: readonly InputEntry[]): Promise<string[]> {
  const failures = await showFirstThatOpens(entries);
  const added = entries.slice(failures.length);
  const names = new Set(added.map(({ name }) => name));
  remove(({ name }) => names.has(name));
  opened.value = [...opened.peek(), ...added];
  return failures;
}

/** Puts an entry in the place of the one with its id. */
export async function replaceInput(entry: InputEntry): Promise<void> {
  opened.value = opened.peek().map((old) => (old.id === entry.id ? entry : old));
  if (currentInput.peek().id === entry.id) {
    await attempt(() => showEntry(entry));
  }
}

/** Shows an entry, or fails and keeps what is shown. */
async function showEntry(entry: InputEntry): Promise<void> {
  const request = (requested = { entry });
  try {
    const source = await entry.open();
    await changeView((present) => {
      if (requested !== request) {
        throw new CancelledError();
      }
      return { ...present, input: entry, source };
    }).catch((error: unknown) => {
      closeSource(entry, source);
      throw error;
    });
  } finally {
    if (requested === request) {
      requested = null;
    }
  }
}

/** Tries the entries in order. There is one failure for each that was passed over. */
async function showFirstThatOpens(entries: readonly InputEntry[]): Promise<string[]> {
  const failures: string[] = [];
  for (const entry of entries) {
    try {
      await showEntry(entry);
      break;
    } catch (error) {
      if (error instanceof CancelledError) {
        break;
      }
      failures.push(messageAbout(entry.name, error));
      remove((other) => other === entry);
    }
  }
  return failures;
}

function remove(isUnwanted: (entry: InputEntry) => boolean): void {
  const unwanted = opened.peek().filter(isUnwanted);
  if (unwanted.length > 0) {
    opened.value = opened.peek().filter((entry) => !unwanted.includes(entry));
    unwanted.forEach((entry) => entry.onRemove?.());
  }
}
