import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { editPanel, showMessage, type PanelValue } from "../../state";
import { capitalized } from "../common/text";
import { ValueFields } from "./ValueFields";
import { fromTexts, toTexts } from "./valueTexts";

/** One value of a panel: its meaning, its fields, and where it comes from. */
export function ValueRow({ slot, value }: { slot: number; value: PanelValue }) {
  // What was typed stays until the panel has accepted it, so an error loses nothing.
  const [typed, setTyped] = useState<string[] | null>(null);
  const [error, setError] = useState<string | null>(null);
  const id = useId();

  // If the form closes over a refused value, a message says so. Otherwise the user would think that it applies.
  const latest = useRef({ isOpen: true, error });
  const reportRefusal = (reason: string) => showMessage("error", `${value.key} was not changed: ${reason}`);
  latest.current.error = error;
  useLayoutEffect(
    () => () => {
      latest.current.isOpen = false;
      if (latest.current.error !== null) reportRefusal(latest.current.error);
    },
    [],
  );

  async function commit(texts: string[]) {
    setTyped(texts);
    try {
      await editPanel(slot, value.key, fromTexts(value.form, texts));
      setTyped((newest) => (newest === texts ? null : newest));
      setError(null);
    } catch (failure) {
      const message = failure instanceof Error ? failure.message : String(failure);
      // The row already shows the key.
      const reason = message.replace(`\`${value.key}\`: `, "");
      if (latest.current.isOpen) setError(reason);
      else reportRefusal(reason);
    }
  }

  // A value that is not stated is only a placeholder. Otherwise, editing one column would state the others.
  const stated = toTexts(value.form, value.status === "stated" ? value.value : null);
  return (
    <li class={`value-row value-${value.status}`}>
      <div>
        <code class="value-key">{value.key}</code>
        <p class="weak" id={`${id}-meaning`}>
          {value.meaning}
        </p>
      </div>
      <div>
        <ValueFields
          value={value}
          texts={typed ?? stated}
          isInvalid={error !== null}
          describedBy={`${id}-meaning ${id}-source ${id}-error`}
          onType={setTyped}
          onCommit={(texts) => void commit(texts)}
        />
        <p class="value-error" id={`${id}-error`} role={error === null ? undefined : "alert"}>
          {error}
        </p>
        <p class="value-source" id={`${id}-source`}>
          {describeSource(value)}
        </p>
      </div>
    </li>
  );
}

function describeSource({ status, source }: PanelValue): string {
  if (status === "stated") return `Source: ${source}`;
  if (status === "unknown") return "Unknown";
  const text = capitalized(source.toLowerCase().includes(status) ? source : `${status}: ${source}`);
  return status === "assumed" ? `* ${text}` : text;
}
