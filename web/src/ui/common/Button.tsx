import type { ButtonHTMLAttributes } from "preact";
import { Icon, type IconName } from "./Icon";

/** A button's own attributes, with its icon and how much it stands out. */
interface ButtonProps extends Omit<ButtonHTMLAttributes, "class" | "icon"> {
  icon?: IconName;
  look?: "plain" | "primary" | "quiet";
}

/** A button with text, and optionally an icon before it. */
export function Button({ icon, look = "plain", children, ...attributes }: ButtonProps) {
  return (
    <button type="button" class={`button button-${look}`} {...attributes}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** A button that shows only an icon. The label is its tooltip and its name for screen readers. */
export function IconButton({ icon, label, ...attributes }: ButtonProps & { icon: IconName; label: string }) {
  return (
    <button
      type="button"
      class="button button-quiet button-icon"
      aria-label={label}
      title={label}
      {...attributes}
    >
      <Icon name={icon} />
    </button>
  );
}
