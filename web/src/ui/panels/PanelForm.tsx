import { useState } from "preact/hooks";
import { datasheetUrl, downloadPanelFile, showPanelForm, type PanelDetails } from "../../state";
import { Button } from "../common/Button";
import { Dialog } from "../common/Dialog";
import { ExternalLink } from "../common/ExternalLink";
import { Icon } from "../common/Icon";
import { Notes } from "../common/Notes";
import { Notice } from "../common/Notice";
import { useMediaQuery } from "../common/useMediaQuery";
import { ValueRow } from "./ValueRow";

/** The width from which a datasheet fits beside the form. */
const ROOM_FOR_DATASHEET = "(width >= 68rem)";

/** Asks the browser's PDF viewer to hide its thumbnails, and to fill the width with the page. */
const VIEWER_SETTINGS = "navpanes=0&pagemode=none&view=FitH";

/** A panel's specification as a form: each value with its source, and its datasheet beside it. */
export function PanelForm({ slot, panel }: { slot: number; panel: PanelDetails }) {
  const [page, setPage] = useState(panel.picturedPages[0]);
  const url = datasheetUrl(panel.model, page);
  const hasRoom = useMediaQuery(ROOM_FOR_DATASHEET);
  const showsDatasheet = url !== null && navigator.pdfViewerEnabled && hasRoom;
  const close = () => showPanelForm(null);
  const footer = (
    <>
      <Button icon="download" onClick={() => downloadPanelFile(slot)}>
        Download the panel file
      </Button>
      {url !== null && page === undefined && <ExternalLink url={url}>Open the PDF</ExternalLink>}
      <span class="push-right" />
      <Button look="primary" onClick={close}>
        Done
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Specification of ${panel.name}`}
      size={showsDatasheet ? "full" : "large"}
      footer={footer}
      onClose={close}
    >
      <div class="panel-form">
        <div class="panel-form-values stack">
          <p>
            Correct or complete any value, and the picture follows. Empty a field to have it assumed again.{" "}
            <span class="assumed">Assumed values are amber and have a star.</span>
          </p>
          {url !== null && <PicturedPages panel={panel} onShow={showsDatasheet ? setPage : null} />}
          <Notes notes={panel.notes} />
          <ValueList slot={slot} panel={panel} isMain />
          <details class="folded-group">
            <summary>
              <h3>More values</h3>
              <span class="weak push-right">Gamma, timing and others</span>
              <Icon name="down" />
            </summary>
            <ValueList slot={slot} panel={panel} isMain={false} />
          </details>
        </div>
        {/* A PDF viewer ignores a change of the page in its address, so each page gets a new frame. */}
        {showsDatasheet && (
          <iframe
            key={url}
            class="datasheet"
            title="The datasheet"
            src={`${url}${url.includes("#") ? "&" : "#"}${VIEWER_SETTINGS}`}
          />
        )}
      </div>
    </Dialog>
  );
}

function ValueList({ slot, panel, isMain }: { slot: number; panel: PanelDetails; isMain: boolean }) {
  const values = panel.values.filter((value) => value.isMain === isMain);
  return (
    <ul>
      {values
        .filter((value) => value.form !== "fixed" || value.text !== "")
        .map((value) => (
          <ValueRow key={value.key} slot={slot} value={value} />
        ))}
    </ul>
  );
}

/** Leads to the pages whose tables are pictures. `onShow` turns the datasheet beside the form to a page. */
function PicturedPages({ panel, onShow }: { panel: PanelDetails; onShow: ((page: number) => void) | null }) {
  const pages = panel.picturedPages;
  if (pages.length === 0) return null;
  return (
    <Notice kind="warning">
      <div class="stack">
        <p>A table in this datasheet is a picture, which cannot be read. Please type its values below.</p>
        {pages.map((page) => (
          <div key={page} class="row">
            {onShow && pages.length > 1 && <Button onClick={() => onShow(page)}>Show page {page}</Button>}
            <ExternalLink url={datasheetUrl(panel.model, page) ?? ""}>
              Open the PDF at page {page}
            </ExternalLink>
          </div>
        ))}
      </div>
    </Notice>
  );
}
