import { copyText, currentInput, showInput, type FindingRow, type Input } from "../../state";
import { Button } from "../common/Button";
import { chosenFinding } from "../pageState";
import { panTo } from "../stage/zoom";

/** One entry in the list of findings. Choosing it highlights its worst place, and then each further one. */
export function FindingCard({ row, screens }: { row: FindingRow; screens: Input[] }) {
  const placeIndex = chosenFinding.value?.row === row ? chosenFinding.value.placeIndex : null;
  const [foreground, background] = row.colors;

  function chooseNextPlace() {
    const nextIndex = placeIndex === null ? 0 : placeIndex + 1;
    const place = row.places[nextIndex];
    chosenFinding.value = place ? { row, placeIndex: nextIndex } : null;
    if (!place) return;
    const screen = screens[place.screen];
    if (screen && screen.id !== currentInput.value.id) void showInput(screen.id);
    if (!row.isAboutScreen) panTo(place.box);
  }

  const isStepping = placeIndex !== null && row.places.length > 1;
  return (
    <li class="finding">
      <button
        type="button"
        class="finding-summary"
        title={`${row.explanation} Click to see it on the picture, and again for its next place.`}
        aria-pressed={placeIndex !== null}
        onClick={chooseNextPlace}
      >
        <span class="finding-line">
          <span class="finding-number">{row.number}</span> <strong>{row.title}</strong>{" "}
          <span class="weak truncated push-right">
            {isStepping ? `${placeIndex + 1} of ${row.places.length}` : row.countText}
          </span>
        </span>{" "}
        <span class="finding-line">
          <Swatch foreground={foreground} background={background} />
          <code>
            {foreground} on {background}
          </code>
        </span>{" "}
        <span>
          Contrast <strong>{row.panelRatio}</strong>{" "}
          <span class="weak">({row.sourceRatio} in the source)</span>
          {row.condition && <span class="finding-condition weak"> Worst case: {row.condition}</span>}
        </span>
        {(placeIndex !== null || row.isAboutScreen) && <span class="weak">{row.explanation}</span>}
      </button>
      {!row.isAboutScreen && <Suggestion color={row.suggestion} background={background} />}
    </li>
  );
}

function Suggestion({ color, background }: { color: string | null; background: string }) {
  if (color === null) return <p class="finding-suggestion weak">No one colour fixes all its places.</p>;
  return (
    <p class="finding-suggestion finding-line">
      <Swatch foreground={color} background={background} />
      <span>
        Try <code>{color}</code>
      </span>
      <span class="push-right" />
      <Button
        look="quiet"
        icon="copy"
        aria-label={`Copy ${color}`}
        onClick={() => void copyText(color, `Copied ${color}`)}
      >
        Copy
      </Button>
    </p>
  );
}

/** A sample of letters and a solid patch in one colour, on another. */
function Swatch({ foreground, background }: { foreground: string; background: string }) {
  return (
    <span class="swatch" style={{ color: foreground, backgroundColor: background }} aria-hidden="true">
      Aa
    </span>
  );
}
