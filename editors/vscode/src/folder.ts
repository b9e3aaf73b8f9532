// Folders that `moomux code pull` has made.

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import * as vscode from "vscode";
import { records, showStatus } from "./program";

export function isPulled({ uri, languageId }: vscode.TextDocument): boolean {
  return languageId === "moo" && existsSync(join(dirname(uri.fsPath), "object.toml"));
}

function withProgress<T>(title: string, work: Promise<T>): Thenable<T> {
  return vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title }, () => work);
}

export async function push(document: vscode.TextDocument): Promise<void> {
  const pushed = await withProgress("Pushing", records("code", "push", document.uri.fsPath));
  showStatus(pushed.length > 0 ? "pushed" : "there is nothing to push");
}

/** With no object, all that the player owns. */
export async function pull(world: string, object?: string): Promise<void> {
  const folders = vscode.workspace.workspaceFolders;
  if (!folders) {
    throw new Error("open a folder to pull into");
  }
  const folder = folders.length === 1 ? folders[0] : await vscode.window.showWorkspaceFolderPick();
  if (folder) {
    const args = ["--dir", folder.uri.fsPath, "--", world, ...(object ? [object] : [])];
    const pulled = await withProgress("Pulling", records("code", "pull", ...args));
    showStatus(`pulled ${pulled.length} of ${world}'s objects`);
  }
}

export async function index(world: string): Promise<void> {
  const [done] = await withProgress("Indexing", records<{ objects: number }>("code", "index", "--", world));
  showStatus(`indexed ${done?.objects} of ${world}'s objects`);
}
