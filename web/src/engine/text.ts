/** Decodes text files. */

/** Decodes UTF-16 if the file has its byte order mark, as some Windows programs write, and else `encoding`. */
export function decodeText(bytes: Uint8Array, encoding = "utf-8"): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  return new TextDecoder(first === 0xfe && second === 0xff ? "utf-16be" : encoding).decode(bytes);
}
