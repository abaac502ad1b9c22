import type { ComponentChildren } from "preact";

/** A spinner beside a few words that say what is being done. */
export function Busy({ children }: { children: ComponentChildren }) {
  return (
    <p class="busy" role="status">
      <span class="spinner" />
      <span>{children}</span>
    </p>
  );
}
