/** Whether the emulator runs, and what it offers. */

import { signal } from "@preact/signals";
import type { Choices } from "../engine/types";

/** `ready` means that the first picture has been made. After `failed`, the page can do nothing. */
export type Status = { kind: "loading" } | { kind: "ready" } | { kind: "failed"; message: string };

export const status = signal<Status>({ kind: "loading" });

/** The scenes, and each option's default and range. It is null while the emulator loads. */
export const choices = signal<Choices | null>(null);
