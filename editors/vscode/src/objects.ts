// The tree of worlds, the objects that you own there, and their verbs and properties.
// A world is asked only when the user opens its branch or refreshes the tree.

import * as vscode from "vscode";
import type { Daemon, World } from "./daemon";
import { records } from "./program";

interface Owned {
  object: string;
  name: string;
}

interface Member {
  kind: "verb" | "property";
  name: string;
  args?: string;
  value?: string | null;
}

export class Node extends vscode.TreeItem {
  constructor(
    label: string,
    kind: "world" | "object" | "member" | "note",
    icon: string,
    readonly world: string,
    readonly object?: string,
  ) {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    super(label, kind === "world" || kind === "object" ? Collapsed : None);
    this.contextValue = kind;
    this.iconPath = new vscode.ThemeIcon(icon);
  }
}

function memberNode(world: string, object: string, { kind, name, args, value }: Member): Node {
  const node = new Node(name, "member", kind === "verb" ? "symbol-method" : "symbol-property", world);
  const firstName = name.trim().split(" ")[0] ?? "";
  const target = kind === "verb" ? `${object}:${firstName.replaceAll("*", "")}` : `${object}.${name}`;
  node.description = args ?? value?.replace(/\s+/g, " ").slice(0, 80);
  node.command = { command: "moomux.edit", title: "Edit", arguments: [node, target] };
  return node;
}

export class Objects implements vscode.TreeDataProvider<Node> {
  private readonly changes = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changes.event;

  constructor(private readonly daemon: Daemon) {}

  refresh(): void {
    this.changes.fire(undefined);
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return node;
  }

  async getChildren(parent?: Node): Promise<Node[]> {
    try {
      return await this.children(parent);
    } catch (error) {
      return [new Node((error as Error).message, "note", "warning", parent?.world ?? "")];
    }
  }

  private async children(parent?: Node): Promise<Node[]> {
    if (!parent) {
      const { worlds } = await this.daemon.call<{ worlds: World[] }>("worlds");
      return worlds.map(({ world }) => new Node(world, "world", "globe", world));
    }
    const { world, object } = parent;
    if (object) {
      const members = await records<Member>("code", "ls", "--", world, object);
      return members.map((member) => memberNode(world, object, member));
    }
    return (await records<Owned>("code", "ls", "--", world)).map(({ object, name }) => {
      return Object.assign(new Node(name, "object", "symbol-class", world, object), { description: object });
    });
  }
}
