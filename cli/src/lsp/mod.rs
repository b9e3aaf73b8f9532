//! `moomux lsp`: a language server for drafts and pulled files.
//!
//! It answers from files, and from the daemon's news of drafts. Only `actions.rs` reaches a world.

mod actions;
mod completion;
mod knowledge;
mod navigation;
mod protocol;
mod sources;
mod syntax;

use std::collections::HashMap;
use std::io;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::Args;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use moomux_shared::{Diagnostic, EditInfo, EditState, Target, VERSION};
use serde_json::{Value, json};
use tokio::sync::mpsc::{self, UnboundedSender};
use tokio::task::JoinHandle;

use self::knowledge::Knowledge;
use self::protocol::DocumentParams;
use self::sources::{Folders, Input};
use crate::code::folder::{Folder, real};
use crate::common_args::examples;
use crate::context::Context;

/// Run a language server for MOO code on standard input and output
#[derive(Args)]
#[command(after_help = examples(&["lsp"]))]
pub struct Lsp {
    /// Some editors add it
    #[arg(long, hide = true)]
    stdio: bool,
}

struct Document {
    text: String,
    path: Option<PathBuf>,
    /// Its folder, and its name in that folder's errors.
    pulled: Option<(Folder, String)>,
    published: Vec<Diagnostic>,
}

struct LanguageServer {
    target: Target,
    queue: UnboundedSender<Input>,
    /// By URI.
    documents: HashMap<String, Document>,
    drafts: Vec<EditInfo>,
    following: Option<JoinHandle<()>>,
    folders: Folders,
    /// False for a plug-in that shows them itself.
    shows_draft_errors: bool,
}

impl Lsp {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let (queue, mut inputs) = mpsc::unbounded_channel();
        sources::read_editor(queue.clone());
        let mut server = LanguageServer {
            target: context.target.clone(),
            queue,
            documents: HashMap::new(),
            drafts: Vec::new(),
            following: None,
            folders: Folders::default(),
            shows_draft_errors: true,
        };
        while let Some(input) = inputs.recv().await {
            match input {
                Input::Editor(Message::Request(request)) => send(server.answer(request))?,
                Input::Editor(Message::Notification(it)) if it.method == "exit" => break,
                Input::Editor(Message::Notification(it)) => server.note(it).await?,
                Input::Editor(Message::Response(_)) => {}
                Input::EditorGone(None) => break,
                Input::EditorGone(Some(error)) => {
                    return Err(error).context("this is a language server, for an editor to start");
                }
                Input::Drafts(drafts) => server.drafts = drafts,
                Input::Draft(edit) => {
                    server.drafts.retain(|known| known.id != edit.id);
                    server.drafts.extend((edit.state != EditState::Closed).then_some(*edit));
                }
                Input::FolderChanged => {}
                Input::Finished(ok, message) => {
                    let params = json!({"type": if ok { 3 } else { 1 }, "message": message});
                    send(Notification::new("window/showMessage".into(), params))?;
                }
            }
            server.publish_errors()?;
        }
        Ok(())
    }
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// The edit whose draft this is. A copy on another machine has the draft's file name too.
fn draft_at<'a>(drafts: &'a [EditInfo], uri: &str, document: &Document) -> Option<&'a EditInfo> {
    let name = uri.rsplit('/').next().filter(|_| document.pulled.is_none())?;
    drafts.iter().find(|edit| edit.path.file_name().is_some_and(|file| file == name))
}

fn publish(uri: &str, text: &str, errors: &[Diagnostic]) -> io::Result<()> {
    let diagnostic = |error: &Diagnostic| {
        // A missing `endif` is reported on the line after the last.
        let lines = text.lines().enumerate().take(error.line.max(1) as usize);
        let (number, line) = lines.last().unwrap_or_default();
        let range =
            protocol::range(number, line, &(line.len() - line.trim_start().len()..line.len()));
        json!({"range": range, "severity": 1, "source": "moomux", "message": error.message})
    };
    let params =
        json!({"uri": uri, "diagnostics": errors.iter().map(diagnostic).collect::<Value>()});
    send(Notification::new("textDocument/publishDiagnostics".into(), params))
}

impl LanguageServer {
    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let result = match method.as_str() {
            "initialize" => Ok(self.initialize(&params)),
            "shutdown" => Ok(Value::Null),
            "workspace/executeCommand" => self.execute(&params),
            _ => self.look_up(&method, params),
        };
        match result {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.shows_draft_errors = params["initializationOptions"]["draftErrors"] != false;
        json!({
            "serverInfo": {"name": "moomux", "version": VERSION},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                "completionProvider": {"triggerCharacters": [":", ".", "$"]},
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "codeActionProvider": true,
                "executeCommandProvider": {"commands": actions::COMMANDS},
            },
        })
    }

    fn open(&self, uri: &str) -> Result<(&Document, Knowledge), (ErrorCode, String)> {
        let document = self.documents.get(uri);
        let document =
            document.ok_or((ErrorCode::InvalidParams, format!("`{uri}` is not open")))?;
        let draft = draft_at(&self.drafts, uri, document);
        Ok((document, Knowledge::new(document.path.as_deref(), draft)))
    }

    fn look_up(&self, method: &str, params: Value) -> Result<Value, (ErrorCode, String)> {
        let unknown = || (ErrorCode::MethodNotFound, format!("moomux has no `{method}`"));
        let feature = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let DocumentParams { text_document, position, .. } = serde_json::from_value(params)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        let (Document { text, path, .. }, knowledge) = self.open(&text_document.uri)?;
        Ok(match feature {
            "completion" => completion::complete(&knowledge, text, position),
            "hover" => navigation::hover(&knowledge, text, position).into(),
            "definition" => navigation::definition(&knowledge, text, position).into(),
            "references" => {
                let open = self.documents.values();
                let unsaved = open.filter_map(|it| Some((it.path.clone()?, it.text.as_str())));
                navigation::references(&knowledge, text, position, &unsaved.collect()).into()
            }
            "codeAction" => {
                let actions = actions::available(&knowledge, path.as_deref()).into_iter();
                let arguments = [text_document.uri];
                let command = |action: actions::Action| json!({"title": action.title, "command": action.command, "arguments": arguments});
                actions.map(command).collect()
            }
            _ => return Err(unknown()),
        })
    }

    fn execute(&self, params: &Value) -> Result<Value, (ErrorCode, String)> {
        let (document, knowledge) = self.open(params["arguments"][0].as_str().unwrap_or(""))?;
        let mut actions = actions::available(&knowledge, document.path.as_deref()).into_iter();
        let Some(action) = actions.find(|action| params["command"] == action.command) else {
            let why = "that takes a file in a folder that `moomux code pull` made".into();
            return Err((ErrorCode::InvalidParams, why));
        };
        let (target, queue) = (self.target.clone(), self.queue.clone());
        tokio::spawn(async move {
            let (ok, said) =
                action.run(target).await.unwrap_or_else(|it| (false, format!("{it:#}")));
            let _ = queue.send(Input::Finished(ok, said));
        });
        Ok(Value::Null)
    }

    async fn note(&mut self, Notification { method, params }: Notification) -> Result<()> {
        let Ok(mut params) = serde_json::from_value::<DocumentParams>(params) else {
            return Ok(());
        };
        let uri = params.text_document.uri;
        match method.as_str() {
            "textDocument/didOpen" => {
                self.documents.insert(uri.clone(), Document::new(&uri, params.text_document.text));
                self.listen_for(&uri).await;
            }
            "textDocument/didSave" => self.listen_for(&uri).await,
            "textDocument/didChange" => {
                if let Some((document, change)) =
                    self.documents.get_mut(&uri).zip(params.content_changes.pop())
                {
                    document.text = change.text;
                }
            }
            "textDocument/didClose" if self.documents.remove(&uri).is_some() => {
                publish(&uri, "", &[])?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes sure that the document's next errors wake the server.
    async fn listen_for(&mut self, uri: &str) {
        if let Some((folder, _)) = self.documents.get(uri).and_then(|it| it.pulled.as_ref()) {
            self.folders.watch(folder.private(), &self.queue);
        } else if self.following.as_ref().is_none_or(JoinHandle::is_finished)
            && let Ok((subscription, drafts)) = sources::follow_drafts(&self.target).await
        {
            self.drafts = drafts;
            let relay = sources::relay_drafts(subscription, self.queue.clone());
            self.following = Some(tokio::spawn(relay));
        }
    }

    fn publish_errors(&mut self) -> io::Result<()> {
        for (uri, document) in &mut self.documents {
            let draft = draft_at(&self.drafts, uri, document).filter(|_| self.shows_draft_errors);
            let errors = match (&document.pulled, draft) {
                (Some((folder, name)), _) => folder.errors().remove(name).unwrap_or_default(),
                (None, Some(edit)) => edit.diagnostics.clone(),
                (None, None) => Vec::new(),
            };
            if errors != document.published {
                publish(uri, &document.text, &errors)?;
                document.published = errors;
            }
        }
        Ok(())
    }
}

impl Document {
    fn new(uri: &str, text: String) -> Self {
        let path = protocol::path_of(uri).map(|path| real(&path));
        let pulled = path.as_ref().and_then(|path| {
            let folder = Folder::above(path)?;
            let name = folder.name_of(path);
            Some((folder, name))
        });
        Self { text, path, pulled, published: Vec::new() }
    }
}
