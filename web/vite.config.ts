import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let any host serve the page under any path.
  base: "./",
  appType: "mpa",
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  worker: { format: "es" },
  build: { target: "es2022" },
  preview: { host: "127.0.0.1" },
});
