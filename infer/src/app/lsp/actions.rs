//! Code actions: quick fixes, and inserting the inferred annotations.

use std::borrow::Cow;

use gen_lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Command, ErrorCodes,
    ExecuteCommandParams, WorkspaceEdit,
};
use serde_json::{Value, json};

use super::document::Document;
use super::hints::INSERTED_TOGETHER;
use super::protocol::{self, Client, Refusal};
use super::workspace::Workspace;
use crate::{Edit, Span};

const FIX: CodeActionKind = CodeActionKind::QuickFix;
const ANNOTATE_HERE: CodeActionKind = CodeActionKind::RefactorRewrite;
const ANNOTATE_FILE: CodeActionKind = CodeActionKind::Custom(Cow::Borrowed("source.annotate"));
pub(super) const KINDS: [CodeActionKind; 3] = [FIX, ANNOTATE_HERE, ANNOTATE_FILE];

/// Its argument is the edit to make.
const APPLY: &str = "infer.apply";
/// Its argument is the URI of a document, which gets all its annotations.
const ANNOTATE: &str = "infer.annotate";
pub(super) const COMMANDS: [&str; 2] = [APPLY, ANNOTATE];

impl Document {
    pub(super) fn code_actions(
        &self,
        params: CodeActionParams,
        client: Client,
    ) -> Vec<CodeActionResponse> {
        // Editors send the cursor, and a fix is wanted from anywhere on its line.
        let Span { start, end } = protocol::span(&self.source, params.range);
        let line = |offset| self.source.line(self.source.position(offset).line);
        let lines = line(start).to(line(end));
        let only = params.context.only;
        let is_wanted = |kind: &CodeActionKind| {
            let covers =
                |only: &CodeActionKind| format!("{kind}.").starts_with(&format!("{only}."));
            only.as_ref().is_none_or(|only| only.iter().any(covers))
        };
        let mut actions = if is_wanted(&FIX) { self.fixes(lines) } else { Vec::new() };
        // What is inferred for a rejected program is shown, but not offered wholesale.
        if self.errors().next().is_none() {
            actions.extend(is_wanted(&ANNOTATE_HERE).then(|| self.annotate(lines)).flatten());
            actions.extend(
                is_wanted(&ANNOTATE_FILE).then(|| self.annotate_all(only.is_some())).flatten(),
            );
        }
        actions.into_iter().filter_map(|action| fit(action, client)).collect()
    }

    fn fixes(&self, lines: Span) -> Vec<CodeAction> {
        let mut fixes = Vec::new();
        for error in
            self.errors().filter(|it| it.labels.iter().any(|label| touches(label.span, lines)))
        {
            for help in error.help.iter().filter(|help| !help.edits.is_empty()) {
                let diagnostics = Some(vec![self.diagnostic(&error)]);
                let edit = Some(self.edit(&help.edits));
                fixes.push(CodeAction { diagnostics, edit, ..action(&help.message, FIX) });
            }
        }
        fixes
    }

    fn annotate(&self, lines: Span) -> Option<CodeAction> {
        let hints = self.hints(lines)?;
        let statements = hints.statements.iter().filter(|&&span| touches(span, lines));
        let join = |one: Span, other: Span| Span {
            start: one.start.min(other.start),
            end: one.end.max(other.end),
        };
        let here = statements.copied().reduce(join)?;
        let edits = Some(hints.with_arenas(hints.within(here))).filter(|it| !it.is_empty())?;
        let action = action("insert the inferred annotations here", ANNOTATE_HERE);
        Some(CodeAction { edit: Some(self.edit(edits)), ..action })
    }

    /// Editors ask for actions at every move of the cursor, so many edits are sent only on demand.
    fn annotate_all(&self, is_asked_for: bool) -> Option<CodeAction> {
        let edits = (is_asked_for || !self.findings().is_in_parts()).then(|| self.annotations());
        if edits.as_ref().is_some_and(Vec::is_empty) {
            return None;
        }
        let action = action("insert all inferred annotations", ANNOTATE_FILE);
        let edits = edits.filter(|edits| is_asked_for || edits.len() <= INSERTED_TOGETHER);
        Some(if let Some(edits) = edits {
            CodeAction { edit: Some(self.edit(&edits)), ..action }
        } else {
            CodeAction {
                command: Some(command(&action.title, ANNOTATE, json!(self.uri()))),
                ..action
            }
        })
    }

    fn edit<'a>(&self, edits: impl IntoIterator<Item = &'a Edit>) -> WorkspaceEdit {
        let changes = [(self.uri(), protocol::text_edits(&self.source, edits))];
        WorkspaceEdit { changes: Some(changes.into()), ..WorkspaceEdit::default() }
    }
}

/// The edit that one of [`COMMANDS`] stands for.
pub(super) fn execute(
    workspace: &Workspace,
    params: ExecuteCommandParams,
) -> Result<WorkspaceEdit, Refusal> {
    let argument = params.arguments.into_iter().flatten().next().unwrap_or_default();
    let edit = match &params.command[..] {
        APPLY => serde_json::from_value(argument).ok(),
        ANNOTATE => {
            let document = argument.as_str().and_then(|uri| workspace.get(uri));
            document.filter(|it| it.errors().next().is_none()).map(|it| it.edit(&it.annotations()))
        }
        _ => None,
    };
    edit.ok_or_else(|| {
        Refusal::new(ErrorCodes::InvalidParams, format!("cannot carry out {}", params.command))
    })
}

fn touches(span: Span, lines: Span) -> bool {
    span.start <= lines.end && lines.start <= span.end
}

fn action(title: &str, kind: CodeActionKind) -> CodeAction {
    CodeAction { title: title.into(), kind: Some(kind), ..CodeAction::default() }
}

fn command(title: &str, name: &str, argument: Value) -> Command {
    Command {
        title: title.into(),
        tooltip: None,
        command: name.into(),
        arguments: Some(vec![argument]),
    }
}

/// `action` in a form that the editor can carry out, if there is one.
fn fit(action: CodeAction, client: Client) -> Option<CodeActionResponse> {
    if client.takes_action_literals {
        return (action.edit.is_some() || client.applies_edits).then(|| action.into());
    }
    let applied = action.edit.map(|edit| command(&action.title, APPLY, json!(edit)));
    applied.or(action.command).map(CodeActionResponse::from)
}
