import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Icon, type IconName } from "./Icon";

/** A button that opens a list of `MenuItem`s. Choosing one, Escape, or going elsewhere closes the list. */
export function Menu({
  label,
  icon,
  children,
}: {
  label: string;
  icon: IconName;
  children: ComponentChildren;
}) {
  const details = useRef<HTMLDetailsElement>(null);

  function closeAndFocusButton() {
    details.current?.removeAttribute("open");
    details.current?.querySelector("summary")?.focus();
  }

  useEffect(() => {
    function closeIfOutside({ target }: Event) {
      if (target instanceof Node && !details.current?.contains(target)) {
        details.current?.removeAttribute("open");
      }
    }
    document.addEventListener("pointerdown", closeIfOutside);
    document.addEventListener("focusin", closeIfOutside);
    return () => {
      document.removeEventListener("pointerdown", closeIfOutside);
      document.removeEventListener("focusin", closeIfOutside);
    };
  }, []);

  return (
    <details
      ref={details}
      class="menu"
      onKeyDown={(event) => {
        if (event.key === "Escape") closeAndFocusButton();
      }}
    >
      <summary class="button button-plain">
        <Icon name={icon} />
        {label}
        <Icon name="down" />
      </summary>
      <ul class="menu-list" onClick={closeAndFocusButton}>
        {children}
      </ul>
    </details>
  );
}

/** What an entry of a menu shows and does. */
interface MenuItemProps {
  label: string;
  description: string;
  onChoose: () => void;
}

/** One entry of a `Menu`. */
export function MenuItem({ label, description, onChoose }: MenuItemProps) {
  return (
    <li>
      <button type="button" class="menu-item" onClick={onChoose}>
        {label} <span class="weak">{description}</span>
      </button>
    </li>
  );
}
