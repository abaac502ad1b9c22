/** Builds the service worker, with the list of the files that it keeps. */

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import type { Plugin, ResolvedConfig } from "vite";

const SERVICE_WORKER = "service-worker.js";

/** The PDF reader is large and many users never need it. */
const isCachedAtFirstUse = (file: string) => /datasheet_bg.*\.wasm$/.test(file);

/** Returns the files that Vite copies into the build unchanged, with their content. */
function readPublicFiles(folder: string): [string, Uint8Array][] {
  const files = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return files
    .filter((file) => !file.startsWith(".") && statSync(join(folder, file)).isFile())
    .map((file) => [file.replaceAll(sep, "/"), readFileSync(join(folder, file))]);
}

/** The Vite plugin. */
export function offlinePlugin(): Plugin {
  let config: ResolvedConfig;
  return {
    name: "offline",
    apply: "build",
    enforce: "post",
    configResolved(resolved) {
      config = resolved;
    },
    buildStart() {
      this.emitFile({
        type: "chunk",
        id: join(config.root, "src/engine/service-worker.ts"),
        fileName: SERVICE_WORKER,
      });
    },
    generateBundle(_, bundle) {
      const contents = new Map<string, string | Uint8Array>(readPublicFiles(config.publicDir));
      for (const [file, output] of Object.entries(bundle)) {
        contents.set(file, output.type === "chunk" ? output.code : output.source);
      }
      const files = [...contents.keys()]
        .filter((file) => file !== SERVICE_WORKER && !file.endsWith(".map"))
        .sort();
      // Any change of a file changes the service worker's text, which makes browsers install it again.
      const hash = createHash("sha256");
      for (const file of files) {
        hash.update(file).update(contents.get(file) ?? "");
      }
      const build = {
        version: hash.digest("hex").slice(0, 16),
        files: files.filter((file) => file !== "index.html" && !isCachedAtFirstUse(file)),
        filesCachedAtFirstUse: files.filter(isCachedAtFirstUse),
      };
      const worker = bundle[SERVICE_WORKER];
      if (worker?.type !== "chunk") {
        this.error("the service worker was not built");
      }
      worker.code = `const BUILD = ${JSON.stringify(build)};\n${worker.code}`;
    },
  };
}
