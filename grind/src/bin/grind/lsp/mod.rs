//! `grind lsp`: a language server on standard input and output.
//!
//! | file | job |
//! | --- | --- |
//! | this one | the protocol, and the open documents |
//! | `job` | a process for each check, so that a slow one can be ended and one that crashes ends nothing else |
//! | `worker` | what that process does: diagnostics, hover, definitions and completion |
//! | `names`, `scope` | what a name stands for, from the surface tree alone |
//! | `place` | URIs, and positions in UTF-16 |

mod job;
mod names;
mod place;
mod scope;
pub mod worker;

use std::collections::HashMap;
use std::path::PathBuf;
use std::{env, fs};

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notes, Notification as _};
use lsp_types::request::{Completion, GotoDefinition, HoverRequest, Request as _};
use lsp_types::{
    CompletionOptions, Diagnostic, NumberOrString, OneOf, ServerCapabilities, TextDocumentPositionParams,
    TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use serde_json::{Value, json};

use crate::{Failure, output, project};
use job::{Ending, Job};

#[derive(clap::Args)]
pub struct Arguments {
    /// Accepted because clients pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
}

struct Document {
    uri: Uri,
    path: PathBuf,
    is_rust: bool,
    version: i32,
    text: String,
    check: Option<Job>,
}

struct Server<'c> {
    connection: &'c Connection,
    program: PathBuf,
    documents: HashMap<String, Document>,
    requests: HashMap<RequestId, Job>,
}

pub fn command() -> Result<(), Failure> {
    let (connection, threads) = Connection::stdio();
    let has_shut_down = serve(&connection).map_err(|cause| {
        output::error(&format!("the language server has stopped: {cause}"));
        Failure::Usage
    })?;
    drop(connection);
    // The protocol's exit code for an end without `shutdown` is 1.
    if has_shut_down && threads.join().is_ok() { Ok(()) } else { Err(Failure::Static) }
}

fn serve(connection: &Connection) -> Result<bool, Box<dyn std::error::Error>> {
    let (open_close, change, save) = (Some(true), Some(TextDocumentSyncKind::FULL), Some(true.into()));
    let capabilities = ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncOptions { open_close, change, save, ..Default::default() }.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions::default()),
        ..Default::default()
    };
    connection.initialize(serde_json::to_value(capabilities)?)?;
    let mut server =
        Server { connection, program: env::current_exe()?, documents: HashMap::new(), requests: HashMap::new() };
    let mut has_shut_down = false;
    for message in &connection.receiver {
        server.requests.retain(|_, job| job.is_running());
        match message {
            Message::Request(request) if has_shut_down => {
                server.refuse(request.id, ErrorCode::InvalidRequest, "the server has shut down")
            }
            Message::Request(request) if request.method == "shutdown" => {
                (has_shut_down, server.documents, server.requests) = (true, HashMap::new(), HashMap::new());
                server.send(Response::new_ok(request.id, ()));
            }
            Message::Request(request) => server.answer(request),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => {
                server
                    .hear(notification)
                    .unwrap_or_else(|cause| output::error(&format!("a notification is malformed: {cause}")));
            }
            Message::Response(_) => {}
        }
    }
    Ok(has_shut_down)
}

fn parameters<N: notes::Notification>(notification: Notification) -> serde_json::Result<N::Params> {
    serde_json::from_value(notification.params)
}

fn published(uri: &Uri, version: Option<i32>, diagnostics: &Value) -> Notification {
    Notification::new(
        notes::PublishDiagnostics::METHOD.into(),
        json!({ "uri": uri, "version": version, "diagnostics": diagnostics }),
    )
}

impl Server<'_> {
    fn send(&self, message: impl Into<Message>) {
        // If the client has gone, the loop is about to end.
        let _ = self.connection.sender.send(message.into());
    }

    fn refuse(&self, id: RequestId, code: ErrorCode, message: &str) {
        self.send(Response::new_err(id, code as i32, message.into()));
    }

    fn hear(&mut self, notification: Notification) -> serde_json::Result<()> {
        let changed = match notification.method.as_str() {
            notes::DidOpenTextDocument::METHOD => {
                let item = parameters::<notes::DidOpenTextDocument>(notification)?.text_document;
                let (uri, path) = (item.uri.clone(), place::path(&item.uri));
                let is_rust = project::is_rust(&path) || item.language_id == "rust";
                let document = Document { uri, path, is_rust, version: item.version, text: item.text, check: None };
                self.documents.insert(item.uri.to_string(), document);
                Some(item.uri)
            }
            notes::DidChangeTextDocument::METHOD => {
                let change = parameters::<notes::DidChangeTextDocument>(notification)?;
                if let Some(document) = self.documents.get_mut(change.text_document.uri.as_str()) {
                    document.version = change.text_document.version;
                    change.content_changes.into_iter().for_each(|edit| place::edit(&mut document.text, edit));
                }
                Some(change.text_document.uri)
            }
            notes::DidCloseTextDocument::METHOD => {
                let uri = parameters::<notes::DidCloseTextDocument>(notification)?.text_document.uri;
                self.documents.remove(uri.as_str());
                self.send(published(&uri, None, &json!([])));
                Some(uri)
            }
            notes::DidSaveTextDocument::METHOD | notes::DidChangeWatchedFiles::METHOD => None,
            notes::Cancel::METHOD => {
                self.requests.remove(&match parameters::<notes::Cancel>(notification)?.id {
                    NumberOrString::Number(number) => number.into(),
                    NumberOrString::String(text) => text.into(),
                });
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.check_after(changed.as_ref());
        Ok(())
    }

    /// Checks a document that has changed, and those that may import it.
    fn check_after(&mut self, changed: Option<&Uri>) {
        let may_be_imported = changed.is_none_or(|uri| !project::is_rust(&place::path(uri)));
        let is_stale = |it: &&Document| Some(&it.uri) == changed || (may_be_imported && it.text.contains(".grind\""));
        for uri in Vec::from_iter(self.documents.values().filter(is_stale).map(|it| it.uri.clone())) {
            let question =
                self.question(&self.documents[uri.as_str()], notes::PublishDiagnostics::METHOD, &Value::Null);
            let (Some(document), sender) = (self.documents.get_mut(uri.as_str()), self.connection.sender.clone())
            else {
                continue;
            };
            let version = Some(document.version);
            document.check = None;
            document.check = Some(Job::start(&self.program, question, move |ending| {
                let diagnostics = match ending {
                    Ending::Answered(diagnostics) => diagnostics,
                    Ending::Failed(cause) => json!([Diagnostic::new_simple(Default::default(), cause)]),
                    Ending::Cancelled => return,
                };
                let _ = sender.send(published(&uri, version, &diagnostics).into());
            }));
        }
    }

    fn question(&self, document: &Document, method: &str, position: &Value) -> Value {
        let open = self.documents.values().filter(|it| !it.is_rust);
        let unsaved =
            open.filter_map(|it| Some((fs::canonicalize(&it.path).ok()?.to_str()?.to_owned(), json!(it.text))));
        json!({
            "method": method, "position": position, "uri": document.uri, "is_rust": document.is_rust,
            "text": document.text, "unsaved": serde_json::Map::from_iter(unsaved),
        })
    }

    fn answer(&mut self, Request { id, method, params }: Request) {
        if ![HoverRequest::METHOD, GotoDefinition::METHOD, Completion::METHOD].contains(&method.as_str()) {
            return self.refuse(id, ErrorCode::MethodNotFound, &format!("grind has no `{method}`"));
        }
        let TextDocumentPositionParams { text_document, position } = match serde_json::from_value(params) {
            Ok(place) => place,
            Err(cause) => return self.refuse(id, ErrorCode::InvalidParams, &cause.to_string()),
        };
        let Some(document) = self.documents.get(text_document.uri.as_str()) else {
            return self.send(Response::new_ok(id, ()));
        };
        let (question, sender, own) =
            (self.question(document, &method, &json!(position)), self.connection.sender.clone(), id.clone());
        let job = Job::start(&self.program, question, move |ending| {
            let _ = sender.send(Message::Response(match ending {
                Ending::Answered(result) => Response::new_ok(own, result),
                Ending::Failed(cause) => Response::new_err(own, ErrorCode::InternalError as i32, cause),
                Ending::Cancelled => Response::new_err(own, ErrorCode::RequestCanceled as i32, "cancelled".into()),
            }));
        });
        self.requests.insert(id, job);
    }
}
