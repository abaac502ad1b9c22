import {
  datasheetBeingRead,
  displayChoice,
  panelFormSlot,
  panels,
  refusedDatasheet,
  sharing,
  uncopiedText,
} from "../../state";
import { Messages } from "../common/Messages";
import { CropDialog } from "../inputs/CropDialog";
import { requestedDialog } from "../pageState";
import { DisplayChoiceDialog, ReadingDatasheetDialog, RefusedDatasheetDialog } from "../panels/FileDialogs";
import { PanelChooser } from "../panels/PanelChooser";
import { PanelForm } from "../panels/PanelForm";
import { KeysDialog } from "./KeysDialog";
import { UncopiedTextDialog } from "./UncopiedTextDialog";

/** What lies over the page: the most urgent dialog, or else only the messages. */
export function Overlays() {
  if (uncopiedText.value !== null) return <UncopiedTextDialog text={uncopiedText.value} />;
  if (datasheetBeingRead.value !== null) return <ReadingDatasheetDialog name={datasheetBeingRead.value} />;
  if (refusedDatasheet.value) return <RefusedDatasheetDialog {...refusedDatasheet.value} />;
  if (displayChoice.value) return <DisplayChoiceDialog {...displayChoice.value} />;

  const slot = panelFormSlot.value;
  const panel = slot === null ? undefined : panels.value[slot];
  if (slot !== null && panel) return <PanelForm slot={slot} panel={panel} />;

  const requested = requestedDialog.value;
  if (requested?.kind === "panels") return <PanelChooser slot={requested.slot} />;
  if (requested?.kind === "crop" && sharing.value) return <CropDialog {...sharing.value} />;
  if (requested?.kind === "keys") return <KeysDialog />;
  return <Messages />;
}
