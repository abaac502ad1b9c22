import { currentInput, isReviewStale, review, type Box } from "../../state";
import { placementIn } from "../common/geometry";
import { chosenFinding, isReviewShown } from "../pageState";

/** The boxes of the findings over the picture of the panel in `slot`, which shows the area `crop`. */
export function FindingBoxes({ slot, crop }: { slot: number; crop: Box }) {
  // The boxes of an outdated review could mark the wrong places.
  if (!isReviewShown.value || !review.value || isReviewStale.value) return null;
  const { result, screens } = review.value;
  const rows = result.panels[slot]?.rows.filter((row) => !row.isAboutScreen) ?? [];
  const chosen = chosenFinding.value;
  return (
    <div class="finding-boxes" aria-hidden="true">
      {rows.flatMap((row) =>
        row.places.map(({ screen, box }, index) => {
          if (screens[screen]?.id !== currentInput.value.id) return null;
          const isChosen = chosen?.row === row && chosen.placeIndex === index;
          return (
            <div
              key={`${row.number} ${index}`}
              class={isChosen ? "finding-box finding-box-chosen" : "finding-box"}
              style={placementIn(box, crop)}
            >
              <span class="finding-number">{row.number}</span>
            </div>
          );
        }),
      )}
    </div>
  );
}
