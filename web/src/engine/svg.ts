/** SVG, which the browser draws. In an `<img>`, its scripts do not run and it loads no other file. */

import { loadImage } from "./image";
import { Rasterizer } from "./rasterizer";
import type { Source } from "./source";
import { decodeText } from "./text";
import type { Size } from "./types";

const MAX_BYTES = 64 * 1024 * 1024;

/** The size that CSS gives to an image that has none. */
const DEFAULT_SIZE: Size = [300, 150];

/** Matches a comment or the start tag of an `svg` element. A comment may hold such a tag too. */
const COMMENT_OR_SVG_TAG = /<!--[^]*?(?:-->|$)|<(?:\w+:)?svg\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*>/g;
const ATTRIBUTE = /\s([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;

/** Matches a reference to a picture, a font or a style sheet that is not embedded. */
const OUTSIDE_REFERENCE =
  /<(?:image|use|feImage)\s[^<>]*?href\s*=\s*["'](?!data:|#)|url\(\s*(?:["']|&quot;)?(?!data:|#|&quot;)[\w./]|@import/;

/** An opened SVG, and what the user should know about it. */
export interface OpenedSvg {
  source: Source;
  note: string | null;
}

/** Opens an SVG or a gzipped one. */
export async function openSvg(name: string, file: Blob): Promise<OpenedSvg> {
  const text = decodeXml(await readBytes(file));
  const url = await toDataUrl(completeRootElement(text));
  const image = await loadImage(url, "it is not a valid SVG, so the browser cannot draw it");
  const size: Size =
    image.naturalWidth && image.naturalHeight ? [image.naturalWidth, image.naturalHeight] : DEFAULT_SIZE;
  const rasterizer = new Rasterizer(name);
  return {
    source: {
      kind: "drawn",
      revision: 0,
      naturalSize: () => size,
      draw: (fitted) => rasterizer.draw(image, fitted),
    },
    note: OUTSIDE_REFERENCE.test(text)
      ? `${name} links to pictures, fonts or styles in other files, which are left out. Embed them to see them.`
      : null,
  };
}

/** Reads the file, and decompresses it if it is gzipped. */
async function readBytes(file: Blob): Promise<Uint8Array> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzipped = first === 0x1f && second === 0x8b;
  const reader = (
    isGzipped ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream()
  ).getReader();
  const chunks: BlobPart[] = [];
  let length = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    length += chunk.value.length;
    if (length > MAX_BYTES) {
      await reader.cancel();
      throw new Error(`an SVG may have at most ${MAX_BYTES / 1024 / 1024} MiB`);
    }
    chunks.push(chunk.value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/** Decodes by the byte order mark or the XML declaration. The declaration is removed, as it no longer holds. */
function decodeXml(bytes: Uint8Array): string {
  const head = new TextDecoder("latin1").decode(bytes.subarray(0, 200));
  // A file whose declaration can be read one byte at a time is not UTF-16, whatever it says.
  const encoding = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(head)?.[1] ?? "utf-8";
  return decodeText(bytes, encoding).replace(/^\s*<\?xml\s[^>]*>/, "");
}

/**
 * Adds what an `<img>` needs and an SVG inside HTML does not: the namespace, and a size where there is only a
 * `viewBox`. The file is not parsed as a document, so nothing in it comes near the page.
 */
function completeRootElement(text: string): string {
  for (const { 0: tag, index } of text.matchAll(COMMENT_OR_SVG_TAG)) {
    if (!tag.startsWith("<!--")) {
      return text.slice(0, index) + completeTag(tag) + text.slice(index + tag.length);
    }
  }
  return text;
}

function completeTag(tag: string): string {
  const attributes = new Map(
    [...tag.matchAll(ATTRIBUTE)].map((match) => [match[1], match[2] ?? match[3] ?? ""]),
  );
  const hasLength = (name: string) => /^\s*[\d.][^%]*$/.test(attributes.get(name) ?? "");
  const viewBox = (attributes.get("viewBox") ?? "").trim().split(/[\s,]+/);
  const [width = 0, height = 0] = viewBox.slice(2).map(Number);
  let added = attributes.has("xmlns") ? "" : ' xmlns="http://www.w3.org/2000/svg"';
  let rest = tag;
  if (width > 0 && height > 0 && !hasLength("width") && !hasLength("height")) {
    // An image's size is rounded to whole pixels, which would change the shape of a very small viewBox.
    const isWhole = Number.isInteger(width) && Number.isInteger(height);
    const scale = isWhole ? 1 : Math.ceil(100 / Math.min(width, height));
    added += ` width="${width * scale}" height="${height * scale}"`;
    rest = tag.replace(ATTRIBUTE, (attribute, name) =>
      name === "width" || name === "height" ? "" : attribute,
    );
  }
  return rest.replace(/\s/, `${added} `);
}

/** A blob URL would have the page's origin, and would make the canvas unreadable if the SVG holds HTML. */
function toDataUrl(text: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => {
      resolve(reader.result as string);
    };
    reader.onerror = () => {
      reject(new Error("the browser has no memory left for it"));
    };
    reader.readAsDataURL(new Blob([text], { type: "image/svg+xml" }));
  });
}
