/** The worker that runs the emulator. It only converts between JSON and the page's types. */

import init, { choices, kindOfFile, Preview, searchPanels } from "../generated/preview";
import type { Content } from "./source";
import type {
  Choices,
  FileKind,
  Layout,
  Options,
  PanelDetails,
  PanelSummary,
  ReviewResult,
  Size,
} from "./types";
import { serve } from "./worker-server";

/** One step that adds a panel of the user's, or changes one. */
export type PanelStep =
  | { kind: "file"; name: string; bytes: Uint8Array }
  | { kind: "datasheet"; name: string; reading: string }
  | { kind: "edit"; model: string; key: string; valueJson: string };

/** The moment to show, and how many refreshes lead to it. With `settled`, it is shown as a still picture. */
export interface Timing {
  seconds: number;
  refreshes: number | "settled";
}

/** The pictures of all tiles at one moment. */
export interface RenderedFrame {
  layout: Layout;
  pictures: Uint8Array[];
  /** Whether further refreshes would change nothing. */
  isSettled: boolean;
}

let preview: Preview;
let layoutJson = "";

function addPanel(step: PanelStep): string {
  switch (step.kind) {
    case "file":
      return preview.addPanelFile(step.name, step.bytes);
    case "datasheet":
      return preview.addDatasheet(step.name, step.reading);
    case "edit":
      return preview.editPanel(step.model, step.key, step.valueJson);
  }
}

/** Null keeps the content that the emulator has. */
function setContent(content: Content | null): void {
  if (content?.kind === "scene") {
    layoutJson = preview.setScene(content.text);
  } else if (content?.kind === "picture") {
    layoutJson = preview.setPicture(content.name, content.bytes);
  } else if (content?.kind === "pixels") {
    layoutJson = preview.setPixels(content.name, ...content.size, content.rgba);
  }
}

const methods = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
    preview = new Preview();
  },
  choices: () => JSON.parse(choices()) as Choices,
  searchPanels: (query: string) => JSON.parse(searchPanels(query)) as PanelSummary[],
  kindOfFile: (name: string, head: Uint8Array) => kindOfFile(name, head) as FileKind,
  addPanel: (step: PanelStep) => JSON.parse(addPanel(step)) as PanelDetails,
  describePanel: (model: string) => JSON.parse(preview.describePanel(model)) as PanelDetails,
  setOptions(options: Options): void {
    layoutJson = preview.setOptions(JSON.stringify(options));
  },
  fittedSize: (size: Size) => JSON.parse(preview.fittedSize(...size)) as Size,
  /** This is one request, so that a frame of a video never waits for the page's thread halfway. */
  render(content: Content | null, { seconds, refreshes }: Timing): RenderedFrame {
    setContent(content);
    if (refreshes === "settled") {
      preview.hold(seconds);
    } else {
      preview.advance(seconds, refreshes);
    }
    const layout = JSON.parse(layoutJson) as Layout;
    return {
      layout,
      pictures: layout.tiles.map((_, tile) => preview.render(tile)),
      isSettled: preview.isSettled(),
    };
  },
  savePicture: () => preview.savePicture(),
  commandLine: (inputs: string[]) => preview.commandLine(JSON.stringify(inputs), false),
  reviewCommandLine(inputs: string[], usePresentView: boolean): string {
    // The command has the conditions of the last review that was begun.
    preview.beginReview(usePresentView);
    return preview.commandLine(JSON.stringify(inputs), true);
  },
  beginReview(usePresentView: boolean): void {
    preview.beginReview(usePresentView);
  },
  addToReview(name: string, content: Content | null): void {
    setContent(content);
    preview.addToReview(name);
  },
  finishReview: () => JSON.parse(preview.finishReview()) as ReviewResult,
  reviewReport: () => preview.reviewReport(),
};

/** What the page can ask of this worker. */
export type PreviewMethods = typeof methods;

serve(methods);
