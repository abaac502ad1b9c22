import type { ComponentChildren } from "preact";
import { options, panels, resetOptions } from "../../state";
import { Button } from "../common/Button";
import { Icon } from "../common/Icon";
import { ShownPanels } from "../panels/ShownPanels";
import { AmbientControls } from "./AmbientControls";
import { AngleControls } from "./AngleControls";
import {
  ADAPTATION,
  COLOR_DEPTH,
  COLOR_VISION,
  COVER_GLASS,
  DITHER,
  PANEL_SAMPLE,
  ROTATION,
  SCALING,
} from "./choiceControls";
import { BRIGHTNESS, DISTANCE, EXPOSURE, FOLLOW_MOTION, TEMPERATURE } from "./numberControls";
import { BackgroundRow, ChoiceRow, NumberRow, OptionalNumberRow } from "./Rows";

/** All controls, in the same groups as in the desktop window. */
export function Controls() {
  const hasOwnCover = panels.value.some(({ values }) =>
    values.some(({ key, value }) => key === "cover" && typeof value === "string" && value !== "none"),
  );
  return (
    <>
      <section class="group stack">
        <h2>Panel</h2>
        <ShownPanels />
        <ChoiceRow {...ROTATION} />
        <ChoiceRow {...PANEL_SAMPLE} />
        <NumberRow {...BRIGHTNESS} />
      </section>
      <section class="group stack">
        <h2>Viewing angle and light</h2>
        <AngleControls />
        <AmbientControls />
        <ChoiceRow {...COVER_GLASS} presentDefault={hasOwnCover ? "" : "none"} />
      </section>
      <FoldedGroup title="Eye and exposure" controls={[COLOR_VISION, DISTANCE, ADAPTATION, EXPOSURE]}>
        <ChoiceRow {...COLOR_VISION} />
        <OptionalNumberRow {...DISTANCE} />
        <ChoiceRow {...ADAPTATION} />
        <NumberRow {...EXPOSURE} />
      </FoldedGroup>
      <FoldedGroup title="Content" controls={[SCALING, { option: "background" }, COLOR_DEPTH, DITHER]}>
        <ChoiceRow {...SCALING} />
        <BackgroundRow />
        <ChoiceRow {...COLOR_DEPTH} />
        <ChoiceRow {...DITHER} />
      </FoldedGroup>
      <FoldedGroup title="Motion" controls={[FOLLOW_MOTION, TEMPERATURE]}>
        <OptionalNumberRow {...FOLLOW_MOTION} />
        <NumberRow {...TEMPERATURE} />
      </FoldedGroup>
      <div class="group">
        <Button title="Your panels and inputs stay" onClick={resetOptions}>
          Reset all controls
        </Button>
      </div>
    </>
  );
}

/** A folded group's title, the controls that it counts, and their rows. */
interface FoldedGroupProps {
  title: string;
  controls: { option: string }[];
  children: ComponentChildren;
}

/** A group that is folded at first. It counts its changed controls, so that a hidden one is not forgotten. */
function FoldedGroup({ title, controls, children }: FoldedGroupProps) {
  const changedCount = controls.filter(({ option }) => option in options.value).length;
  return (
    <details class="folded-group">
      <summary>
        <h2>{title}</h2>
        <span class="weak push-right">{changedCount > 0 && `${changedCount} changed`}</span>
        <Icon name="down" />
      </summary>
      <div class="stack">{children}</div>
    </details>
  );
}
