import { render } from "preact";
import { start } from "./state";
import { App } from "./ui/App";

const root = document.getElementById("app");
if (root) {
  root.replaceChildren();
  render(<App />, root);
  void start();
}
