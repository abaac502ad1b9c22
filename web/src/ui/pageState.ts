/** What is open and chosen on the page. None of it changes the picture, and none of it is in a link. */

import { signal } from "@preact/signals";
import { motion, review, reviewProgress, runReview, setPlaying, type FindingRow } from "../state";

/** A dialog that the user has asked for. The list of panels chooses the panel for one slot. */
export type RequestedDialog = { kind: "panels"; slot: number } | { kind: "crop" } | { kind: "keys" };

export const requestedDialog = signal<RequestedDialog | null>(null);

export function closeRequestedDialog(): void {
  requestedDialog.value = null;
}

/** Whether the side bar shows the review in place of the controls. */
export const isReviewShown = signal(false);

/** Whether the next review is for the present view, and not for the standard conditions. */
export const reviewsPresentView = signal(false);

/** The finding that is highlighted on the picture, and which of its places. */
export const chosenFinding = signal<{ row: FindingRow; placeIndex: number } | null>(null);

/** Shows or hides the review. The first time, it also starts one. */
export function showReview(isShown: boolean): void {
  isReviewShown.value = isShown;
  if (isShown && !review.value && !reviewProgress.value) startReview();
}

/** Starts a review. A video is paused, because the findings are about one of its frames. */
export function startReview(): void {
  if (motion.value === "video") setPlaying(false);
  void runReview(reviewsPresentView.value);
}
