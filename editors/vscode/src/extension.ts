// Wires moomux into VS Code. The daemon and `moomux lsp` do the work.

import * as vscode from "vscode";
import { LanguageClient, ShowMessageNotification, type ShowMessageParams } from "vscode-languageclient/node";
import { Daemon, type Outcome, type World } from "./daemon";
import { Edits } from "./edits";
import * as folder from "./folder";
import { type Node, Objects } from "./objects";
import { inert, program, showError, showStatus } from "./program";
import { Screens } from "./screens";

/** The world of the tree's node, the only world, or the one that the user picks. */
async function worldOf(daemon: Daemon, node?: Node): Promise<string> {
  if (node) {
    return node.world;
  }
  const names = (await daemon.call<{ worlds: World[] }>("worlds")).worlds.map(({ world }) => world);
  if (names.length === 0) {
    throw new Error("there is no world yet; run `moomux connect HOST:PORT` or `moomux demo`");
  }
  return given(names.length === 1 ? names[0] : await vscode.window.showQuickPick(names, { placeHolder: "World" }));
}

function given(answer: string | undefined): string {
  if (!answer) {
    throw new vscode.CancellationError();
  }
  return answer;
}

function startLanguageServer(): LanguageClient {
  const client = new LanguageClient("moomux", { command: program(), args: ["lsp"] }, { documentSelector: ["moo"] });
  client.onNotification(ShowMessageNotification.type, ({ type, message }: ShowMessageParams) => {
    (type === 1 ? showError : showStatus)(message);
  });
  client.start().catch(showError);
  return client;
}

export function activate(context: vscode.ExtensionContext): void {
  const [daemon, screens] = [new Daemon(), new Screens()];
  const [edits, objects] = [new Edits(daemon, screens), new Objects(daemon)];
  const languageServer = startLanguageServer();
  const output = languageServer.outputChannel;

  async function run(world: string, line: string): Promise<void> {
    const { outcome } = await daemon.call<{ outcome: Outcome }>({ command: { world, line } });
    const { title, lines, message, subject } = outcome;
    if (subject?.confirm) {
      if (await vscode.window.showWarningMessage(inert(subject.confirm.question), { modal: true }, "Yes")) {
        await run(world, subject.confirm.command);
      }
    } else if (subject?.edit) {
      await edits.show(subject.edit);
    } else if (lines.length > 0) {
      output.appendLine([title, ...lines.map(({ text }) => text), message].filter(Boolean).join("\n"));
      output.show(true);
    } else {
      showStatus(message ?? "done");
    }
  }

  const commands: Record<string, (node?: Node, target?: string) => Promise<void> | void> = {
    async edit(node, target) {
      const world = await worldOf(daemon, node);
      const prompt = "The verb or property, such as lamp:rub";
      await edits.request(world, target ?? given(await vscode.window.showInputBox({ prompt })));
    },
    pickEdit: () => edits.pick(),
    sendEdit: () => edits.send(),
    closeEdit: () => edits.close(),
    screens: async (node) => screens.show(await worldOf(daemon, node)),
    pullObjects: async (node) => folder.pull(await worldOf(daemon, node), node?.object),
    async pushFile() {
      const document = vscode.window.activeTextEditor?.document;
      if (!document || !folder.isPulled(document)) {
        throw new Error("this tab is not a verb that was pulled");
      }
      await document.save();
      await folder.push(document);
    },
    indexWorld: async (node) => folder.index(await worldOf(daemon, node)),
    async run() {
      const world = await worldOf(daemon);
      await run(world, given(await vscode.window.showInputBox({ prompt: "A command, such as who or help" })));
    },
    refresh: () => objects.refresh(),
  };
  for (const [name, command] of Object.entries(commands)) {
    const guarded = async (node?: Node, target?: string): Promise<void> => {
      try {
        await command(node, target);
      } catch (error) {
        if (!(error instanceof vscode.CancellationError)) {
          showError(error);
        }
      }
    };
    context.subscriptions.push(vscode.commands.registerCommand(`moomux.${name}`, guarded));
  }

  function saved(document: vscode.TextDocument): void {
    const edit = edits.of(document);
    const pushes = vscode.workspace.getConfiguration("moomux", document).get("pushOnSave", false);
    if (edit) {
      edits.saved(edit).catch(showError);
    } else if (pushes && folder.isPulled(document)) {
      folder.push(document).catch(showError);
    }
  }

  function activated(editor?: vscode.TextEditor): void {
    void vscode.commands.executeCommand("setContext", "moomux.isPulled", editor && folder.isPulled(editor.document));
  }

  context.subscriptions.push(
    daemon,
    languageServer,
    daemon.onEvent((event) => edits.note(event)),
    vscode.window.registerTreeDataProvider("moomux.objects", objects),
    vscode.workspace.onDidSaveTextDocument(saved),
    vscode.window.onDidChangeActiveTextEditor(activated),
  );
  activated(vscode.window.activeTextEditor);
  daemon.listen();
}
