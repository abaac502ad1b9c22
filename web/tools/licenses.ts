// Writes dist/licenses.txt, with the licence of every crate, npm package and font that the page ships.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A crate or an npm package whose code or data is in the page. */
interface Package {
  name: string;
  version: string;
  /** An SPDX expression. */
  license: string | null;
  authors: string[];
  folder: string;
}

/** The entries of `cargo metadata` that are used here. */
interface CargoMetadata {
  packages: (Omit<Package, "folder"> & { manifest_path: string; source: string | null })[];
}

/** The entries of package-lock.json that are used here. */
interface NpmLock {
  packages: Record<string, { version: string; license?: string; dev?: boolean }>;
}

const TARGET = "wasm32-unknown-unknown";

/** Licence files, also those that come with embedded fonts and tables. */
const LICENSE_FILE = /(^|\/)(licen[cs]e|copying|copyright|notice|unlicense|mustread)[^/]*$|^fonts\/.*\.txt$/i;
const NOT_SHIPPED = /(^|\/)(tests?|examples|benches|node_modules)\/|\.(rs|js|ts)$/;

const INTRODUCTION = `panelemu is licensed under MIT OR Apache-2.0, as is Rust's standard library, which it includes.
The primaries of two panels are from https://github.com/linuxhw/EDID (CC BY 4.0).
The values of Linux's panels are from panel-simple.c and panel-edp.c, by the kernel's contributors.

The page includes these packages. Their licence texts follow the list.`;

function cargo(...args: string[]): string {
  return execFileSync("cargo", [...args, "--locked", "--all-features"], {
    cwd: "wasm",
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: ["ignore", "pipe", "inherit"],
  });
}

function crates(): Package[] {
  // `cargo metadata` also lists what only the program needs, so `cargo tree` says which crates are linked.
  const tree = cargo("tree", "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const metadata = cargo("metadata", "--format-version", "1", "--filter-platform", TARGET);
  return (JSON.parse(metadata) as CargoMetadata).packages
    .filter((crate) => crate.source !== null && linked.has(`${crate.name} v${crate.version}`))
    .map((crate) => ({ ...crate, folder: dirname(crate.manifest_path) }));
}

function npmPackages(): Package[] {
  const lock = JSON.parse(readFileSync("package-lock.json", "utf8")) as NpmLock;
  return Object.entries(lock.packages)
    .filter(([folder, entry]) => folder !== "" && entry.dev !== true)
    .map(([folder, { version, license }]) => {
      const name = folder.replace(/.*node_modules\//, "");
      return { name, version, license: license ?? null, authors: [], folder };
    });
}

function licenseFiles(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .filter((path) => LICENSE_FILE.test(path) && !NOT_SHIPPED.test(path))
    .sort();
}

/** Many packages have the same text, so each text is written once, under the names of all its users. */
const usersOfText = new Map<string, string[]>();

function addText(user: string, path: string): void {
  const text = readFileSync(path, "utf8").replaceAll("\r\n", "\n").trim();
  usersOfText.set(text, [...(usersOfText.get(text) ?? []), user]);
}

for (const file of ["LICENSE-MIT", "LICENSE-APACHE"]) addText(`panelemu (${file})`, join("..", file));
const list: string[] = [];
for (const { name, version, license, authors, folder } of [...crates(), ...npmPackages()]) {
  const files = licenseFiles(folder);
  if (license === null && files.length === 0) throw new Error(`${name} ${version} states no licence`);
  for (const file of files) addText(`${name} (${file})`, join(folder, file));
  const credit = authors.length > 0 ? `, by ${authors.join(", ")}` : "";
  list.push(`${name} ${version}: ${license ?? "see its text"}${credit}`);
}
const rule = "=".repeat(100);
const texts = [...usersOfText].map(([text, users]) => [rule, ...users, rule, "", text].join("\n"));
writeFileSync("dist/licenses.txt", [INTRODUCTION, list.join("\n"), ...texts].join("\n\n") + "\n");
