/** The worker that reads a PDF. It is apart from the emulator, so that it can be terminated at any time. */

import init, { readDatasheet } from "../generated/datasheet";
import { serve } from "./worker-server";

const methods = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },
  readDatasheet,
};

/** What the page can ask of this worker. */
export type DatasheetMethods = typeof methods;

serve(methods);
