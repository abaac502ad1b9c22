/** The outline of each icon, on a grid of 20 by 20. */
const PATHS = {
  close: "M5 5l10 10M15 5L5 15",
  copy: "M7 7h10v10H7zM13 4V3H3v10h1",
  crop: "M5 2v13h13M2 5h13v13",
  down: "M5.5 8l4.5 4.5L14.5 8",
  download: "M10 3v10M6 9l4 4 4-4M4 17h12",
  external: "M11 4h5v5M16 4l-7 7M14 12v4H4V6h4",
  eye: "M2 10c4-7.3 12-7.3 16 0-4 7.3-12 7.3-16 0zM12.2 10a2.2 2.2 0 1 1-4.4 0 2.2 2.2 0 0 1 4.4 0z",
  folder: "M2.5 4.5h5l2 2h8v9.5h-15z",
  info: "M17.5 10a7.5 7.5 0 1 1-15 0 7.5 7.5 0 0 1 15 0zM10 9.5v4M10 6.5v.1",
  keyboard: "M2 5h16v10H2zM5.5 8.5h.1M8.5 8.5h.1M11.5 8.5h.1M14.5 8.5h.1M6.5 12h7",
  link: "M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 0 1 5 5L14 11M11 14l-1.5 1.5a3.5 3.5 0 0 1-5-5L6 9",
  lock: "M4.5 9h11v8h-11zM7 9V6a3 3 0 0 1 6 0v3",
  minus: "M4 10h12",
  muted: "M3 8h3l4-3.5v11L6 12H3zM13.5 8l4 4M17.5 8l-4 4",
  pause: "M5.5 4.5H8v11H5.5zM12 4.5h2.5v11H12z",
  picture: "M3 4h14v12H3zM3 14l4.5-4.5 3.5 3.5 2-2 4 4M13 7.5h.1",
  play: "M6.5 4l9 6-9 6z",
  plus: "M4 10h12M10 4v12",
  sound: "M3 8h3l4-3.5v11L6 12H3zM13 7.5c1.3 1.4 1.3 3.6 0 5M15.3 5.2c2.6 2.7 2.6 6.9 0 9.6",
  terminal: "M4 6l4 4-4 4M10.5 14.5H16",
  warning: "M10 3l8 14H2zM10 8.5v3.5M10 14.5v.1",
  window: "M2.5 4h15v10h-15zM7 17h6M10 11.5v-5M8 8.5l2-2 2 2",
} as const;

/** The name of one of the page's icons. */
export type IconName = keyof typeof PATHS;

/** An icon in the colour of the text. It is only decoration, so whatever holds it needs a name. */
export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
