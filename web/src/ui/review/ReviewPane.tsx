import { cancelReview, isReviewStale, review, reviewProgress, type ReviewProgress } from "../../state";
import { Busy } from "../common/Busy";
import { Button } from "../common/Button";
import { Notice } from "../common/Notice";
import { reviewsPresentView, startReview } from "../pageState";
import { ReviewResults } from "./ReviewResults";

const CONDITIONS = [
  {
    isPresentView: false,
    name: "Standard conditions",
    help: "Head-on, from four sides, in a bright room, and the worst sample",
  },
  {
    isPresentView: true,
    name: "The present view",
    help: "Only the angle, the light and the sample that you have set",
  },
];

/** The review: its conditions, its progress, and what it has found. */
export function ReviewPane() {
  const progress = reviewProgress.value;
  return (
    <>
      <section class="group stack">
        <h2>What will be hard to read?</h2>
        <div class="presets" role="group" aria-label="Conditions of the review">
          {CONDITIONS.map(({ isPresentView, name }) => (
            <Button
              key={name}
              aria-pressed={isPresentView === reviewsPresentView.value}
              onClick={() => {
                reviewsPresentView.value = isPresentView;
                startReview();
              }}
            >
              {name}
            </Button>
          ))}
        </div>
        <p class="weak">
          {CONDITIONS.find((entry) => entry.isPresentView === reviewsPresentView.value)?.help}.
        </p>
        <StartButton isRunning={progress !== null} />
        {progress && <Progress {...progress} />}
      </section>
      {review.value && !progress && <ReviewResults {...review.value} />}
    </>
  );
}

function Progress({ done, total }: ReviewProgress) {
  if (total < 2) return <Busy>Reviewing…</Busy>;
  return (
    <>
      <Busy>
        Reviewing screen {Math.min(done + 1, total)} of {total}…
      </Busy>
      <progress class="review-progress" aria-label="Screens reviewed" max={total} value={done} />
    </>
  );
}

/** One button both starts and stops the review, so that it keeps the keyboard's focus. */
function StartButton({ isRunning }: { isRunning: boolean }) {
  const last = review.value;
  const isCurrent = !isReviewStale.value && last?.usesPresentView === reviewsPresentView.value;
  const startLabel = last ? "Review again" : "Start the review";
  return (
    <>
      <Button
        look={isCurrent || isRunning ? "plain" : "primary"}
        onClick={isRunning ? cancelReview : startReview}
      >
        {isRunning ? "Stop" : startLabel}
      </Button>
      {last && !isCurrent && !isRunning && (
        <Notice kind="warning">Something has changed, so the findings below are out of date.</Notice>
      )}
    </>
  );
}
