/** The entries of the list of inputs, and how each kind is opened. */

import { openImage } from "../engine/image";
import { pictureSource, sceneSource, type Source } from "../engine/source";
import { openSvg } from "../engine/svg";
import { decodeText } from "../engine/text";
import type { NamedFile } from "../engine/transfer";
import { VideoSource } from "../engine/video";
import { showMessage } from "./messages";

/** `built-in` is a scene of the program's own, and `scene` is a scene file. */
export type InputKind = "built-in" | "scene" | "picture" | "svg" | "video" | "share";

/** An input as the page lists it. A built-in scene's name is like `scene:dark-ui`. */
export interface Input {
  id: number;
  name: string;
  kind: InputKind;
}

/** An input that can be opened. Only the one on screen stays open, so a long list needs little memory. */
export interface InputEntry extends Input {
  open(): Promise<Source>;
  /** Called when the entry leaves the list. */
  onRemove?(): void;
}

/** How a file is decoded. An `image` is a picture in a format that only the browser knows. */
export type FileFormat = "scene" | "picture" | "image" | "svg" | "video";

let nextId = 0;
const builtInScenes = new Map<string, InputEntry>();

export function newEntry(name: string, kind: InputKind, open: InputEntry["open"]): InputEntry {
  return { id: nextId++, name, kind, open };
}

/** Returns the entry of a built-in scene, which is the same each time. The name may lack `scene:`. */
export function builtInEntry(sceneName: string): InputEntry {
  const name = `scene:${sceneName.replace(/^scene:/, "")}`;
  const entry =
    builtInScenes.get(name) ?? newEntry(name, "built-in", () => Promise.resolve(sceneSource(name)));
  builtInScenes.set(name, entry);
  return entry;
}

/** Finds a built-in scene that has been shown. */
export function findBuiltInEntry(id: number): InputEntry | undefined {
  return [...builtInScenes.values()].find((entry) => entry.id === id);
}

export function fileEntry({ name, file }: NamedFile, format: FileFormat): InputEntry {
  let isNoteShown = false;
  const openers: Record<FileFormat, InputEntry["open"]> = {
    scene: async () => sceneSource(decodeText(await readBytes(file))),
    picture: async () => pictureSource(name, await readBytes(file)),
    image: () => openImage(name, file),
    video: () => VideoSource.open(name, file),
    async svg() {
      const { source, note } = await openSvg(name, file);
      if (note !== null && !isNoteShown) {
        showMessage("note", note);
        isNoteShown = true;
      }
      return source;
    },
  };
  return newEntry(name, format === "image" ? "picture" : format, openers[format]);
}

/** Frees what `open` returned. A shared window stays open for as long as it is shared. */
export function closeSource(entry: InputEntry, source: Source): void {
  if (entry.kind === "video" && source instanceof VideoSource) {
    source.close();
  }
}

export async function readBytes(file: Blob): Promise<Uint8Array> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch (cause) {
    throw new Error("the file cannot be read; if it has changed or moved, open it again", { cause });
  }
}
