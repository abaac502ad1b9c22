import {
  compareWithSource,
  isComparingWithSource,
  panels,
  removePanel,
  showPanelForm,
  type PanelDetails,
} from "../../state";
import { Button } from "../common/Button";
import { requestedDialog } from "../pageState";
import { AssumedOpticsBadge, Facts } from "./Facts";

/** The panels that are shown, and the ways to compare one with another or with the source. */
export function ShownPanels() {
  const isAlone = panels.value.length < 2;
  return (
    <>
      {panels.value.map((panel, slot) => (
        <PanelCard key={slot} slot={slot} panel={panel} canBeRemoved={!isAlone} />
      ))}
      <div class="control-row" role="group" aria-label="Compare">
        <span>Compare with</span>
        <div class="presets">
          <Button
            aria-label="Compare with the source"
            title="Show your original beside the panel (v)"
            aria-pressed={isComparingWithSource.value}
            onClick={() => void compareWithSource(!isComparingWithSource.value)}
          >
            The source
          </Button>
          <Button
            aria-label="Compare with another panel"
            title="Show another panel beside this one"
            aria-pressed={!isAlone}
            onClick={() => {
              if (isAlone) requestedDialog.value = { kind: "panels", slot: 1 };
              else void removePanel(1);
            }}
          >
            Another panel
          </Button>
        </div>
      </div>
    </>
  );
}

function PanelCard({
  slot,
  panel,
  canBeRemoved,
}: {
  slot: number;
  panel: PanelDetails;
  canBeRemoved: boolean;
}) {
  return (
    <div class="panel-card" role="group" aria-label={panel.name}>
      <div class="panel-card-name">
        <h3 class="truncated" title={panel.name}>
          {panel.name}
        </h3>
        {!panel.hasRealOptics && <AssumedOpticsBadge />}
      </div>
      <Facts facts={panel.facts} />
      <div class="row">
        <Button
          title="Choose another panel, or open your panel's datasheet"
          onClick={() => (requestedDialog.value = { kind: "panels", slot })}
        >
          Change
        </Button>
        <Button title="See each value with its source, and correct it" onClick={() => showPanelForm(slot)}>
          Specification
        </Button>
        {canBeRemoved && (
          <Button look="quiet" title="Stop showing this panel" onClick={() => void removePanel(slot)}>
            Remove
          </Button>
        )}
      </div>
    </div>
  );
}
