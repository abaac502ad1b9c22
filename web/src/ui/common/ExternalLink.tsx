import type { ComponentChildren } from "preact";
import { Icon } from "./Icon";

/** A link that looks like a button, and opens in a new tab. */
export function ExternalLink({ url, children }: { url: string; children: ComponentChildren }) {
  return (
    <a class="button" href={url} target="_blank" rel="noopener">
      <Icon name="external" />
      {children}
    </a>
  );
}
