/** Collects the files of a drop or a paste. */

/** A file to open. Inside a dropped folder, its name is its path. */
export interface NamedFile {
  name: string;
  file: Blob;
  /** A folder may hold anything, so only its pictures, videos and scenes are opened. */
  isFromFolder: boolean;
}

/** The most files that are taken from dropped folders. */
export const MAX_FOLDER_FILES = 1000;

let pasteCount = 0;

/** Names a file from a file input, which may have chosen a folder. */
export function nameFile(file: File): NamedFile {
  return { name: file.webkitRelativePath || file.name, file, isFromFolder: Boolean(file.webkitRelativePath) };
}

/** Names what was pasted. Each gets a number, so that it does not replace an earlier one. */
function namePasted(file: Blob, extension: string): NamedFile {
  pasteCount += 1;
  return { name: `pasted-${pasteCount}${extension}`, file, isFromFolder: false };
}

function nameText(text: string): NamedFile[] {
  return text.trim() ? [namePasted(new Blob([text]), "")] : [];
}

/** Returns the files, or else the text as a file. It must be called inside the event, which owns the data. */
export async function filesOfTransfer(transfer: DataTransfer): Promise<NamedFile[]> {
  const items = [...transfer.items]
    .filter((item) => item.kind === "file")
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  if (items.length === 0) {
    return nameText(transfer.getData("text/plain"));
  }
  const files: NamedFile[] = [];
  for (const { entry, file } of items) {
    if (entry?.isDirectory) {
      await addEntry(entry, files);
    } else if (file) {
      // Browsers give this name to every picture from the clipboard.
      files.push(file.name === "image.png" && !entry ? namePasted(file, ".png") : nameFile(file));
    }
  }
  return files;
}

/** Adds a file, or all files under a folder, in the order of their names. Hidden ones are left out. */
async function addEntry(entry: FileSystemEntry, files: NamedFile[]): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => {
      (entry as FileSystemFileEntry).file(resolve, reject);
    });
    files.push({ name: entry.fullPath.slice(1), file, isFromFolder: true });
    return;
  }
  const children = await listFolder(entry as FileSystemDirectoryEntry);
  children.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  for (const child of children) {
    if (files.length < MAX_FOLDER_FILES && !child.name.startsWith(".")) {
      await addEntry(child, files);
    }
  }
}

async function listFolder(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // Each call gives only some of the entries.
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((resolve, reject) => {
      reader.readEntries(resolve, reject);
    });
    if (more.length === 0) {
      return entries;
    }
    entries.push(...more);
  }
}

/** Reads the clipboard without a paste event. The browser may ask the user first. */
export async function filesOfClipboard(): Promise<NamedFile[]> {
  const items = await navigator.clipboard.read().catch(() => null);
  if (!items) {
    return nameText(await navigator.clipboard.readText());
  }
  const files: NamedFile[] = [];
  for (const item of items) {
    if (item.types.includes("image/png")) {
      files.push(namePasted(await item.getType("image/png"), ".png"));
    } else if (item.types.includes("text/plain")) {
      files.push(...nameText(await (await item.getType("text/plain")).text()));
    }
  }
  return files;
}
