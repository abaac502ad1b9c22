/** Gives a file to the user. */

/** The browser reads the file after the click, at a moment that the page cannot see. */
const URL_LIFETIME_MS = 60_000;

/** Starts a download. Characters that a file's name cannot have are replaced. */
export function download(name: string, content: BlobPart, type: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name.replace(/[\\/:*?"<>|\p{Cc}]+/gu, "-");
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, URL_LIFETIME_MS);
}
