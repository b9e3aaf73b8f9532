// One connection to the daemon, through `moomux rpc`. docs/protocol.md defines these shapes.

import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import * as vscode from "vscode";
import { cannotRun, complaint, program } from "./program";

export interface World {
  world: string;
}

export interface Edit {
  id: number;
  world: string;
  name: string;
  path: string;
  state: "open" | "sending" | "saved" | "failed" | "unsent" | "closed" | "unknown";
  message: string | null;
  diagnostics: { line: number; message: string }[];
  upload: string | null;
  version: number;
  letter: boolean;
  claimed: boolean;
}

export interface Outcome {
  title: string;
  lines: { text: string }[];
  message: string | null;
  subject: { edit?: Edit; confirm?: { question: string; command: string } } | null;
}

export interface DaemonEvent {
  snapshot?: { worlds: { edits: Edit[] }[] };
  edit?: Edit;
}

interface Message {
  reply?: { id: number; response: unknown };
  error?: { id: number; error: { message: string } };
  event?: DaemonEvent | "stopping";
}

interface Waiter {
  resolve: (response: unknown) => void;
  reject: (error: Error) => void;
}

export class Daemon implements vscode.Disposable {
  private child?: ChildProcessWithoutNullStreams;
  private lastId = 0;
  private isDisposed = false;
  private readonly waiting = new Map<number, Waiter>();
  private readonly events = new vscode.EventEmitter<DaemonEvent>();
  readonly onEvent = this.events.event;

  /** Follows a daemon if one runs. Only a request starts one. */
  listen(): void {
    this.child ??= this.connect(["--no-start"]);
  }

  call<T>(request: object | string): Promise<T> {
    const child = (this.child ??= this.connect([]));
    const id = ++this.lastId;
    child.stdin.write(JSON.stringify({ id, request }) + "\n");
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { resolve: (response) => resolve(response as T), reject });
    });
  }

  private connect(options: string[]): ChildProcessWithoutNullStreams {
    const child = spawn(program(), ["rpc", ...options]);
    let [wasGreeted, stderr] = [false, ""];
    let failure: Error | undefined;
    child.stderr.on("data", (chunk: Buffer) => (stderr += chunk.toString()));
    child.on("error", () => (failure = cannotRun()));
    // The close that follows reports it.
    child.stdin.on("error", () => undefined);
    createInterface({ input: child.stdout }).on("line", (line) => {
      wasGreeted = true;
      this.receive(JSON.parse(line) as Message);
    });
    child.on("close", () => {
      const error = failure ?? new Error(complaint(stderr) || "the daemon went away before it answered");
      this.waiting.forEach((waiter) => waiter.reject(error));
      this.waiting.clear();
      this.child = undefined;
      if (wasGreeted && !this.isDisposed) {
        // It may only be restarting.
        this.listen();
      }
    });
    child.stdin.write(JSON.stringify({ id: 0, request: { follow: { state: true } } }) + "\n");
    return child;
  }

  private receive({ reply, error, event }: Message): void {
    if (reply) {
      this.waiting.get(reply.id)?.resolve(reply.response);
      this.waiting.delete(reply.id);
    } else if (error) {
      this.waiting.get(error.id)?.reject(new Error(error.error.message));
      this.waiting.delete(error.id);
    } else if (typeof event === "object") {
      this.events.fire(event);
    }
  }

  dispose(): void {
    this.isDisposed = true;
    this.child?.kill();
    this.events.dispose();
  }
}
