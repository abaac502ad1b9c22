/** Turns a panel's value into the texts of its fields, and back. The emulator checks what the value means. */

import type { PanelValue } from "../../state";

/** The columns of a rating, in the order of a datasheet's table. */
export const RATING_COLUMNS = ["min", "typ", "max"] as const;

/** The text of each field: three for a rating, and one for any other value. */
export function toTexts(form: PanelValue["form"], value: unknown): string[] {
  if (form !== "rating") return [toText(value)];
  const isTable = typeof value === "object" && value !== null;
  const columns = new Map<string, unknown>(isTable ? Object.entries(value) : [["typ", value]]);
  return RATING_COLUMNS.map((column) => toText(columns.get(column)));
}

function toText(value: unknown): string {
  if (Array.isArray(value)) return value.map(toText).join(", ");
  // Six digits hide the rounding errors of a calculated value.
  if (typeof value === "number") return String(Number(value.toPrecision(6)));
  return typeof value === "string" || typeof value === "boolean" ? String(value) : "";
}

/** The value that the fields describe, or null if all are empty. It throws if a number cannot be read. */
export function fromTexts(form: PanelValue["form"], typed: string[]): unknown {
  const texts = typed.map((text) => text.trim());
  if (texts.every((text) => text === "")) return null;
  const [text = ""] = texts;
  switch (form) {
    case "number":
      return toNumber(text);
    case "numbers":
      return text
        .split(/[\s,;x×]+/i)
        .filter((part) => part !== "")
        .map(toNumber);
    case "rating":
      return Object.fromEntries(
        RATING_COLUMNS.flatMap((column, index) => (texts[index] ? [[column, toNumber(texts[index])]] : [])),
      );
    case "flag":
      return text === "true";
    default:
      return text;
  }
}

function toNumber(text: string): number {
  const number = Number(text);
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) && Number.isFinite(number)) return number;
  throw new Error(`“${text}” is not a number. Type digits without a unit, with a point for decimals.`);
}
