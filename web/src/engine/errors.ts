/** Errors, and their wording for the user. */

/** The worker crashed, ran out of memory or took too long, and has been terminated. */
export class WorkerStoppedError extends Error {}

/** The work was given up on purpose, so the user needs no message about it. */
export class CancelledError extends Error {}

/** Returns the text of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns the error's text, with the file's name in front unless the text already has it. */
export function messageAbout(name: string, error: unknown): string {
  const text = messageOf(error);
  return text.includes(name) ? text : `${name}: ${text}`;
}
