import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Vitest's global set-up: a folder that lasts as long as the run. */
export function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), "alexa-link-test-"));
  project.provide("runFolder", folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
