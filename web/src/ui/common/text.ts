/** The text with its first letter in upper case, unless it starts with a name such as `logo.svg`. */
export function capitalized(text: string): string {
  return text.replace(/^[a-z](?=[a-z]*[,:]?( |$))/, (letter) => letter.toUpperCase());
}

/** A number with its noun, such as "1 note" or "3 notes". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
