/**
 * The format of the address's fragment: `name=value` pairs joined by `&`, and percent-encoded. A `+` is a plus sign,
 * as in a crop. Links are stored by users, so this must keep reading all that it has ever written.
 */

import type { Options } from "../engine/types";

/** Writes the pairs, without the leading `#`. Commas, colons and plus signs stay readable. */
export function formatFragment(pairs: Options): string {
  const encode = (text: string) => encodeURIComponent(text).replace(/%2C|%3A|%2B/g, decodeURIComponent);
  return pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join("&");
}

/** Reads the pairs. A name alone is a flag that is on. */
export function parseFragment(fragment: string): Options {
  const pairs = fragment.replace(/^#/, "").split("&").filter(Boolean);
  return pairs.map((pair) => {
    const [name = "", ...value] = pair.split("=");
    return [decode(name), value.length > 0 ? decode(value.join("=")) : "true"];
  });
}

/** Unlike `decodeURIComponent`, this keeps a stray `%`, so the message about the value can quote it. */
function decode(text: string): string {
  return new URLSearchParams(`value=${text.replaceAll("+", "%2B")}`).get("value") ?? "";
}
