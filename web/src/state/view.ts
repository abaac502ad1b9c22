/**
 * What is on screen. The view changes only after its picture has been made, so a bad file, a bad value or a crash
 * always leaves a view that is known to work.
 */

import { batch, signal } from "@preact/signals";
import { Emulator, type EmulatorSetup } from "../engine/emulator";
import { messageOf, WorkerStoppedError } from "../engine/errors";
import type { PreviewMethods, Timing } from "../engine/preview-worker";
import { RefreshClock } from "../engine/refresh-clock";
import { sceneSource } from "../engine/source";
import type { PanelDetails } from "../engine/types";
import type { WorkerClient } from "../engine/worker-client";
import { showFrame } from "./canvases";
import { builtInEntry, closeSource, type InputEntry } from "./input-entry";

/** A panel from the user's file, link or edits. */
export interface UserPanel {
  details: PanelDetails;
  /** The blob URL of the PDF that it comes from. */
  datasheetUrl: string | null;
}

/** The panels, the options and the input of a picture. */
export interface View extends EmulatorSetup {
  input: InputEntry;
  /** The user's panels by their `model`, whether they are shown or not. */
  userPanels: ReadonlyMap<string, UserPanel>;
}

/** Makes the next view from the present one. */
export type ViewChange = (view: View) => View | Promise<View>;

/** A 7 inch TN panel with stated primaries. A dark interface on it changes strongly with the angle. */
export const FIRST_MODEL = "UE070WV-RB40-A092A";
export const FIRST_SCENE = "scene:dark-ui";

const TIME_LIMIT_SECONDS = 60;

export const view = signal<View>({
  panelSteps: [],
  userPanels: new Map(),
  models: [FIRST_MODEL],
  options: {},
  input: builtInEntry(FIRST_SCENE),
  source: sceneSource(FIRST_SCENE),
});

/** The one or two panels that are shown. */
export const panels = signal<readonly PanelDetails[]>([]);

/** Whether further refreshes would leave the picture as it is. */
export const isSettled = signal(true);

/** Only a `ViewChange` or a task of `inTurn` may use the emulator. */
export const emulator = new Emulator(TIME_LIMIT_SECONDS);

export const clock = new RefreshClock();

let queue: Promise<unknown> = Promise.resolve();

/** Runs a task after those that were started before it. If it fails, the present view is made again. */
export function inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
  const result = queue.then(task);
  // If that fails too, the task's own error is the one to report.
  queue = result.catch(() => show(view.peek())).catch(() => undefined);
  return result;
}

/** Asks the worker something that does not change the view. */
export function ask<Result>(
  question: (worker: WorkerClient<PreviewMethods>) => Promise<Result>,
): Promise<Result> {
  return inTurn(async () => question(await emulator.withOptions(view.peek())));
}

/** Shows the changed view, or fails and keeps the present one. Without a timing, the picture is a still. */
export function changeView(change: ViewChange, timing?: Timing): Promise<void> {
  return inTurn(async () => show(await change(view.peek()), timing));
}

/** Makes as many of the changes as are accepted, and returns why the others were not. */
export async function changeEach(changes: readonly ViewChange[], timing?: Timing): Promise<string[]> {
  try {
    await changeView(async (next) => {
      for (const change of changes) {
        next = await change(next);
      }
      return next;
    }, timing);
    return [];
  } catch (error) {
    return changes.length > 1 ? changeOneByOne(changes) : [messageOf(error)];
  }
}

async function changeOneByOne(changes: readonly ViewChange[]): Promise<string[]> {
  const failures = new Map<ViewChange, unknown>();
  for (const change of changes) {
    await changeView(change).catch((error: unknown) => failures.set(change, error));
  }
  // A change may depend on a later one, as a large zoom does on a small crop. So the refused ones get a second try.
  for (const [change, error] of failures) {
    if (!(error instanceof WorkerStoppedError)) {
      await changeView(change).then(
        () => failures.delete(change),
        () => undefined,
      );
    }
  }
  return [...new Set([...failures.values()].map(messageOf))];
}

async function show(next: View, timing?: Timing): Promise<void> {
  const previous = view.peek();
  const isNewSource = next.source !== previous.source;
  const seconds = isNewSource ? 0 : clock.seconds;
  const frame = await emulator.render(next, timing ?? { seconds, refreshes: "settled" });
  const hasSamePanels = next.models === previous.models && next.panelSteps === previous.panelSteps;
  const details = hasSamePanels && panels.peek().length > 0 ? panels.peek() : await describePanels(next);
  batch(() => {
    showFrame(frame);
    view.value = next;
    panels.value = details;
    isSettled.value = frame.isSettled;
  });
  if (isNewSource) {
    clock.seconds = 0;
    closeSource(previous.input, previous.source);
  }
}

async function describePanels({ models, panelSteps }: View): Promise<PanelDetails[]> {
  const worker = await emulator.withPanels(panelSteps);
  return Promise.all(models.map((model) => worker.call("describePanel", model)));
}
