import {
  describeAngle,
  dragViewingAngle,
  MAX_DRAGGED_DEGREES,
  setViewingAngle,
  stepViewingAngle,
  viewingAngle,
} from "../angle";
import { Button } from "../common/Button";
import { ARROW_DIRECTIONS, clamp, fractionIn, type Pair } from "../common/geometry";
import { NumberField } from "../common/NumberField";

const PRESETS: [name: string, angle: Pair][] = [
  ["Head-on", [0, 0]],
  ["From above", [0, 30]],
  ["From below", [0, -30]],
  ["From left", [-30, 0]],
  ["From right", [30, 0]],
];

/** The viewing angle: a pad on which the eye is dragged, two fields, and presets. */
export function AngleControls() {
  const [right, up] = viewingAngle();
  return (
    <div class="angle-controls">
      <EyePad angle={[right, up]} />
      <div class="angle-buttons">
        <NumberField
          label="Degrees to the right"
          prefix="Right"
          unit="°"
          value={right}
          onCommit={(degrees) => setViewingAngle([degrees, up])}
        />
        <NumberField
          label="Degrees up"
          prefix="Up"
          unit="°"
          value={up}
          onCommit={(degrees) => setViewingAngle([right, degrees])}
        />
        {PRESETS.map(([name, angle]) => (
          <Button
            key={name}
            aria-pressed={angle[0] === right && angle[1] === up}
            onClick={() => setViewingAngle(angle)}
          >
            {name}
          </Button>
        ))}
      </div>
    </div>
  );
}

/** A square that shows where the eye is. One unit of its drawing is one degree. */
function EyePad({ angle }: { angle: Pair }) {
  const edge = MAX_DRAGGED_DEGREES;
  function moveEye(pad: Element, event: PointerEvent) {
    const [x, y] = fractionIn(pad, event);
    dragViewingAngle([(2 * x - 1) * edge, (1 - 2 * y) * edge]);
  }
  return (
    <div
      class="eye-pad"
      role="application"
      aria-label={`Eye position: ${describeAngle(angle)}. The arrow keys move it.`}
      title="Drag the dot to move your eye around the panel. The rings are at 30° and 60°."
      tabIndex={0}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        moveEye(event.currentTarget, event);
      }}
      onPointerMove={(event) => {
        if (event.currentTarget.hasPointerCapture(event.pointerId)) moveEye(event.currentTarget, event);
      }}
      onKeyDown={(event) => {
        const direction = ARROW_DIRECTIONS[event.key];
        if (!direction) return;
        event.preventDefault();
        stepViewingAngle(direction);
      }}
    >
      <svg viewBox={`${-edge} ${-edge} ${2 * edge} ${2 * edge}`} aria-hidden="true">
        <path d="M-60 0H60M0-60V60" />
        <circle r="30" />
        <circle r="60" />
        <text y="-66">above</text>
        <text y="75">below</text>
        <text y="-66" transform="rotate(-90)">
          left
        </text>
        <text y="-66" transform="rotate(90)">
          right
        </text>
        <circle
          class="eye-pad-dot"
          cx={clamp(angle[0], -edge, edge)}
          cy={clamp(-angle[1], -edge, edge)}
          r="8"
        />
      </svg>
    </div>
  );
}
