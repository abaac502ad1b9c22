import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import type { Picture } from "./picture.ts";

/** The program that the page is compared with. npm runs its scripts in web/. */
const PANELEMU = resolve(process.env.PANELEMU_TEST_BINARY ?? "../target/debug/panelemu");

/** The exit status of a review that has findings. */
const HARD_TO_READ = 3;

/** A temporary folder in which a test makes its inputs and runs the command line. */
export class Workspace {
  private readonly folder = mkdtempSync(join(tmpdir(), "panelemu-web-"));

  constructor() {
    mkdirSync(this.path("bin"));
    symlinkSync(PANELEMU, this.path("bin/panelemu"));
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): Buffer {
    return readFileSync(this.path(name));
  }

  /** Returns the name, as do the other methods that make a file. */
  write(name: string, content: string | Uint8Array): string {
    writeFileSync(this.path(name), content);
    return name;
  }

  /** Runs a shell command, with `panelemu` on its path, and returns its output. */
  shell(command: string): Buffer {
    const PATH = [this.path("bin"), process.env.PATH].join(delimiter);
    const env = { ...process.env, PATH, DISPLAY: "", WAYLAND_DISPLAY: "" };
    const result = spawnSync("sh", ["-c", command], { cwd: this.folder, env, maxBuffer: 2 ** 28 });
    assert.ok(result.status === 0 || result.status === HARD_TO_READ, `${command}: ${String(result.stderr)}`);
    return result.stdout;
  }

  /** Makes a file with ffmpeg from a filter graph. */
  ffmpeg(name: string, graph: string, options: string): string {
    this.shell(`ffmpeg -nostdin -v error -y -f lavfi -i '${graph}' ${options} ${name}`);
    return name;
  }

  /** Makes a picture with ffmpeg from a filter graph. */
  picture(name: string, graph: string): string {
    return this.ffmpeg(name, graph, "-frames:v 1");
  }

  /** Reads a PNG by means of ffmpeg. */
  decode(name: string): Picture {
    const png = this.read(name);
    const rgba = this.shell(`ffmpeg -nostdin -v error -i ${name} -f rawvideo -pix_fmt rgba -`);
    return { width: png.readUInt32BE(16), height: png.readUInt32BE(20), rgba };
  }

  /** The picture that the command line makes from these arguments. */
  render(args: string): Picture {
    this.shell(`panelemu ${args} --backend cpu -o rendered.png`);
    return this.decode("rendered.png");
  }

  remove(): void {
    rmSync(this.folder, { recursive: true });
  }
}
