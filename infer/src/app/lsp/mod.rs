//! The language server. It analyses each open document on its own, and never reads a file.

mod document;
mod hints;
mod protocol;

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::document::Document;
use self::protocol::{About, Changed, Opened};
use crate::Options;
use crate::app::cli::panics;

/// Diagnostics wait until the editor has been silent this long, so that a burst of edits costs one analysis.
const PAUSE: Duration = Duration::from_millis(20);

pub(crate) enum Ending {
    /// After `shutdown`.
    Orderly,
    Abrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

type Answer = Result<Value, (ErrorCode, String)>;

struct Server {
    connection: Connection,
    options: Options,
    phase: Phase,
    documents: BTreeMap<String, Document>,
}

/// Serves on standard input and output until the editor leaves.
pub(crate) fn serve(options: Options) -> io::Result<Ending> {
    let (connection, threads) = Connection::stdio();
    let server = Server { connection, options, phase: Phase::Starting, documents: BTreeMap::new() };
    let ending = server.run();
    threads.join().map(|()| ending)
}

impl Server {
    fn run(mut self) -> Ending {
        while let Some(message) = self.receive() {
            match message {
                Message::Request(Request { id, method, params }) => {
                    let answer = panics::catch(|| self.answer(&method, &params))
                        .unwrap_or_else(|bug| Err((ErrorCode::InternalError, bug.message)));
                    self.send(match answer {
                        Ok(result) => Response { id, response_result: Ok(result) },
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    });
                }
                Message::Notification(notice) if notice.method == "exit" => break,
                Message::Notification(notice) if self.phase == Phase::Serving => {
                    let method = notice.method.clone();
                    if let Err(error) = self.note(notice) {
                        let message = format!("cannot read the parameters of {method}: {error}");
                        self.notify("window/logMessage", json!({"type": 1, "message": message}));
                    }
                }
                _ => {}
            }
        }
        if self.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt }
    }

    /// The next message. A pause before it is used to bring the diagnostics up to date.
    fn receive(&mut self) -> Option<Message> {
        if let Ok(message) = self.connection.receiver.recv_timeout(PAUSE) {
            return Some(message);
        }
        let reports = self.documents.values_mut().filter_map(Document::unpublished);
        for report in reports.collect::<Vec<_>>() {
            self.notify("textDocument/publishDiagnostics", report);
        }
        self.connection.receiver.recv().ok()
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                Ok(capabilities())
            }
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` has to come first".into()))
            }
            (Phase::ShutDown, _) => {
                Err((ErrorCode::InvalidRequest, "the server is shut down".into()))
            }
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server is running".into())),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            (_, "textDocument/hover") => self.ask(params, Document::hover),
            (_, "textDocument/definition") => self.ask(params, Document::definition),
            (_, "textDocument/inlayHint") => self.ask(params, Document::inlay_hints),
            (_, "textDocument/codeAction") => self.ask(params, Document::code_actions),
            _ => Err((ErrorCode::MethodNotFound, format!("{method} is not supported"))),
        }
    }

    fn ask<P: DeserializeOwned>(
        &self,
        params: &Value,
        question: impl Fn(&Document, P) -> Option<Value>,
    ) -> Answer {
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        let About { text_document } = serde::Deserialize::deserialize(params).map_err(invalid)?;
        let params = P::deserialize(params).map_err(invalid)?;
        let document = self.documents.get(&text_document.uri);
        Ok(document.and_then(|document| question(document, params)).unwrap_or_default())
    }

    fn note(&mut self, Notification { method, params }: Notification) -> serde_json::Result<()> {
        match method.as_str() {
            "textDocument/didOpen" => {
                let item = serde_json::from_value::<Opened>(params)?.text_document;
                self.documents.insert(item.uri.clone(), Document::new(item, self.options.clone()));
            }
            "textDocument/didChange" => {
                let Changed { text_document, content_changes } = serde_json::from_value(params)?;
                if let Some(document) = self.documents.get_mut(&text_document.uri) {
                    document.change(text_document.version, content_changes);
                }
            }
            "textDocument/didClose" => {
                let uri = serde_json::from_value::<About>(params)?.text_document.uri;
                self.documents.remove(&uri);
                self.notify(
                    "textDocument/publishDiagnostics",
                    json!({"uri": uri, "diagnostics": []}),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn notify(&self, method: &str, params: Value) {
        self.send(Notification { method: method.into(), params });
    }

    fn send(&self, message: impl Into<Message>) {
        // The writer has failed, which is reported when its thread is joined.
        let _ = self.connection.sender.send(message.into());
    }
}

fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": {"name": "infer", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": INCREMENTAL},
            "hoverProvider": true,
            "definitionProvider": true,
            "inlayHintProvider": true,
            "codeActionProvider": {
                "codeActionKinds": [document::QUICK_FIX, document::REWRITE, document::ANNOTATE_FILE],
            },
        },
    })
}
