import { isUpdating, options, setOption } from "../../state";
import { describeAngle, viewingAngle } from "../angle";
import { Button, IconButton } from "../common/Button";
import { Icon } from "../common/Icon";
import { FOLLOW_MOTION } from "../controls/numberControls";
import {
  currentZoom,
  fittingZoom,
  isZoomed,
  nextZoom,
  showsStripes,
  stepZoom,
  SUBPIXEL_ZOOM,
  zoomTo,
  zoomToFit,
} from "./zoom";

/** Below this scale, the browser drops thin lines when it makes the picture smaller. */
const MIN_SCALE_FOR_THIN_TEXT = 0.7;

/** The bar under the pictures: the angle, what dragging does, the zoom, and the switch that scrolls. */
export function StageBar() {
  const isScrolling = FOLLOW_MOTION.option in options.value;
  return (
    <div class="bar stage-bar">
      <p class="stage-bar-hint">
        <Icon name="eye" />
        {isUpdating.value && (
          <span class="spinner-late" title="The picture is being updated">
            <span class="spinner" />
          </span>
        )}
        <span class="stage-bar-angle" aria-live="polite">
          {describeAngle(viewingAngle())}
        </span>
        <span class="weak truncated">{hint()}</span>
      </p>
      <div class="stage-bar-buttons">
        <Button
          look="quiet"
          title="Scroll the content and follow it with the eye, to see how it smears"
          aria-pressed={isScrolling}
          onClick={() => setOption(FOLLOW_MOTION.option, isScrolling ? null : String(FOLLOW_MOTION.initial))}
        >
          Scroll
        </Button>
        <ZoomButtons />
      </div>
    </div>
  );
}

/** The zoom that the user sees, which is not 1 where the whole panel is fitted to the stage. */
function shownZoom(): number {
  return isZoomed() ? currentZoom() : fittingZoom();
}

function hint(): string {
  if (showsStripes()) return "Drag to pan. Stripes make it darker.";
  if (isZoomed()) return "Drag to pan. Hold Shift to change the angle.";
  const isTooSmall = fittingZoom() * devicePixelRatio < MIN_SCALE_FOR_THIN_TEXT;
  return isTooSmall ? "Drag for the angle. Zoom in for thin text." : "Drag the picture to change the angle.";
}

function ZoomButtons() {
  return (
    <div class="zoom-buttons" role="group" aria-label="Zoom">
      <Button look="quiet" title="Fit the whole panel (0)" aria-pressed={!isZoomed()} onClick={zoomToFit}>
        Fit
      </Button>
      <Button
        look="quiet"
        title="Zoom in until the red, green and blue stripes of each pixel show"
        aria-pressed={currentZoom() === SUBPIXEL_ZOOM}
        onClick={() => zoomTo(SUBPIXEL_ZOOM)}
      >
        Subpixels
      </Button>
      <IconButton icon="minus" label="Zoom out" aria-disabled={!isZoomed()} onClick={() => stepZoom(-1)} />
      <span class="zoom-value weak">{Math.round(shownZoom() * 100)} %</span>
      <IconButton
        icon="plus"
        label="Zoom in"
        aria-disabled={nextZoom(1) === undefined}
        onClick={() => stepZoom(1)}
      />
    </div>
  );
}
