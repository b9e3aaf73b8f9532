// A world's screens: moomux's own UI, in a terminal.

import * as vscode from "vscode";
import { program } from "./program";

export class Screens {
  private readonly terminals = new Map<string, vscode.Terminal>();

  show(world: string): void {
    let terminal = this.terminals.get(world);
    if (!terminal || terminal.exitStatus) {
      terminal = vscode.window.createTerminal({
        name: world,
        shellPath: program(),
        shellArgs: ["attach", "--", world],
        // An editor that returns at once leaves the edit open, for a tab here.
        env: { VISUAL: `'${program().replaceAll("'", "'\\''")}' edit sync` },
        isTransient: true,
      });
      this.terminals.set(world, terminal);
    }
    terminal.show();
  }

  /** Whether an edit that a UI has claimed was most likely asked for in one of these. */
  areInUse(): boolean {
    const { activeTerminal, state } = vscode.window;
    return state.focused && [...this.terminals.values()].some((terminal) => terminal === activeTerminal);
  }
}
