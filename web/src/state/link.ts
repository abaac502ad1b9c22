/** Keeps the view and the address's fragment in step. */

import { computed } from "@preact/signals";
import { sceneSource } from "../engine/source";
import type { Options } from "../engine/types";
import { formatFragment, parseFragment } from "./fragment";
import { builtInEntry } from "./input-entry";
import { showFailures } from "./messages";
import { options, withOptions } from "./options";
import { MAX_PANELS, unusedName, withModel, withUserPanel } from "./panels";
import { changeEach, FIRST_MODEL, FIRST_SCENE, view, type View, type ViewChange } from "./view";

/** Safari refuses more than 100 changes of the address in 30 seconds. */
const ADDRESS_INTERVAL_MS = 350;

/** No link of the page's own has this many, and each bad one costs a picture. */
const MAX_OPTIONS = 50;

/** The panels and the scene are always named, so that a link outlives a change of the page's first view. */
const fragment = computed(() => {
  const { models, userPanels, input } = view.value;
  const pairs: Options = models.map((model) => {
    const file = userPanels.get(model)?.details.compactFile;
    return file === undefined ? ["model", model] : ["panel-file", file];
  });
  pairs.push(...Object.entries(options.value));
  if (input.kind === "built-in") {
    pairs.push(["input", input.name]);
  }
  return formatFragment(pairs);
});

/** The address is left alone while a link is being read from it. */
let linksBeingShown = 0;

/** Returns the address of the present view. */
export function viewLink(): string {
  return `${location.href.replace(/#.*/s, "")}#${fragment.value}`;
}

/** Shows what the fragment says. Its bad parts are left out, with a message. */
async function showLinkedView(): Promise<void> {
  const pairs = parseFragment(location.hash);
  const isPanel = ([name]: [string, string]) => name === "model" || name === "panel-file";
  const panelPairs = pairs.filter(isPanel);
  const others = [...new Map(pairs.filter((pair) => !isPanel(pair)))];
  linksBeingShown += 1;
  const failures = await changeEach([
    withFirstView,
    ...panelPairs.slice(0, MAX_PANELS).map(panelChange),
    ...others.slice(0, MAX_OPTIONS).map(otherChange),
  ]);
  linksBeingShown -= 1;
  if (panelPairs.length > MAX_PANELS) {
    failures.push(`at most ${MAX_PANELS} panels are shown`);
  }
  showFailures(failures, "A part of the link was left out: ");
}

/** Shows the linked view. From then on, the address follows the view and the view follows the address. */
export async function connectAddress(): Promise<void> {
  const firstFragment = formatFragment([
    ["model", FIRST_MODEL],
    ["input", FIRST_SCENE],
  ]);
  // The address that the page last wrote or read. Any other has been typed, and its event is still to come.
  let knownHash = location.hash;
  let isWaiting = false;
  const write = () => {
    const hash = fragment.peek() === firstFragment && location.hash === "" ? "" : `#${fragment.peek()}`;
    if (isWaiting || linksBeingShown > 0 || location.hash !== knownHash || hash === knownHash) {
      return;
    }
    history.replaceState(null, "", hash);
    knownHash = location.hash;
    isWaiting = true;
    setTimeout(() => {
      isWaiting = false;
      if (`#${fragment.peek()}` !== hash) {
        write();
      }
    }, ADDRESS_INTERVAL_MS);
  };
  addEventListener("hashchange", () => {
    knownHash = location.hash;
    void showLinkedView().then(write);
  });
  await showLinkedView();
  fragment.subscribe(write);
}

/** What a link does not say is as in the first view. The user's own input stays, as no link can name it. */
function withFirstView(present: View): View {
  const next = { ...present, models: [FIRST_MODEL], options: {} };
  return present.input.kind === "built-in" ? withScene(next, FIRST_SCENE) : next;
}

function withScene(present: View, name: string): View {
  return { ...present, input: builtInEntry(name), source: sceneSource(name) };
}

function panelChange([name, value]: [string, string], slot: number): ViewChange {
  return (present) => {
    if (name === "model") {
      return withModel(present, slot, value);
    }
    const known = [...present.userPanels.values()].find(({ details }) => details.compactFile === value);
    if (known) {
      return withModel(present, slot, known.details.model);
    }
    const fileName = unusedName("linked-panel.toml", (name) => present.userPanels.has(name));
    return withUserPanel(present, slot, {
      kind: "file",
      name: fileName,
      bytes: new TextEncoder().encode(value),
    });
  };
}

function otherChange([name, value]: [string, string]): ViewChange {
  return (present) => {
    if (name !== "input") {
      return withOptions(present, { [name]: value });
    }
    if (!/^scene:[\w-]+$/.test(value)) {
      throw new Error(`the input must be a built-in scene, such as ${FIRST_SCENE}, and not "${value}"`);
    }
    return withScene(present, value);
  };
}
