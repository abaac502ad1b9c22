import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { isOpening, layout } from "../../state";
import { Busy } from "../common/Busy";
import { arrangement, stageSize } from "./arrangement";
import { listenForGestures, pressArrowKey } from "./gestures";
import { Picture } from "./Picture";
import { isZoomed, refitCrop } from "./zoom";

/** The grey area that holds the pictures. Dragging on it changes the viewing angle, or pans. */
export function Stage() {
  const stage = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!stage.current) return;
    const observer = new ResizeObserver(([entry]) => {
      if (entry) stageSize.value = [entry.contentRect.width, entry.contentRect.height];
    });
    observer.observe(stage.current);
    const stopListening = listenForGestures(stage.current);
    return () => {
      observer.disconnect();
      stopListening();
    };
  }, []);

  const { isColumn, room } = arrangement.value;
  useEffect(refitCrop, room);

  const tiles = layout.value?.tiles ?? [];
  const panelTiles = tiles.filter((tile) => tile.model !== null);
  return (
    <div
      ref={stage}
      class={isColumn ? "stage stage-column" : "stage"}
      role="application"
      aria-label={`Picture. The arrow keys ${isZoomed() ? "pan" : "change the viewing angle"}.`}
      tabIndex={0}
      onKeyDown={pressArrowKey}
    >
      {tiles.map((tile, index) => (
        <Picture
          key={index}
          index={index}
          tile={tile}
          slot={panelTiles.indexOf(tile)}
          isLast={index === tiles.length - 1}
        />
      ))}
      {isOpening.value && <Busy>Opening…</Busy>}
    </div>
  );
}
