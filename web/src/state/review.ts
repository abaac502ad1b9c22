/** The review of all inputs. It has a worker of its own, so the picture stays live meanwhile. */

import { computed, signal } from "@preact/signals";
import { download } from "../engine/download";
import { Emulator } from "../engine/emulator";
import { CancelledError, messageAbout, WorkerStoppedError } from "../engine/errors";
import type { ReviewResult } from "../engine/types";
import { closeSource, type Input, type InputEntry } from "./input-entry";
import { inputs } from "./inputs";
import { attempt, showFailures, showMessage } from "./messages";
import { frameCount } from "./playback";
import { optionsShown } from "./render-loop";
import { view, type View } from "./view";

/** A finished review. */
export interface Review {
  result: ReviewResult;
  /** The inputs that were reviewed. A place's `screen` is an index into this list. */
  screens: Input[];
  /** Why each of the other inputs could not be reviewed. */
  skipped: string[];
  usesPresentView: boolean;
}

/** How many of the inputs have been reviewed. */
export interface ReviewProgress {
  done: number;
  total: number;
}

/** A review with the worker that can still write its report. */
interface FinishedReview {
  review: Review;
  reviewer: Emulator;
  setup: View;
  fingerprint: string;
}

const TIME_LIMIT_SECONDS = 600;

/** These change only how the picture is shown, so the user can look at a finding without outdating the review. */
const DISPLAY_OPTIONS = ["zoom", "crop", "pursuit", "exposure", "adapt", "compare"];

/** The standard conditions set these themselves. */
const CONDITION_OPTIONS = ["angle", "ambient", "corner"];

const finished = signal<FinishedReview | null>(null);
let running: Emulator | null = null;

export const review = computed(() => finished.value?.review ?? null);

/** It is null unless a review is running. */
export const reviewProgress = signal<ReviewProgress | null>(null);

export const isWritingReport = signal(false);

/** Whether something that the review depends on has changed since it started. */
export const isReviewStale = computed(
  () =>
    finished.value !== null &&
    finished.value.fingerprint !== fingerprint(finished.value.review.usesPresentView),
);

/** Reviews all inputs, in the present view or in the standard conditions. It replaces a running review. */
export async function runReview(usesPresentView: boolean): Promise<void> {
  cancelReview();
  const reviewer = (running = new Emulator(TIME_LIMIT_SECONDS));
  reviewProgress.value = { done: 0, total: inputs.peek().length };
  await optionsShown();
  const outcome = await attempt(() => reviewInputs(reviewer, usesPresentView));
  if (running !== reviewer) {
    return;
  }
  running = null;
  if (outcome) {
    finished.peek()?.reviewer.close();
    finished.value = outcome;
  } else {
    reviewer.close();
  }
  reviewProgress.value = null;
}

/** Stops a running review. An earlier result stays. */
export function cancelReview(): void {
  running?.close();
  reviewProgress.value = running = null;
}

/** Forgets the review, and frees its worker. */
export function closeReview(): void {
  cancelReview();
  finished.peek()?.reviewer.close();
  finished.value = null;
}

/** Saves the finished review's HTML report. */
export async function downloadReport(): Promise<void> {
  const html = await writeReport();
  if (html !== null) {
    download("review.html", html, "text/html");
  }
}

/** Shows the report in a new tab. If the browser refuses the tab, as it may after a long wait, this saves it. */
export async function openReport(): Promise<void> {
  const html = await writeReport();
  if (html !== null && !window.open(URL.createObjectURL(new Blob([html], { type: "text/html" })))) {
    download("review.html", html, "text/html");
    showMessage("note", "The browser did not allow a new tab, so the report was saved as review.html.");
  }
}

async function writeReport(): Promise<string | null> {
  const last = finished.peek();
  if (!last || isWritingReport.peek()) {
    return null;
  }
  isWritingReport.value = true;
  const html = await attempt(async () => {
    const worker = await last.reviewer.withPanels(last.setup.panelSteps);
    return worker.call("reviewReport");
  }, "review.html");
  isWritingReport.value = false;
  return html;
}

/** Saves what `panelemu review --json` prints, which can serve as a baseline. */
export function downloadReviewJson(): void {
  const json = review.peek()?.result.json;
  if (json !== undefined) {
    download("review.json", json, "application/json");
  }
}

async function reviewInputs(reviewer: Emulator, usesPresentView: boolean): Promise<FinishedReview> {
  const setup = view.peek();
  const entries = inputs.peek();
  const startedWith = fingerprint(usesPresentView);
  const worker = await reviewer.withOptions(setup);
  await worker.call("beginReview", usesPresentView);
  const screens: Input[] = [];
  const skipped: string[] = [];
  for (const [index, entry] of entries.entries()) {
    try {
      await addScreen(reviewer, setup, entry);
      screens.push(entry);
    } catch (error) {
      // A new worker would not have the screens so far.
      if (error instanceof WorkerStoppedError) {
        throw new Error(messageAbout(entry.name, error), { cause: error });
      }
      skipped.push(messageAbout(entry.name, error));
    }
    if (running !== reviewer) {
      throw new CancelledError();
    }
    reviewProgress.value = { done: index + 1, total: entries.length };
  }
  showFailures(skipped, "Not reviewed: ");
  if (screens.length === 0) {
    throw new CancelledError();
  }
  const result = await worker.call("finishReview");
  return { review: { result, screens, skipped, usesPresentView }, reviewer, setup, fingerprint: startedWith };
}

/** A video on screen gives its present frame, and any other its first. */
async function addScreen(reviewer: Emulator, setup: View, entry: InputEntry): Promise<void> {
  const shown = view.peek();
  if (shown.input === entry) {
    await reviewer.addToReview({ ...setup, source: shown.source }, entry.name);
    return;
  }
  const source = await entry.open();
  try {
    await reviewer.addToReview({ ...setup, source }, entry.name);
  } finally {
    closeSource(entry, source);
  }
}

/** Returns a text that changes whenever a new review could give another result. */
function fingerprint(usesPresentView: boolean): string {
  const { models, userPanels, options } = view.value;
  const ignored = usesPresentView ? DISPLAY_OPTIONS : [...DISPLAY_OPTIONS, ...CONDITION_OPTIONS];
  return JSON.stringify([
    models.map((model) => userPanels.get(model)?.details.compactFile ?? model),
    Object.entries(options)
      .filter(([name]) => !ignored.includes(name))
      .sort(),
    inputs.value.map(({ id }) => id),
    frameCount.value,
  ]);
}
