/** Keeps a worker in step with the view that the page wants. */

import { CancelledError } from "./errors";
import { loadPreviewModule } from "./modules";
import type { PanelStep, PreviewMethods, RenderedFrame, Timing } from "./preview-worker";
import PreviewWorker from "./preview-worker?worker&inline";
import type { Content, Source } from "./source";
import type { Options, PanelDetails, Size } from "./types";
import { WorkerClient } from "./worker-client";

/** All that a new worker needs to show the same picture. */
export interface EmulatorSetup {
  /** The steps that made the user's panels, oldest first. */
  panelSteps: readonly PanelStep[];
  models: readonly string[];
  options: Readonly<Record<string, string>>;
  source: Source;
}

/** A running worker, and what it has been told so far. */
interface Connection {
  client: WorkerClient<PreviewMethods>;
  panelSteps: PanelStep[];
  optionsJson: string | null;
  /** The size at which a drawn source was last fitted. It is valid until the options change. */
  fit: { naturalSize: string; size: Size } | null;
  content: { source: Source; version: string } | null;
}

/**
 * The emulator in its worker. Each method takes the whole setup and sends only what has changed. A worker that has
 * crashed is replaced at the next call, and is then sent everything. Calls must not overlap.
 */
export class Emulator {
  readonly #timeLimitSeconds: number;
  #connection: Connection | null = null;
  #isClosed = false;

  constructor(timeLimitSeconds: number) {
    this.#timeLimitSeconds = timeLimitSeconds;
  }

  /** Returns a worker that knows exactly these panels of the user's. */
  async withPanels(panelSteps: readonly PanelStep[]): Promise<WorkerClient<PreviewMethods>> {
    return (await this.#connect(panelSteps)).client;
  }

  /** Returns a worker that has the setup's panels and options. */
  async withOptions(setup: EmulatorSetup): Promise<WorkerClient<PreviewMethods>> {
    return (await this.#configure(setup)).client;
  }

  /** Takes one more step after `panelSteps`. Later setups must have it too, or it is undone. */
  async addPanel(panelSteps: readonly PanelStep[], step: PanelStep): Promise<PanelDetails> {
    return takePanelStep(await this.#connect(panelSteps), step);
  }

  async render(setup: EmulatorSetup, timing: Timing): Promise<RenderedFrame> {
    return this.#withContent(setup, (client, content) => client.call("render", content, timing));
  }

  async addToReview(setup: EmulatorSetup, name: string): Promise<void> {
    await this.#withContent(setup, (client, content) => client.call("addToReview", name, content));
  }

  /** Terminates the worker for good. Calls then fail with a `CancelledError`. */
  close(): void {
    this.#isClosed = true;
    this.#connection?.client.stop();
  }

  async #connect(panelSteps: readonly PanelStep[]): Promise<Connection> {
    const module = await loadPreviewModule();
    if (this.#isClosed) {
      throw new CancelledError();
    }
    let connection = this.#connection;
    // A step cannot be taken back, so a worker that has an unwanted one is replaced too.
    if (
      !connection ||
      connection.client.isStopped ||
      connection.panelSteps.some((s, i) => s !== panelSteps[i])
    ) {
      connection?.client.stop();
      const client = new WorkerClient<PreviewMethods>(new PreviewWorker(), module, this.#timeLimitSeconds);
      connection = this.#connection = { client, panelSteps: [], optionsJson: null, fit: null, content: null };
    }
    for (const step of panelSteps.slice(connection.panelSteps.length)) {
      await takePanelStep(connection, step);
    }
    return connection;
  }

  async #configure(setup: EmulatorSetup): Promise<Connection> {
    const connection = await this.#connect(setup.panelSteps);
    const models: Options = setup.models.map((model) => ["model", model]);
    const options = [...models, ...Object.entries(setup.options)];
    const optionsJson = JSON.stringify(options);
    if (optionsJson !== connection.optionsJson) {
      await connection.client.call("setOptions", options);
      connection.optionsJson = optionsJson;
      connection.fit = null;
    }
    return connection;
  }

  /** Runs a request with the source's content, or with null if the worker has that content already. */
  async #withContent<Result>(
    setup: EmulatorSetup,
    request: (client: WorkerClient<PreviewMethods>, content: Content | null) => Promise<Result>,
  ): Promise<Result> {
    const connection = await this.#configure(setup);
    const { source } = setup;
    let version = "";
    let makeContent: () => Content;
    if (source.kind === "drawn") {
      const size = await fittedSize(connection, source.naturalSize());
      version = `${size.join("x")} ${source.revision}`;
      makeContent = () => source.draw(size);
    } else {
      makeContent = () => source.content();
    }
    const isKnown = connection.content?.source === source && connection.content.version === version;
    // A failed request may or may not have replaced the content.
    connection.content = null;
    const result = await request(connection.client, isKnown ? null : makeContent());
    connection.content = { source, version };
    return result;
  }
}

async function takePanelStep(connection: Connection, step: PanelStep): Promise<PanelDetails> {
  // The step is kept for the next worker, so this one gets a copy of its bytes.
  const details = await connection.client.call("addPanel", structuredClone(step));
  connection.panelSteps.push(step);
  // The same options may now name another panel.
  connection.optionsJson = null;
  return details;
}

async function fittedSize(connection: Connection, naturalSize: Size): Promise<Size> {
  const key = naturalSize.join("x");
  if (connection.fit?.naturalSize !== key) {
    connection.fit = { naturalSize: key, size: await connection.client.call("fittedSize", naturalSize) };
  }
  return connection.fit.size;
}
