import { dismissUncopiedText } from "../../state";
import { Dialog } from "../common/Dialog";

/** Shows a text that the browser would not put on the clipboard, so that the user can copy it. */
export function UncopiedTextDialog({ text }: { text: string }) {
  return (
    <Dialog title="Copy this text" onClose={dismissUncopiedText}>
      <p>The browser does not let this page use the clipboard. Please copy the text yourself.</p>
      <textarea
        class="uncopied-text"
        aria-label="Text to copy"
        rows={5}
        value={text}
        readOnly
        autofocus
        onFocus={({ currentTarget }) => currentTarget.select()}
      />
    </Dialog>
  );
}
