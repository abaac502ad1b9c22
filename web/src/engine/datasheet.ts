/** Reads a datasheet's PDF in a worker of its own. */

import type { DatasheetMethods } from "./datasheet-worker";
import DatasheetWorker from "./datasheet-worker?worker&inline";
import { CancelledError } from "./errors";
import { loadDatasheetModule } from "./modules";
import { WorkerClient } from "./worker-client";

const TIME_LIMIT_SECONDS = 20;

/** Returns the reading that the emulator makes a panel of. The signal stops the work at once. */
export async function readDatasheet(name: string, bytes: Uint8Array, signal: AbortSignal): Promise<string> {
  const cancelled = new Promise<never>((_, reject) => {
    signal.addEventListener("abort", () => {
      reject(new CancelledError());
    });
  });
  const module = await Promise.race([loadDatasheetModule(), cancelled]);
  const client = new WorkerClient<DatasheetMethods>(new DatasheetWorker(), module, TIME_LIMIT_SECONDS);
  try {
    return await Promise.race([client.call("readDatasheet", name, bytes), cancelled]);
  } finally {
    client.stop();
  }
}
