import "./common/common.css";
import "./shell/shell.css";
import "./stage/stage.css";
import "./inputs/inputs.css";
import "./controls/controls.css";
import "./panels/panels.css";
import "./review/review.css";

import { useEffect } from "preact/hooks";
import { layout, status } from "../state";
import { Notes } from "./common/Notes";
import { DropTarget } from "./inputs/DropTarget";
import { InputStrip } from "./inputs/InputStrip";
import { PlaybackBar } from "./inputs/PlaybackBar";
import { Overlays } from "./shell/Overlays";
import { listenForShortcuts } from "./shell/shortcuts";
import { SideBar } from "./shell/SideBar";
import { FailureScreen, LoadingScreen } from "./shell/StartScreens";
import { TopBar } from "./shell/TopBar";
import { Welcome } from "./shell/Welcome";
import { Stage } from "./stage/Stage";
import { StageBar } from "./stage/StageBar";

/** The whole page. */
export function App() {
  const present = status.value;
  if (present.kind === "loading") return <LoadingScreen />;
  if (present.kind === "failed") return <FailureScreen message={present.message} />;
  return <Workspace />;
}

function Workspace() {
  useEffect(listenForShortcuts, []);
  return (
    <div class="workspace">
      <TopBar />
      <main class="workspace-main">
        <div class="picture-column">
          <Welcome />
          <Stage />
          <StageBar />
          <PlaybackBar />
          <InputStrip />
          <ViewNotes />
        </div>
        <SideBar />
      </main>
      <DropTarget />
      <Overlays />
    </div>
  );
}

/** A component of its own, so that a new layout does not render the whole page again. */
function ViewNotes() {
  return <Notes notes={layout.value?.notes ?? []} />;
}
