/** The options, by the command line's names. Rust checks their values. */

import { computed, signal } from "@preact/signals";
import { choices } from "./status";
import { view, type View } from "./view";

/** New values by the options' names. Null or an empty text stands for the default. */
export type OptionChanges = Readonly<Record<string, string | null>>;

/** The changes that the render loop has yet to show. A newer value replaces an older one, so no queue builds up. */
export const pendingOptions = signal<OptionChanges>({});

/** The options that differ from their defaults. A new value is here at once, and leaves again if it is refused. */
export const options = computed(() => withOptions(view.value, pendingOptions.value).options);

/** Whether the picture has yet to show a changed option. */
export const isUpdating = computed(() => Object.keys(pendingOptions.value).length > 0);

/** Returns an option's value, or else its default. */
export function optionValue(name: string): string {
  return options.value[name] ?? defaultOf(name);
}

export function setOption(name: string, value: string | null): void {
  setOptions({ [name]: value });
}

/** Changes several options for the same picture, such as `zoom` and `crop`. */
export function setOptions(changes: OptionChanges): void {
  pendingOptions.value = { ...pendingOptions.peek(), ...changes };
}

/** Gives every option its default. The panels stay, and so does the comparison with the source. */
export function resetOptions(): void {
  const names = Object.keys(options.peek()).filter((name) => name !== "compare");
  setOptions(Object.fromEntries(names.map((name) => [name, null])));
}

/** Returns the view with these changes. */
export function withOptions(present: View, changes: OptionChanges): View {
  const differsFromDefault = (entry: [string, string | null]): entry is [string, string] =>
    Boolean(entry[1]) && entry[1] !== defaultOf(entry[0]);
  const entries = Object.entries({ ...present.options, ...changes }).filter(differsFromDefault);
  return { ...present, options: Object.fromEntries(entries) };
}

function defaultOf(name: string): string {
  return choices.value?.options[name]?.default ?? "";
}
