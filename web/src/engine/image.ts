/** Pictures in formats that only the browser decodes, such as WebP, GIF and AVIF. */

import { Rasterizer } from "./rasterizer";
import { pixelSource, type Source } from "./source";

/** Loads an `<img>`, and fails with this message if the browser cannot decode it. */
export function loadImage(url: string, failure: string): Promise<HTMLImageElement> {
  // `decode()` is not used, because it waits for as long as the tab is hidden.
  return new Promise((resolve, reject) => {
    const image = new Image();
    image.onload = () => {
      resolve(image);
    };
    image.onerror = () => {
      reject(new Error(failure));
    };
    image.src = url;
  });
}

/** Decodes a picture at its own size, so that Rust scales it as it does any other picture. */
export async function openImage(name: string, file: Blob): Promise<Source> {
  const url = URL.createObjectURL(file);
  try {
    const image = await loadImage(
      url,
      "the picture is damaged, or this browser cannot decode it; save it as PNG",
    );
    return pixelSource(new Rasterizer(name).draw(image, [image.naturalWidth, image.naturalHeight]));
  } finally {
    URL.revokeObjectURL(url);
  }
}
