import {
  choices,
  copyCommandLine,
  copyLink,
  openFiles,
  pasteFromClipboard,
  savePicture,
  showScene,
  startSharing,
} from "../../state";
import { Button, IconButton } from "../common/Button";
import { FileButton } from "../common/FileButton";
import logo from "../common/logo.svg";
import { Menu, MenuItem } from "../common/Menu";
import { requestedDialog } from "../pageState";
import { OPEN_BUTTON_ID } from "./shortcuts";

const EXPORTS = [
  { icon: "download", label: "Save picture", tooltip: "Save the picture as a PNG file", run: savePicture },
  { icon: "link", label: "Copy link", tooltip: "Copy a link to this view", run: copyLink },
  {
    icon: "terminal",
    label: "Copy command line",
    tooltip: "Copy the command line that shows this view",
    run: copyCommandLine,
  },
] as const;

/** The bar at the top: the ways to open something, and the ways to take the result away. */
export function TopBar() {
  return (
    <header class="top-bar">
      <h1 class="brand">
        <img src={logo} alt="" width="24" height="24" />
        panelemu
      </h1>
      <OpenButtons />
      <div class="top-bar-exports" role="group" aria-label="Export and help">
        {EXPORTS.map(({ icon, label, tooltip, run }) => (
          <Button key={label} look="quiet" icon={icon} title={tooltip} onClick={() => void run()}>
            <span class="top-bar-label">{label}</span>
          </Button>
        ))}
        <IconButton icon="keyboard" label="Keys" onClick={() => (requestedDialog.value = { kind: "keys" })} />
      </div>
    </header>
  );
}

function OpenButtons() {
  return (
    <div class="top-bar-inputs" role="group" aria-label="What to show">
      <FileButton
        id={OPEN_BUTTON_ID}
        look="primary"
        icon="folder"
        title="Open pictures, SVGs, a video, or a panel's datasheet"
        allowsSeveral
        onFiles={(files) => void openFiles(files)}
      >
        Open
      </FileButton>
      <Button icon="copy" title="Paste a copied picture or SVG" onClick={() => void pasteFromClipboard()}>
        Paste
      </Button>
      <Button
        icon="window"
        title="Show another window or tab live, such as Figma or a simulator. Only you see it."
        onClick={() => void startSharing()}
      >
        Share a window
      </Button>
      <Menu label="Scenes" icon="picture">
        {choices.value?.scenes.map(({ name, description }) => (
          <MenuItem key={name} label={name} description={description} onChoose={() => void showScene(name)} />
        ))}
      </Menu>
    </div>
  );
}
