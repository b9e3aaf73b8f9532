// The server's edits as tabs. The daemon uploads each save, and the language server marks the errors.

import * as vscode from "vscode";
import type { Daemon, DaemonEvent, Edit } from "./daemon";
import { inert, showError, showStatus } from "./program";
import type { Screens } from "./screens";

export class Edits {
  private open = new Map<number, Edit>();
  /** Edits whose save is part of a send, and so raises no offer to send. */
  private readonly sending = new Set<number>();

  constructor(
    private readonly daemon: Daemon,
    private readonly screens: Screens,
  ) {}

  note({ snapshot, edit }: DaemonEvent): void {
    if (snapshot) {
      this.open = new Map(snapshot.worlds.flatMap((world) => world.edits).map((it) => [it.id, it]));
    }
    if (edit?.state === "closed") {
      this.open.delete(edit.id);
    } else if (edit) {
      const hasArrived = edit.state === "open" && this.open.get(edit.id)?.version !== edit.version;
      this.open.set(edit.id, edit);
      const opensAll = vscode.workspace.getConfiguration("moomux").get("openEdits") === "all";
      if (hasArrived && (edit.claimed ? this.screens.areInUse() : opensAll)) {
        // Typing must not run on into a verb that nobody here asked for.
        this.show(edit, !edit.claimed).catch(showError);
      }
    }
  }

  async show(edit: Edit, preserveFocus = false): Promise<void> {
    await vscode.window.showTextDocument(vscode.Uri.file(edit.path), { preview: false, preserveFocus });
    if (edit.upload) {
      showStatus(`${edit.name} uploads with ${edit.upload}`);
    }
  }

  async request(world: string, target: string): Promise<void> {
    const { edit } = await this.daemon.call<{ edit: Edit }>({ request_edit: { world, target } });
    await this.show(edit);
  }

  async pick(): Promise<void> {
    const { edits } = await this.daemon.call<{ edits: Edit[] }>("edits");
    const items = edits.map((edit) => ({ label: edit.name, description: `${edit.world}, ${edit.state}`, edit }));
    const placeHolder = edits.length > 0 ? "Which edit?" : "No edit is open.";
    const chosen = await vscode.window.showQuickPick(items, { placeHolder });
    if (chosen) {
      await this.show(chosen.edit);
    }
  }

  of(document: vscode.TextDocument): Edit | undefined {
    return [...this.open.values()].find((edit) => vscode.Uri.file(edit.path).fsPath === document.uri.fsPath);
  }

  async saved({ id }: Edit): Promise<void> {
    if (!this.sending.has(id)) {
      await this.report(await this.daemon.call({ sync_edit: { id } }));
    }
  }

  async send(): Promise<void> {
    await this.sendWhole(this.active()[1].id);
  }

  /** Sends the text that the tab shows, which may have grown since the last save. */
  private async sendWhole(id: number): Promise<void> {
    this.sending.add(id);
    let answer: { edit: Edit };
    try {
      const document = vscode.workspace.textDocuments.find((it) => this.of(it)?.id === id);
      if (document?.isDirty && !(await document.save())) {
        throw new Error("the tab could not be saved, so nothing was sent");
      }
      answer = await this.daemon.call({ send_edit: { id } });
    } finally {
      this.sending.delete(id);
    }
    await this.report(answer);
  }

  async close(): Promise<void> {
    const [document, { id }] = this.active();
    await vscode.commands.executeCommand("workbench.action.closeActiveEditor");
    if (!document.isDirty) {
      await this.daemon.call({ close_edit: { id } });
    }
  }

  private active(): [vscode.TextDocument, Edit] {
    const document = vscode.window.activeTextEditor?.document;
    const edit = document && this.of(document);
    if (!document || !edit) {
      throw new Error("this tab is not an edit from a MOO");
    }
    return [document, edit];
  }

  private async report({ edit }: { edit: Edit }): Promise<void> {
    const { id, name, state, letter, message, diagnostics } = edit;
    const detail = diagnostics[0] ? `line ${diagnostics[0].line}: ${diagnostics[0].message}` : message;
    const summary = `${name} ${state}${detail ? `: ${detail}` : ""}`;
    if (state === "unsent") {
      const button = letter ? "Send" : "Upload";
      if (await vscode.window.showWarningMessage(inert(summary), button)) {
        await this.sendWhole(id);
      }
    } else if (state === "failed" && diagnostics.length === 0) {
      showError(summary);
    } else {
      showStatus(summary);
    }
  }
}
