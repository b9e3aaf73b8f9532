// The part of docs/protocol.md that the page uses, and the web port's own messages.

export type Color = { index: number } | { rgb: [number, number, number] };

export interface Style {
  fg: Color | null;
  bg: Color | null;
  bold: boolean;
  dim: boolean;
  italic: boolean;
  underline: boolean;
  reverse: boolean;
  strike: boolean;
}

export interface Styled {
  text: string;
  /** Offsets count UTF-8 bytes. */
  styles: { start: number; end: number; style: Style }[];
}

export interface Place {
  world: string;
  screen: string;
}

export interface Remedy {
  shell: string;
  command: string;
}

export interface Line extends Styled, Place {
  seq: number;
  time: string;
  kind: string;
  alert: boolean;
  copy: boolean;
  unsaved: boolean;
  remedies?: Remedy[];
}

export interface WorldInfo {
  world: string;
  address: string;
  state: "connecting" | "connected" | "waiting" | "disconnected";
  status: string | null;
  reason: string | null;
  prompt: Styled | null;
  masked: boolean;
  ordinal: number;
  remedies?: Remedy[];
}

export interface Screen extends Place {
  title: string;
  open: boolean;
  unread: number;
  alerts: number;
  kind: string;
  read: number;
  last: number;
  cleared: number;
  send_prefix: string | null;
}

export interface User {
  id: string;
  name: string;
  icon: string | null;
  idle: boolean;
  away: boolean;
  cloaked: boolean;
  friend: boolean;
  gagged: boolean;
  you: boolean;
}

export interface UserlistInfo {
  available: boolean;
  learnt: { listed: string | null } | null;
  who_command: string | null;
}

export interface MenuItem {
  item: number;
  separator: boolean;
  label: string;
  input: string | null;
}

export interface Edit {
  id: number;
  world: string;
  name: string;
  reference: string;
  type: string;
  state: "open" | "sending" | "saved" | "failed" | "unsent" | "closed" | "unknown";
  message: string | null;
  diagnostics: { line: number; message: string }[];
  upload: string | null;
  version: number;
  letter: boolean;
}

export interface Question {
  id: number;
  world: string;
  kind: string;
  title: string;
  text: string;
  choices: string[];
}

export interface Alert extends Place {
  kind: string;
  from: string | null;
  text: string;
  burst: boolean;
}

export interface Media {
  world: string;
  id: string;
  kind: string;
  url: string;
  /** From 0 to 100. */
  volume: number | null;
  /** From -100, which is left, to 100. */
  pan: number | null;
  /** How many more times to play it. */
  repeat: number | null;
}

export interface WorldSnapshot {
  info: WorldInfo;
  screens: Screen[];
  userlist: { info: UserlistInfo; users: User[] };
  edits: Edit[];
  questions: Question[];
}

export interface Query extends Partial<Place> {
  after?: number;
  before?: number;
  pattern?: { text: string } | { regex: string };
  skip_copies?: boolean;
  newest?: boolean;
  limit: number;
}

export interface Lines {
  lines: Line[];
  more: boolean;
  head: number;
}

export interface CommandInfo {
  name: string;
  usage: string;
  help: string;
  argument: string;
  words: string[];
}

export interface Subject {
  connected?: WorldInfo;
  opened?: Screen;
  paged?: Screen;
  closed?: Screen;
  user?: { world: string; user: User };
  edit?: Edit;
  edits?: Edit[];
  matches?: Line[];
  question?: Question;
  confirm?: { question: string; command: string };
}

export interface Outcome {
  message: string | null;
  title: string;
  lines: Styled[];
  subject: Subject | null;
}

export interface Failure {
  code: string;
  message: string;
  fingerprint?: string | null;
  remedies?: Remedy[];
}

type InWorld<Fields = unknown> = { world: string } & Fields;
type Typing = Place & { text: string };
type Listing = InWorld<{ list: "friends" | "gagged"; who: string }>;

/** Each request's fields, and then its response. */
export interface Requests {
  add_person: [Listing, unknown];
  answer: [{ id: number; answer: string | null }, unknown];
  close_edit: [{ id: number }, unknown];
  close_screen: [Place, unknown];
  command: [Partial<Place> & { line: string; prefix: string }, Outcome];
  commands: [undefined, CommandInfo[]];
  complete: [InWorld<{ before: string; after: string }>, { start: number; options: string[] }];
  connect: [{ target: string; name?: string; trust?: string }, WorldInfo];
  desk: [undefined, { seat: { screen: string | null }; drafts: Typing[] }];
  disconnect: [InWorld, unknown];
  edit_text: [{ id: number }, string];
  focus: [{ focused: boolean }, unknown];
  keep_draft: [Typing, unknown];
  mark_read: [Place & { seq: number }, unknown];
  media_done: [InWorld<{ id: string; ok: boolean }>, unknown];
  menu: [InWorld<{ who: string }>, MenuItem[]];
  open_conversation: [InWorld<{ who: string }>, Screen];
  put_edit: [{ id: number; text: string }, Edit];
  read: [Query, Lines];
  remove_person: [Listing, unknown];
  request_edit: [InWorld<{ target: string }>, Edit];
  resize: [{ cols: number; rows: number }, unknown];
  run_menu: [InWorld<{ who: string; item: number }>, MenuItem];
  send: [Typing, unknown];
  talk: [Typing, unknown];
  type: [Typing, unknown];
  typed: [InWorld, string[]];
}

export type DeviceRequest =
  | "ping"
  | "push_key"
  | "unsubscribe"
  | "sign_out"
  | { subscribe: { endpoint: string; p256dh: string; auth: string; text: boolean } };

export interface Events {
  snapshot: { worlds: WorldSnapshot[]; warnings: string[] };
  lines: Line[];
  redacted: InWorld<{ seqs: number[] }>;
  world: WorldInfo;
  world_forgotten: InWorld;
  screen: Screen;
  userlist: InWorld<{
    info: UserlistInfo | null;
    reset: boolean;
    removed: string[];
    users: User[];
  }>;
  edit: Edit;
  open_edit: Edit;
  question: Question;
  question_closed: InWorld<{ id: number }>;
  alert: Alert;
  media: Media;
  /** A route's. Its address is on this port. */
  sound: Media;
  stop_media: InWorld<{ kind: string; id: string | null }>;
  warnings: string[];
  hello: { page: string; device: string; push: boolean };
  /** Lines before this point were not sent. */
  gap: unknown;
  /** The page's own: whether the socket works. */
  online: boolean;
}

export interface Message {
  reply?: { id: number; response: string | Record<string, unknown> };
  error?: { id: number; error: Failure };
  event?: string | Record<string, unknown>;
}

/** What a push carries. */
export interface Pushed extends Place {
  kind: string;
  from: string | null;
  text: string | null;
}
