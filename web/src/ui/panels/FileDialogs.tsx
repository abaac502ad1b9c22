/** The dialogs that opening a panel's file can lead to. */

import {
  chooseDisplay,
  dismissRefusedDatasheet,
  startPanelByHand,
  stopReadingDatasheet,
  type DisplayChoice,
  type RefusedDatasheet,
} from "../../state";
import { Busy } from "../common/Busy";
import { Button } from "../common/Button";
import { Dialog } from "../common/Dialog";
import { ExternalLink } from "../common/ExternalLink";
import { Notice } from "../common/Notice";

/** Shown while a PDF is read. */
export function ReadingDatasheetDialog({ name }: { name: string }) {
  const footer = <Button onClick={stopReadingDatasheet}>Stop</Button>;
  return (
    <Dialog title="Reading the datasheet" footer={footer} onClose={stopReadingDatasheet}>
      <Busy>Looking for the panel's specifications in {name}…</Busy>
    </Dialog>
  );
}

/** Says why a PDF gave no panel, and offers to type the values beside it. */
export function RefusedDatasheetDialog({ message, url, page, slot }: RefusedDatasheet) {
  const footer = (
    <>
      <Button look="primary" autofocus onClick={() => void startPanelByHand(slot)}>
        Type its values
      </Button>
      <ExternalLink url={url}>{page === null ? "Open the PDF" : `Open the PDF at page ${page}`}</ExternalLink>
    </>
  );
  return (
    <Dialog title="This PDF gave no panel" footer={footer} onClose={dismissRefusedDatasheet}>
      <Notice kind="warning">
        <p role="alert">{message}</p>
      </Notice>
      <p>Your panel has not changed. If you can read the values in the PDF, you can type them into a form.</p>
    </Dialog>
  );
}

/** Asks which of the displays in one file is meant. */
export function DisplayChoiceDialog({ message, numbers }: DisplayChoice) {
  const buttons = numbers.map((number) => (
    <Button key={number} onClick={() => void chooseDisplay(number)}>
      Display #{number}
    </Button>
  ));
  return (
    <Dialog title="Choose a display" onClose={() => void chooseDisplay(null)}>
      <Notice kind="info">{message}</Notice>
      <div class="row">{buttons}</div>
    </Dialog>
  );
}
