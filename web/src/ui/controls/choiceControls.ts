/** The words for the options that have a list of values. The values and the defaults come from the emulator. */

/** How a list for one option is worded. A value that has no words here is shown by its own name. */
export interface ChoiceControl {
  option: string;
  label: string;
  help: string;
  words: Partial<Record<string, string>>;
}

export const ROTATION: ChoiceControl = {
  option: "rotate",
  label: "Rotation",
  help: "How the panel is turned in its mounting. The content stays upright.",
  words: {
    "0": "Upright",
    "90": "90° clockwise",
    "180": "Upside down",
    "270": "90° anticlockwise",
    auto: "Automatic",
  },
};

export const PANEL_SAMPLE: ChoiceControl = {
  option: "corner",
  label: "Panel sample",
  help: "Panels of one model differ a little. Choose which sample of the model you see.",
  words: { typ: "Typical, by datasheet", likely: "Likely in practice", worst: "Worst allowed" },
};

export const COVER_GLASS: ChoiceControl = {
  option: "cover",
  label: "Cover glass",
  help: "Glass or a touch screen in front of the panel. It reflects the ambient light.",
  words: {
    "": "As in the panel file",
    none: "No cover",
    "bonded-ar": "Bonded, anti-reflective",
    bonded: "Bonded glass",
    "air-gap": "Glass with an air gap",
    resistive: "Resistive touch screen",
  },
};

export const SCALING: ChoiceControl = {
  option: "fit",
  label: "Scaling",
  help: "How content of another size is fitted to the panel",
  words: { contain: "Show all of it", cover: "Fill and crop", stretch: "Stretch", none: "Do not scale" },
};

export const COLOR_DEPTH: ChoiceControl = {
  option: "framebuffer",
  label: "Colour depth",
  help: "The pixel format of the device's framebuffer. RGB565 is usual on microcontrollers.",
  words: { "": "Automatic", rgb888: "24 bits (RGB888)", rgb565: "16 bits (RGB565)" },
};

export const DITHER: ChoiceControl = {
  option: "dither",
  label: "Dither",
  help: "How the device reduces 24-bit colour for a panel that takes 18 bits",
  words: { none: "None", spatial: "Fixed pattern", temporal: "Changing pattern" },
};

export const COLOR_VISION: ChoiceControl = {
  option: "vision",
  label: "Colour vision",
  help: "See the panel as a colour-blind person does",
  words: {
    normal: "Normal",
    protan: "Red-blind (protan)",
    deutan: "Green-blind (deutan)",
    tritan: "Blue-blind (tritan)",
  },
};

export const ADAPTATION: ChoiceControl = {
  option: "adapt",
  label: "Eye adapts to",
  help: "Which white your eye is used to. It becomes the white of your monitor.",
  words: { "head-on": "White seen head-on", view: "White in this view", none: "Nothing" },
};
