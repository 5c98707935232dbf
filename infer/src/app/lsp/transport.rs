//! Messages to and from the editor. One that cannot be understood does not end the conversation.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use gen_lsp_types::ErrorCodes;
use serde::Deserialize;
use serde_json::{Value, json};

use super::protocol::Refusal;
use crate::syntax::limits::FILE_SIZE;

/// The most bytes in a message: the largest file, with room for its escapes.
const MESSAGE_SIZE: u64 = 4 * FILE_SIZE as u64;
const HEADER_SIZE: u64 = 1_000;

/// How long the rest of a message is waited for, before the server goes on without it.
const STRAGGLER: Duration = Duration::from_millis(100);

pub(super) enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// To a request of the server's, none of which needs its answer.
    Response,
    Malformed {
        id: Value,
        refusal: Refusal,
    },
    /// Nothing more can be read.
    End(io::Result<()>),
}

/// The messages that have come and not been dealt with. A thread reads on while the server works.
pub(super) struct Inbox {
    receiver: Receiver<Message>,
    waiting: VecDeque<Message>,
    /// A part of a further message has come.
    is_receiving: Arc<AtomicBool>,
}

impl Inbox {
    pub(super) fn of_stdin() -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let is_receiving = Arc::<AtomicBool>::default();
        let flag = Arc::clone(&is_receiving);
        std::thread::Builder::new().spawn(move || {
            let mut stdin = io::stdin().lock();
            let end = loop {
                flag.store(false, Ordering::SeqCst);
                flag.store(stdin.fill_buf().is_ok(), Ordering::SeqCst);
                match read_frame(&mut stdin) {
                    Ok(Some(bytes)) => _ = sender.send(parse(&bytes)),
                    end => break end.map(drop),
                }
            };
            let _ = sender.send(Message::End(end));
        })?;
        Ok(Self { receiver, waiting: VecDeque::new(), is_receiving })
    }

    pub(super) fn take(&mut self) -> Message {
        let next = self.waiting.pop_front().or_else(|| self.receiver.recv().ok());
        next.unwrap_or(Message::End(Ok(())))
    }

    /// What is waiting. If nothing is, this allows `patience` for something to come.
    pub(super) fn peek(&mut self, patience: Duration) -> &VecDeque<Message> {
        if self.waiting.is_empty() {
            self.waiting.extend(self.receiver.recv_timeout(patience));
        }
        if self.waiting.is_empty()
            && !patience.is_zero()
            && self.is_receiving.load(Ordering::SeqCst)
        {
            self.waiting.extend(self.receiver.recv_timeout(STRAGGLER));
        }
        self.waiting.extend(self.receiver.try_iter());
        &self.waiting
    }
}

/// The content of the next message, or `None` at the end. After an error there is no telling where
/// the next one starts.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let invalid = |message: String| io::Error::new(ErrorKind::InvalidData, message);
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(HEADER_SIZE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line);
        match line.strip_suffix("\r\n").map(|line| (line, line.split_once(':'))) {
            Some(("", _)) => break,
            Some((_, Some((name, value)))) if name.eq_ignore_ascii_case("Content-Length") => {
                let value = value.trim();
                let absurd = || {
                    invalid(format!("Content-Length is {value}, and may be 0 to {MESSAGE_SIZE}"))
                };
                length =
                    Some(value.parse().ok().filter(|&it| it <= MESSAGE_SIZE).ok_or_else(absurd)?);
            }
            Some((_, Some(_))) => {}
            _ => return Err(invalid(format!("malformed header: {line:?}"))),
        }
    }
    let length = length.ok_or_else(|| invalid("a message has no Content-Length".into()))?;
    let mut content = Vec::new();
    if (input.take(length).read_to_end(&mut content)? as u64) < length {
        return Err(invalid("the last message is cut short".into()));
    }
    Ok(Some(content))
}

fn parse(bytes: &[u8]) -> Message {
    let mut message: Value = match serde_json::from_slice(bytes) {
        Ok(message) => message,
        Err(error) => {
            /// Reading this passes over the other strings, which may be all that is wrong.
            #[derive(Deserialize)]
            struct Identified {
                id: Value,
            }
            let id = serde_json::from_str::<Identified>(&String::from_utf8_lossy(bytes));
            let refusal = Refusal::new(ErrorCodes::ParseError, format!("malformed JSON: {error}"));
            return Message::Malformed { id: id.map_or(Value::Null, |it| it.id), refusal };
        }
    };
    let mut take = |field| message.get_mut(field).map(Value::take);
    let is_response = take("result").or(take("error")).is_some();
    match (take("id"), take("method"), take("params").unwrap_or_default()) {
        (Some(id), Some(Value::String(method)), params) => Message::Request { id, method, params },
        (None, Some(Value::String(method)), params) => Message::Notification { method, params },
        (Some(_), None, _) if is_response => Message::Response,
        (id, ..) => Message::Malformed {
            id: id.unwrap_or_default(),
            refusal: Refusal::new(ErrorCodes::InvalidRequest, "the message names no method"),
        },
    }
}

pub(super) fn respond(id: Value, answer: Result<Value, Refusal>) -> io::Result<()> {
    let (field, content) = match answer {
        Ok(result) => ("result", result),
        Err(Refusal { code, message }) => ("error", json!({"code": code, "message": message})),
    };
    send([("id", id), (field, content)])
}

pub(super) fn notify(method: &str, params: impl serde::Serialize) -> io::Result<()> {
    send([("method", method.into()), ("params", json!(params))])
}

pub(super) fn request(id: u64, method: &str, params: impl serde::Serialize) -> io::Result<()> {
    send([("id", id.into()), ("method", method.into()), ("params", json!(params))])
}

fn send<const N: usize>(fields: [(&str, Value); N]) -> io::Result<()> {
    let message =
        fields.into_iter().chain([("jsonrpc", "2.0".into())]).collect::<Value>().to_string();
    let mut stdout = io::stdout().lock();
    write!(stdout, "Content-Length: {}\r\n\r\n{message}", message.len())?;
    stdout.flush()
}
