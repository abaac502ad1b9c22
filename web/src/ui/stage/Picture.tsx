import { useLayoutEffect, useRef } from "preact/hooks";
import { attachCanvas, currentInput, panels, type Tile } from "../../state";
import { AssumedOpticsBadge } from "../panels/Facts";
import { FindingBoxes } from "../review/FindingBoxes";
import { arrangement, canvasScale } from "./arrangement";

/** The name above a narrow picture may be this wide, so that it can still be read. */
const MIN_CAPTION_WIDTH = 200;

/** A tile, and its place among the others. */
interface PictureProps {
  tile: Tile;
  index: number;
  /** The position of its panel, or -1 for the source. */
  slot: number;
  isLast: boolean;
}

/** One picture with its name. The last one also names the input. */
export function Picture({ tile, index, slot, isLast }: PictureProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => (canvas.current ? attachCanvas(index, canvas.current) : undefined), [index]);

  const { scale, isSharp } = canvasScale(tile.size, tile.size[0] > tile.crop[2]);
  const [width, height] = [tile.size[0] * scale, tile.size[1] * scale];
  const captionWidth = Math.max(width, Math.min(MIN_CAPTION_WIDTH, arrangement.value.room[0]));
  const inputName = currentInput.value.name;
  const label = tile.model === null ? "Source" : tile.label;
  return (
    <figure class="picture">
      <figcaption style={{ width: `${captionWidth}px` }}>
        <strong class="picture-name truncated">{label}</strong>
        {panels.value[slot]?.hasRealOptics === false && <AssumedOpticsBadge />}
        {isLast && <span class="picture-input truncated">{inputName}</span>}
      </figcaption>
      <div class="picture-frame" style={{ width: `${width}px`, height: `${height}px` }}>
        <canvas
          ref={canvas}
          class={isSharp ? "sharp" : undefined}
          role="img"
          aria-label={`${label}: ${inputName}`}
        />
        <FindingBoxes slot={slot} crop={tile.crop} />
      </div>
    </figure>
  );
}
