/**
 * Downloads and compiles the WebAssembly modules. They are kept in memory, and the workers' scripts are part of
 * the page's own, so a new worker can start without the network.
 */

import datasheetUrl from "../generated/datasheet_bg.wasm?url";
import previewUrl from "../generated/preview_bg.wasm?url";

/** The smallest module that uses a SIMD instruction. */
const SIMD_TEST = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 10, 1, 8, 0, 65, 0, 253, 15, 253, 98,
  11,
];

/** Returns the name of a feature that the page needs and this browser lacks. */
export function findMissingFeature(): string | null {
  if (!("WebAssembly" in globalThis)) {
    return "WebAssembly";
  }
  if (!WebAssembly.validate(new Uint8Array(SIMD_TEST))) {
    return "WebAssembly SIMD";
  }
  return hasModuleWorkers() ? null : "module workers";
}

/** Only a browser that has module workers reads the `type` option. */
function hasModuleWorkers(): boolean {
  let isTypeRead = false;
  const options: WorkerOptions = {
    get type(): WorkerType {
      isTypeRead = true;
      throw new Error("no worker is wanted");
    },
  };
  try {
    new Worker("blob:", options).terminate();
  } catch {
    // The getter has thrown, or there are no workers at all.
  }
  return isTypeRead;
}

/** Returns the emulator's module. */
export const loadPreviewModule = loadOnce(previewUrl, "the emulator");

/** Returns the PDF reader's module. */
export const loadDatasheetModule = loadOnce(datasheetUrl, "the PDF reader");

/** Makes a function that loads a module at its first call, and tries again after a failure. */
function loadOnce(url: string, description: string): () => Promise<WebAssembly.Module> {
  let loading: Promise<WebAssembly.Module> | null = null;
  return () =>
    (loading ??= compile(url).catch((cause: unknown) => {
      loading = null;
      const advice =
        cause instanceof WebAssembly.CompileError
          ? "this browser cannot run it; try a newer one"
          : "check the connection and try again, or reload the page";
      throw new Error(`${description} could not be loaded: ${advice}`, { cause });
    }));
}

async function compile(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`status ${response.status}`);
  }
  // Streaming needs the right type, which not every static host sends.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
