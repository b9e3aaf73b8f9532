// Runs the moomux program. No shell is involved, so a name is only ever an argument.

import { execFile } from "node:child_process";
import * as vscode from "vscode";

const MAX_OUTPUT = 64 * 1024 * 1024;

export function program(): string {
  return vscode.workspace.getConfiguration("moomux").get("path", "moomux");
}

export function cannotRun(): Error {
  return new Error(`cannot run ${program()}; put it on your PATH or set moomux.path`);
}

export function complaint(stderr: string): string {
  return stderr.replace(/^moomux: /gm, "").trim();
}

/** The objects that `moomux --json ARGUMENTS` prints. It rejects with the command's own words. */
export function records<T>(...args: string[]): Promise<T[]> {
  return new Promise((resolve, reject) => {
    execFile(program(), ["--json", ...args], { maxBuffer: MAX_OUTPUT }, (error, stdout, stderr) => {
      if (error?.code === "ENOENT") {
        return reject(cannotRun());
      }
      const lines = stdout.split("\n").slice(0, -1);
      const printed = lines.map((line) => JSON.parse(line) as T & { message?: string });
      const first = printed.find((record) => record.message)?.message;
      if (error) {
        reject(new Error(complaint(stderr) + (first ? `: ${first}` : "")));
      } else {
        resolve(printed);
      }
    });
  });
}

/** A notification would make a command out of `[text](command:name)` in a server's words. */
export function inert(text: string): string {
  return `moomux: ${text.replaceAll("](", "] (")}`;
}

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(inert(error instanceof Error ? error.message : String(error)));
}

export function showStatus(text: string): void {
  vscode.window.setStatusBarMessage(`moomux: ${text}`, 8000);
}
