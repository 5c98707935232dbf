//! The language server. It analyses each open document with what it imports, when that is asked for.

mod actions;
mod document;
mod findings;
mod hints;
mod names;
mod protocol;
mod rename;
mod transport;
mod workspace;

use std::io;
use std::time::Duration;

use gen_lsp_types::{
    self as lsp, ErrorCodes, LspErrorCodes, PublishDiagnosticsParams, TextDocumentPositionParams,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::document::Document;
use self::protocol::{Client, Refusal, read};
use self::transport::{Inbox, Message, notify, respond};
use self::workspace::Workspace;
use crate::Options;
use crate::app::cli::panics;
use crate::present::render::Signs;

/// An analysis waits until the editor has been silent this long, so that a burst of edits costs one.
const PAUSE: Duration = Duration::from_millis(5);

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

type Answer = Result<Value, Refusal>;

struct Server {
    inbox: Inbox,
    phase: Phase,
    client: Client,
    workspace: Workspace,
    /// How many requests the server has made.
    requests: u64,
}

/// Serves on standard input and output until the editor leaves.
pub(crate) fn serve(options: Options, signs: Signs) -> io::Result<Ending> {
    let (inbox, workspace) = (Inbox::of_stdin()?, Workspace::new(options, signs));
    let mut server =
        Server { inbox, phase: Phase::Starting, client: Client::default(), workspace, requests: 0 };
    server.run()?;
    Ok(if server.phase == Phase::ShutDown { Ending::Orderly } else { Ending::Abrupt })
}

impl Server {
    fn run(&mut self) -> io::Result<()> {
        loop {
            let is_costly = self.workspace.documents().any(|document| !document.is_analysed());
            let pause = if is_costly { PAUSE } else { Duration::ZERO };
            while matches!(self.inbox.peek(pause).front(), None | Some(Message::End(_)))
                && let Some(report) = self.workspace.unpublished()
            {
                notify("textDocument/publishDiagnostics", report)?;
            }
            match self.inbox.take() {
                Message::Request { id, method, params } => {
                    let answer = self.check_wanted(&id, &params).and_then(|()| {
                        panics::catch(|| self.answer(&method, params)).unwrap_or_else(|bug| {
                            Err(Refusal::new(ErrorCodes::InternalError, bug.message))
                        })
                    });
                    respond(id, answer)?;
                }
                Message::Notification { method, .. } if method == "exit" => return Ok(()),
                Message::Notification { method, params } if self.phase == Phase::Serving => {
                    if let Err(Refusal { message, .. }) = self.note(&method, params) {
                        let message = format!("cannot read the parameters of {method}: {message}");
                        let kind = lsp::MessageType::Error;
                        notify("window/logMessage", lsp::LogMessageParams { kind, message })?;
                    }
                }
                Message::Malformed { id, refusal } => respond(id, Err(refusal))?,
                Message::End(end) => return end,
                Message::Notification { .. } | Message::Response => {}
            }
        }
    }

    /// Refuses a request that has been cancelled, or that would need an analysis of a superseded text.
    fn check_wanted(&mut self, id: &Value, params: &Value) -> Result<(), Refusal> {
        let uri = &params["textDocument"]["uri"];
        let document = uri.as_str().and_then(|uri| self.workspace.get(uri));
        let is_costly = document.is_some_and(|document| !document.is_analysed());
        let waiting = self.inbox.peek(if is_costly { PAUSE } else { Duration::ZERO });
        let has = |wanted: &str, pointer: &str, value: &Value| {
            waiting.iter().any(|message| {
                matches!(message, Message::Notification { method, params }
                    if method == wanted && params.pointer(pointer) == Some(value))
            })
        };
        if has("$/cancelRequest", "/id", id) {
            Err(Refusal::new(LspErrorCodes::RequestCancelled, "the request was cancelled"))
        } else if is_costly && has("textDocument/didChange", "/textDocument/uri", uri) {
            Err(Refusal::new(LspErrorCodes::ContentModified, "the document has changed since"))
        } else {
            Ok(())
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        let invalid = |message| Err(Refusal::new(ErrorCodes::InvalidRequest, message));
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                (self.phase, self.client) = (Phase::Serving, Client::new(&params));
                Ok(json!(capabilities()))
            }
            (Phase::Starting, _) => Err(Refusal::new(
                ErrorCodes::ServerNotInitialized,
                "`initialize` has to come first",
            )),
            (Phase::ShutDown, _) => invalid("the server is shut down"),
            (_, "initialize") => invalid("the server is running"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.workspace.clear();
                Ok(Value::Null)
            }
            (_, "workspace/executeCommand") => {
                let edit = actions::execute(&self.workspace, read(params)?)?;
                self.requests += 1;
                let params = lsp::ApplyWorkspaceEditParams { label: None, edit, metadata: None };
                // A failure comes up again with the response.
                let _ = transport::request(self.requests, "workspace/applyEdit", params);
                Ok(Value::Null)
            }
            _ => self.question(method, params),
        }
    }

    fn question(&self, method: &str, params: Value) -> Answer {
        let (client, workspace) = (self.client, &self.workspace);
        match method.strip_prefix("textDocument/").unwrap_or_default() {
            "hover" => {
                self.ask(params, |it, at: TextDocumentPositionParams| it.hover(at.position, client))
            }
            "definition" => {
                self.ask(params, |it, at: TextDocumentPositionParams| it.definition(at.position))
            }
            "completion" => {
                self.ask(params, |it, at: TextDocumentPositionParams| it.completions(at.position))
            }
            "inlayHint" => {
                self.ask(params, |it, hints: lsp::InlayHintParams| it.inlay_hints(hints.range))
            }
            "codeAction" => self.ask(params, |it, params| it.code_actions(params, client)),
            "documentSymbol" => {
                self.ask(params, |it, _: lsp::DocumentSymbolParams| it.symbols(client))
            }
            "references" => {
                self.ask(params, |it, params| rename::references(workspace, it, params))
            }
            "rename" => {
                let params: lsp::RenameParams = read(params)?;
                let at = params.text_document_position_params;
                let Some(document) = workspace.get(&at.text_document.uri.0) else {
                    return Ok(Value::Null);
                };
                let edit = rename::rename(workspace, document, at.position, &params.new_name);
                edit.map(|edit| json!(edit))
                    .map_err(|why| Refusal::new(LspErrorCodes::RequestFailed, why))
            }
            _ => {
                Err(Refusal::new(ErrorCodes::MethodNotFound, format!("{method} is not supported")))
            }
        }
    }

    fn ask<P: DeserializeOwned, R: Serialize>(
        &self,
        params: Value,
        question: impl Fn(&Document, P) -> R,
    ) -> Answer {
        let document =
            params["textDocument"]["uri"].as_str().and_then(|uri| self.workspace.get(uri));
        let params = read(params)?;
        Ok(json!(document.map(|document| question(document, params))))
    }

    fn note(&mut self, method: &str, params: Value) -> Result<(), Refusal> {
        // The editor may have given none.
        let version = params["textDocument"]["version"].as_i64().and_then(|it| it.try_into().ok());
        match method {
            "textDocument/didOpen" => {
                let item = read::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                self.workspace.open(item.uri.0, version, item.text);
            }
            "textDocument/didChange" => {
                let params: lsp::DidChangeTextDocumentParams = read(params)?;
                let uri = params.text_document.text_document_identifier.uri;
                self.workspace.change(&uri.0, version, params.content_changes);
            }
            "textDocument/didClose" => {
                let uri = read::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.workspace.close(&uri.0);
                let report =
                    PublishDiagnosticsParams { uri, version: None, diagnostics: Vec::new() };
                // A failure comes up again with the next response.
                let _ = notify("textDocument/publishDiagnostics", report);
            }
            "workspace/didChangeWatchedFiles" => self.workspace.read_again(),
            _ => {}
        }
        Ok(())
    }
}

fn capabilities() -> lsp::InitializeResult {
    let sync = lsp::TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(lsp::TextDocumentSyncKind::Incremental),
        ..Default::default()
    };
    let actions = lsp::CodeActionOptions {
        code_action_kinds: Some(actions::KINDS.into()),
        ..Default::default()
    };
    let capabilities = lsp::ServerCapabilities {
        position_encoding: Some(lsp::PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        rename_provider: Some(true.into()),
        document_symbol_provider: Some(true.into()),
        inlay_hint_provider: Some(true.into()),
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        code_action_provider: Some(actions.into()),
        execute_command_provider: Some(lsp::ExecuteCommandOptions {
            commands: actions::COMMANDS.map(String::from).into(),
            ..Default::default()
        }),
        ..Default::default()
    };
    let server =
        lsp::ServerInfo { name: "infer".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    lsp::InitializeResult { capabilities, server_info: Some(server) }
}
