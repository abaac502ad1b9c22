import type { ComponentChildren } from "preact";
import { Icon, type IconName } from "./Icon";

/** How serious a notice is. */
export type NoticeKind = "info" | "warning" | "error";

const ICONS: Record<NoticeKind, IconName> = {
  info: "info",
  warning: "warning",
  error: "warning",
};

/** A few words in a coloured box, with an icon so that the colour is not the only sign. */
export function Notice({ kind, children }: { kind: NoticeKind; children: ComponentChildren }) {
  return (
    <div class={`notice notice-${kind}`}>
      <Icon name={ICONS[kind]} />
      <div class="notice-text">{children}</div>
    </div>
  );
}
