// These functions run in the browser, so each must stand alone.

/** What the probe has seen since its lists were last emptied. Times are in milliseconds. */
export interface Observations {
  /** When each picture was painted that followed a new frame of the video. A repeated frame does not count. */
  frameTimes: number[];
  /** For each move of the pointer, the time until the animation frame that shows a changed picture. */
  delays: number[];
}

declare global {
  var observations: Observations;
}

/** Watches the pointer, the video and the canvas, in the app and in the baseline alike. */
export function installProbe(): void {
  const seen: Observations = (globalThis.observations = { frameTimes: [], delays: [] });
  let hasNewFrame = false;
  let moveTime: number | null = null;
  let lastSum = 0;

  addEventListener("pointermove", (event) => (moveTime = event.buttons ? event.timeStamp : null), true);

  const play = Reflect.get(HTMLMediaElement.prototype, "play");
  HTMLVideoElement.prototype.play = function (this: HTMLVideoElement) {
    const onFrame = () => {
      hasNewFrame = true;
      this.requestVideoFrameCallback(onFrame);
    };
    this.requestVideoFrameCallback(onFrame);
    return play.call(this);
  };

  const paint = Reflect.get(CanvasRenderingContext2D.prototype, "putImageData");
  CanvasRenderingContext2D.prototype.putImageData = function (picture: ImageData, x: number, y: number) {
    Reflect.apply(paint, this, [picture, x, y]);
    if (hasNewFrame) seen.frameTimes.push(performance.now());
    hasNewFrame = false;

    let sum = 0;
    for (let index = 0; index < picture.data.length; index += 1001) sum += picture.data[index] ?? 0;
    const start = moveTime;
    if (start !== null && sum !== lastSum) {
      moveTime = null;
      requestAnimationFrame(() => seen.delays.push(performance.now() - start));
    }
    lastSum = sum;
  };
}

/** The baseline for video: each frame is decoded, read and painted, with no emulator. */
export async function playBaseline(): Promise<void> {
  const video = Object.assign(document.createElement("video"), { src: "clip.mp4", loop: true, muted: true });
  await video.play();
  const [width, height] = [video.videoWidth, video.videoHeight];
  const canvas = document.body.appendChild(
    Object.assign(document.createElement("canvas"), { width, height }),
  );
  const reader = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  const onFrame = () => {
    reader?.drawImage(video, 0, 0);
    if (reader) canvas.getContext("2d")?.putImageData(reader.getImageData(0, 0, width, height), 0, 0);
    video.requestVideoFrameCallback(onFrame);
  };
  video.requestVideoFrameCallback(onFrame);
}

/** The baseline for dragging: each move paints another grey at once. */
export function dragBaseline([width, height]: readonly [number, number]): void {
  const canvas = document.body.appendChild(
    Object.assign(document.createElement("canvas"), { width, height }),
  );
  const picture = new ImageData(width, height);
  canvas.addEventListener("pointermove", ({ clientX }) => {
    picture.data.fill(clientX % 256);
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
  });
}
