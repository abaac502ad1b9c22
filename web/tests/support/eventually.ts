import { setTimeout } from "node:timers/promises";

/** How long anything may take before a test gives up. It is long, because the machine may be busy. */
export const TIMEOUT_MS = Number(process.env.PANELEMU_TEST_TIMEOUT_MS ?? 60_000);

/** Repeats `check` until it no longer throws, and returns its result. In the end, its last error is thrown. */
export async function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  const deadline = performance.now() + TIMEOUT_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await setTimeout(100);
    }
  }
}
