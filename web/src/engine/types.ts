/** The values that cross from the WebAssembly modules as JSON. */

/** A width and a height in pixels. */
export type Size = [width: number, height: number];

/** A rectangle in pixels, measured from the top left corner. */
export type Box = [x: number, y: number, width: number, height: number];

/** Options by the command line's names, without dashes. `model` may repeat. */
export type Options = [name: string, value: string][];

/** What a file is, judged by its name and its first bytes. */
export type FileKind = "pdf" | "picture" | "scene" | "svg" | "other";

/** One of a panel's main specifications, ready to be shown. */
export interface Fact {
  text: string;
  isAssumed: boolean;
}

/** A panel as the catalogue lists it. */
export interface PanelSummary {
  /** The value of the `model` option that chooses this panel. */
  model: string;
  name: string;
  origin: string;
  /** The size, the resolution, the type and the luminance. */
  facts: Fact[];
  hasRealOptics: boolean;
}

/** One key of a panel file, with its value and where that comes from. */
export interface PanelValue {
  key: string;
  meaning: string;
  /** The value for reading. It is empty if the value is unknown. */
  text: string;
  source: string;
  status: "stated" | "calculated" | "assumed" | "unknown";
  /** The kind of field that edits the value. A `fixed` value cannot be edited. */
  form: "number" | "numbers" | "rating" | "choice" | "flag" | "text" | "fixed";
  choices: string[];
  /** The value as JSON. A rating is `{ min?, typ?, max? }`. */
  value: unknown;
  example: unknown;
  isMain: boolean;
}

/** A panel with all its values. */
export interface PanelDetails extends PanelSummary {
  values: PanelValue[];
  notes: string[];
  /** The pages of the panel's datasheet on which a table is a picture. */
  picturedPages: number[];
  /** The text of the panel file. */
  file: string;
  /** The panel file without its comments, for links. */
  compactFile: string;
}

/** The default of one option, and the values that it takes. */
export interface OptionChoices {
  default: string;
  choices: string[];
  min: number | null;
  max: number | null;
}

/** Everything that the page's controls can offer. */
export interface Choices {
  scenes: { name: string; description: string }[];
  ambient: { name: string; lux: number }[];
  options: Record<string, OptionChoices>;
  stripesFromZoom: number;
}

/** One picture of the view: a panel, or the source that it is compared with. */
export interface Tile {
  label: string;
  /** The panel, or null for the source. */
  model: string | null;
  /** The panel's resolution as it is mounted. */
  panelSize: Size;
  /** The size of the picture. */
  size: Size;
  /** The part of the panel that the picture shows. */
  crop: Box;
}

/** The pictures that make up the view, and the notes about them. */
export interface Layout {
  tiles: Tile[];
  refreshHz: number;
  notes: string[];
  /** Whether the input is a scene that moves. */
  isAnimated: boolean;
  contentSize: Size | null;
}

/** The findings of a review that share their colours. */
export interface FindingRow {
  number: number;
  title: string;
  explanation: string;
  colors: [foreground: string, background: string];
  countText: string;
  sourceRatio: string;
  panelRatio: string;
  condition: string;
  suggestion: string | null;
  isAboutScreen: boolean;
  /** The worst place is first. Boxes are in panel pixels. */
  places: { screen: number; box: Box }[];
}

/** What a review found on each panel. */
export interface ReviewResult {
  isOk: boolean;
  scope: string;
  notes: string[];
  panels: { name: string; verdict: string; rows: FindingRow[] }[];
  /** What `panelemu review --json` prints. */
  json: string;
}
