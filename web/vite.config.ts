import { defineConfig } from "vite";
import { offlinePlugin } from "./tools/offline-plugin.ts";

export default defineConfig({
  // Relative addresses let any host serve the page under any path.
  base: "./",
  appType: "mpa",
  plugins: [offlinePlugin()],
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  worker: { format: "es" },
  build: { target: "es2022" },
  preview: { host: "127.0.0.1" },
});
