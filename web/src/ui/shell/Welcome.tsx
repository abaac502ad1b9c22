import { useState } from "preact/hooks";
import { inputs } from "../../state";
import { IconButton } from "../common/Button";

/** Tells a new visitor what the page is for. It goes away once they have opened something of their own. */
export function Welcome() {
  const [isDismissed, setDismissed] = useState(false);
  if (isDismissed || inputs.value.some((input) => input.kind !== "built-in")) return null;
  return (
    <section class="welcome" aria-label="Welcome">
      <div>
        <h2>See your design as an LCD panel would show it</h2>
        <p>
          Open, drop or paste pictures, SVGs or a video. Or share a window, such as Figma, to see it live.{" "}
          <strong>Nothing leaves your machine.</strong>
        </p>
      </div>
      <IconButton icon="close" label="Hide the welcome" onClick={() => setDismissed(true)} />
    </section>
  );
}
