import { useEffect, useState } from "preact/hooks";
import { openTransfer } from "../../state";
import { Icon } from "../common/Icon";

/** Opens whatever is dropped or pasted anywhere on the page, and says so while files are dragged over it. */
export function DropTarget() {
  // Each element under the pointer reports its own entering and leaving, so they are counted.
  const [enteredCount, setEnteredCount] = useState(0);

  useEffect(() => {
    function open(event: Event, transfer: DataTransfer | null) {
      if (!transfer || isTextForField(event, transfer)) return;
      event.preventDefault();
      void openTransfer(transfer);
    }
    function count(step: number, { dataTransfer }: DragEvent) {
      if (dataTransfer?.types.includes("Files")) setEnteredCount((count) => Math.max(0, count + step));
    }
    function onDrop(event: DragEvent) {
      setEnteredCount(0);
      open(event, event.dataTransfer);
    }
    const stop = new AbortController();
    const { signal } = stop;
    document.addEventListener("dragenter", (event) => count(1, event), { signal });
    document.addEventListener("dragleave", (event) => count(-1, event), { signal });
    // Without this, the browser would leave the page and show the file itself.
    document.addEventListener("dragover", (event) => event.preventDefault(), { signal });
    document.addEventListener("drop", onDrop, { signal });
    document.addEventListener("paste", (event) => open(event, event.clipboardData), { signal });
    return () => stop.abort();
  }, []);

  if (enteredCount === 0) return null;
  return (
    <div class="drop-target">
      <div>
        <Icon name="download" />
        <h2>Drop to open</h2>
        <p>Pictures, SVGs and videos are shown on the panel.</p>
        <p>A datasheet, an EDID, a device tree or a panel file changes the panel.</p>
      </div>
    </div>
  );
}

function isTextForField({ target }: Event, transfer: DataTransfer): boolean {
  const fields = "textarea, input:is([type=text], [type=search], [type=number])";
  return target instanceof Element && target.matches(fields) && transfer.files.length === 0;
}
