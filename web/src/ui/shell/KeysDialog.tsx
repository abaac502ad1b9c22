import { Dialog } from "../common/Dialog";
import { closeRequestedDialog } from "../pageState";
import { KEY_HELP } from "./shortcuts";

/** The list of keys. */
export function KeysDialog() {
  return (
    <Dialog title="Keys" onClose={closeRequestedDialog}>
      <dl class="keys">
        {KEY_HELP.map(([keys, action]) => (
          <div key={action}>
            <dt>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{action}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
