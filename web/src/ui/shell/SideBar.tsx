import { Icon } from "../common/Icon";
import { Controls } from "../controls/Controls";
import { isReviewShown, showReview } from "../pageState";
import { ReviewPane } from "../review/ReviewPane";

/** The column beside the picture. It shows either the controls or the review. */
export function SideBar() {
  const isReview = isReviewShown.value;
  return (
    <div class="side-bar">
      <div class="side-bar-switch" role="group" aria-label="Side bar">
        <button type="button" aria-pressed={!isReview} onClick={() => showReview(false)}>
          Controls
        </button>
        <button
          type="button"
          aria-pressed={isReview}
          title="Find what will be hard to read on this panel"
          onClick={() => showReview(true)}
        >
          Review
        </button>
      </div>
      {/* Both stay in the page, so that each keeps its scroll position and its open groups. */}
      <div class="side-bar-content" hidden={isReview}>
        <Controls />
      </div>
      <div class="side-bar-content" hidden={!isReview}>
        <ReviewPane />
      </div>
      <p class="privacy weak">
        <Icon name="lock" />
        Nothing leaves your machine.
        <a class="push-right" href="./licenses.txt" target="_blank" rel="noopener">
          Licences
        </a>
      </p>
    </div>
  );
}
