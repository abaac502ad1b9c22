import { useEffect, useRef } from "preact/hooks";
import { currentInput, inputs, removeInput, showInput, type InputKind } from "../../state";
import { IconButton } from "../common/Button";
import { Icon, type IconName } from "../common/Icon";

const ICONS: Partial<Record<InputKind, IconName>> = { video: "play", share: "window" };

/** The list of the open inputs, if there are several. */
export function InputStrip() {
  const strip = useRef<HTMLUListElement>(null);
  const currentId = currentInput.value.id;
  useEffect(() => {
    // `scrollIntoView` would scroll the page too.
    const item = strip.current?.querySelector<HTMLElement>(".input-current");
    if (item)
      strip.current?.scrollTo(item.offsetLeft - (strip.current.clientWidth - item.clientWidth) / 2, 0);
  }, [currentId]);

  if (inputs.value.length < 2) return null;
  return (
    <ul ref={strip} class="bar input-strip" aria-label="Inputs">
      {inputs.value.map(({ id, name, kind }) => (
        <li key={id} class={id === currentId ? "input-current" : undefined}>
          <button
            type="button"
            class="input-name"
            title={name}
            aria-current={id === currentId}
            onClick={() => void showInput(id)}
          >
            <Icon name={ICONS[kind] ?? "picture"} />
            <span class="truncated">{name}</span>
          </button>
          <IconButton icon="close" label={`Remove ${name}`} onClick={() => void removeInput(id)} />
        </li>
      ))}
    </ul>
  );
}
