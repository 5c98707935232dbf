//! How long an editor waits for the hints and diagnostics of a file.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const URI: &str = "untitled:bench";

/// The lines that a window shows.
const WINDOW: usize = 60;

/// A server with one open document.
pub struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    /// Also gives the time until the diagnostics and the hints of the first window are back.
    pub fn open(mut server: Command, text: &str) -> (Self, Duration) {
        let mut server =
            server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("the server starts");
        let replies = BufReader::new(server.stdout.take().expect("it is piped"));
        let mut editor = Self { server, replies, version: 0 };
        editor.send(Request::new(0.into(), "initialize".into(), json!({"capabilities": {}})));
        editor.receive();
        let document = json!({"uri": URI, "languageId": "ra", "version": 0, "text": text});
        let time = editor.wait("didOpen", json!({"textDocument": document}), 0..WINDOW);
        (editor, time)
    }

    /// The same for the window from `line` on, after `text` is typed at its start.
    pub fn insert(&mut self, line: usize, text: &str) -> Duration {
        self.version += 1;
        let at = json!({"line": line, "character": 0});
        let change = json!({"range": {"start": at, "end": at}, "text": text});
        let document = json!({"uri": URI, "version": self.version});
        let params = json!({"textDocument": document, "contentChanges": [change]});
        self.wait("didChange", params, line..line + WINDOW)
    }

    fn wait(&mut self, method: &str, params: Value, lines: std::ops::Range<usize>) -> Duration {
        let [start, end] = [lines.start, lines.end].map(|it| json!({"line": it, "character": 0}));
        let hints = json!({"textDocument": {"uri": URI}, "range": {"start": start, "end": end}});
        let start = Instant::now();
        self.send(Notification::new(format!("textDocument/{method}"), params));
        self.send(Request::new(1.into(), "textDocument/inlayHint".into(), hints));
        // The hints and the diagnostics, in either order.
        for _ in 0..2 {
            if let Message::Notification(report) = self.receive() {
                assert_eq!(report.params["diagnostics"], json!([]));
            }
        }
        start.elapsed()
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().expect("it is piped")).expect("it reads");
    }

    fn receive(&mut self) -> Message {
        Message::read(&mut self.replies).ok().flatten().expect("the server answers")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        // This closes its input first.
        let _ = self.server.wait();
    }
}
