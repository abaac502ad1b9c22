import { useEffect, useRef, useState } from "preact/hooks";
import {
  choosePanel,
  openFiles,
  panels,
  searchPanels,
  startPanelByHand,
  type PanelSummary,
} from "../../state";
import { Button } from "../common/Button";
import { Dialog } from "../common/Dialog";
import { FileButton } from "../common/FileButton";
import { ARROW_DIRECTIONS } from "../common/geometry";
import { counted } from "../common/text";
import { closeRequestedDialog } from "../pageState";
import { AssumedOpticsBadge, Facts } from "./Facts";

/** The catalogue of panels, with a search. The panel that is chosen goes into `slot`. */
export function PanelChooser({ slot }: { slot: number }) {
  const [query, setQuery] = useState("");
  const found = useSearch(query);
  const list = useRef<HTMLUListElement>(null);
  const shown = panels.value[slot];

  function closeAnd(action: () => Promise<void>) {
    closeRequestedDialog();
    void action();
  }
  async function chooseFirst() {
    // The list may still be that of an earlier query.
    const [first] = await searchPanels(query);
    if (first) closeAnd(() => choosePanel(slot, first.model));
  }

  const footer = (
    <>
      <span class="panel-list-prompt weak">Not in the list?</span>
      <FileButton
        icon="folder"
        title="A datasheet, a panel file, an EDID, a device tree or a driver's timing"
        onFiles={(files) => closeAnd(() => openFiles(files, slot))}
      >
        Open a datasheet or panel file
      </FileButton>
      <Button onClick={() => closeAnd(() => startPanelByHand(slot))}>Type its values</Button>
    </>
  );
  return (
    <Dialog
      title={shown ? "Choose a panel" : "Choose a panel to compare"}
      size="large"
      footer={footer}
      onClose={closeRequestedDialog}
    >
      <input
        type="search"
        class="panel-search"
        aria-label="Search panels"
        placeholder="Try ESP32, 7in, 800x480 or IPS"
        autofocus
        value={query}
        onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        onKeyDown={({ key }) => {
          if (key === "Enter") void chooseFirst();
          if (key === "ArrowDown") list.current?.querySelector("button")?.focus();
        }}
      />
      <p class="row weak">
        <span role="status">{found && `${counted(found.length, "panel")} found`}</span>
        <span class="assumed push-right">* Assumed value</span>
      </p>
      {found?.length === 0 && (
        <p class="panel-list-empty">
          No panel fits this search. Try fewer words, or open a file that describes your panel.
        </p>
      )}
      <ul ref={list} class="panel-list" aria-label="Panels" onKeyDown={moveFocusWithArrows}>
        {found?.map((panel, index) => (
          <li key={panel.model}>
            {/* Tab passes the long list in one step, and the arrow keys move within it. */}
            <button
              type="button"
              tabIndex={index === 0 ? 0 : -1}
              aria-current={panel.model === shown?.model}
              onClick={() => closeAnd(() => choosePanel(slot, panel.model))}
            >
              <PanelEntry {...panel} />
            </button>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}

function PanelEntry({ name, origin, facts, hasRealOptics }: PanelSummary) {
  return (
    <>
      <span class="panel-entry-name">
        <strong class="truncated">{name}</strong> {!hasRealOptics && <AssumedOpticsBadge />}
      </span>{" "}
      <Facts facts={facts} />
      <span class="weak truncated">{origin}</span>
    </>
  );
}

/** The panels that fit the query, or null until the first answer has come. */
function useSearch(query: string): PanelSummary[] | null {
  const [found, setFound] = useState<PanelSummary[] | null>(null);
  useEffect(() => {
    let isLatest = true;
    void searchPanels(query).then((result) => {
      if (isLatest) setFound(result);
    });
    return () => {
      isLatest = false;
    };
  }, [query]);
  return found;
}

function moveFocusWithArrows(event: KeyboardEvent): void {
  const step = ARROW_DIRECTIONS[event.key]?.[1];
  if (!step || !(event.target instanceof Element)) return;
  event.preventDefault();
  const item = event.target.closest("li");
  (step > 0 ? item?.nextElementSibling : item?.previousElementSibling)?.querySelector("button")?.focus();
}
