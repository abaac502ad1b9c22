import { useEffect, useRef } from "preact/hooks";
import { setSharingCrop, type Box, type Sharing, type Size } from "../../state";
import { Button } from "../common/Button";
import { Dialog } from "../common/Dialog";
import { clamp, fractionIn, placementIn, type Pair } from "../common/geometry";
import { NumberField } from "../common/NumberField";
import { closeRequestedDialog } from "../pageState";

/** The names of a box's four numbers. */
const FIELD_NAMES = ["Left", "Top", "Width", "Height"] as const;
/** A smaller rectangle is a click, and not a crop. */
const MIN_DRAGGED_SIDE = 8;

/** Lets the user choose the part of a shared window that is shown, by dragging or by typing. */
export function CropDialog({ stream, size, crop }: Sharing) {
  const box: Box = crop ?? [0, 0, ...size];
  function setNumber(index: number, value: number) {
    const changed: Box = [...box];
    changed[index] = Math.round(value);
    setSharingCrop(keptInside(changed, size));
  }
  const footer = (
    <>
      <Button onClick={() => setSharingCrop(null)}>Use the whole window</Button>
      <span class="push-right" />
      <Button look="primary" onClick={closeRequestedDialog}>
        Done
      </Button>
    </>
  );
  return (
    <Dialog title="Crop to your design" size="wide" footer={footer} onClose={closeRequestedDialog}>
      <p>Drag a rectangle around your design, or type its place. Only that part is shown on the panel.</p>
      <CropArea stream={stream} size={size} crop={crop} />
      <div class="crop-fields">
        {FIELD_NAMES.map((name, index) => (
          <NumberField
            key={name}
            label={name}
            prefix={name}
            unit="px"
            value={box[index] ?? 0}
            onCommit={(value) => setNumber(index, value)}
          />
        ))}
      </div>
    </Dialog>
  );
}

/** The live window, on which a rectangle can be dragged. */
function CropArea({ stream, size, crop }: Sharing) {
  const video = useRef<HTMLVideoElement>(null);
  const dragStart = useRef<Pair | null>(null);
  useEffect(() => {
    if (video.current) video.current.srcObject = stream;
  }, [stream]);

  function pixelUnder(area: Element, event: PointerEvent): Pair {
    const [x, y] = fractionIn(area, event);
    return [Math.round(clamp(x, 0, 1) * size[0]), Math.round(clamp(y, 0, 1) * size[1])];
  }
  function dragTo([x, y]: Pair) {
    if (!dragStart.current) return;
    const [startX, startY] = dragStart.current;
    const [width, height] = [Math.abs(x - startX), Math.abs(y - startY)];
    if (Math.min(width, height) < MIN_DRAGGED_SIDE) return;
    setSharingCrop([Math.min(x, startX), Math.min(y, startY), width, height]);
  }
  return (
    <div
      class="crop-area"
      style={{ "--aspect": String(size[0] / size[1]) }}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        dragStart.current = pixelUnder(event.currentTarget, event);
      }}
      onPointerMove={(event) => dragTo(pixelUnder(event.currentTarget, event))}
      onLostPointerCapture={() => (dragStart.current = null)}
    >
      <video ref={video} aria-label="The shared window" autoplay muted playsInline />
      {crop && <div class="crop-box" style={placementIn(crop, [0, 0, ...size])} />}
    </div>
  );
}

/** The box with its corner inside the window, and made smaller if it would reach outside. */
function keptInside([x, y, width, height]: Box, size: Size): Box {
  const [left, top] = [clamp(x, 0, size[0] - 1), clamp(y, 0, size[1] - 1)];
  return [left, top, clamp(width, 1, size[0] - left), clamp(height, 1, size[1] - top)];
}
