//! A JSON Lines connection to the daemon, as an editor or a script would make.

use std::collections::VecDeque;
use std::io::Write;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::time::Instant;

use serde_json::{Value, json};

use crate::running::parse_json;
use crate::wait::{LineFeed, PATIENCE};

pub struct Rpc {
    socket: UnixStream,
    incoming: LineFeed,
    last_id: u64,
    /// What arrived during a wait for something else.
    passed_over: VecDeque<Value>,
    /// What the daemon said of itself.
    pub greeting: Value,
}

impl Rpc {
    /// Exchanges greetings. [`Home::rpc`](crate::Home::rpc) sends the usual one.
    #[track_caller]
    pub fn greet(socket: UnixStream, greeting: Value) -> Self {
        let incoming = LineFeed::new(socket.try_clone().unwrap());
        let mut rpc =
            Self { socket, incoming, last_id: 0, passed_over: [].into(), greeting: Value::Null };
        rpc.send_line(&greeting.to_string());
        rpc.greeting = rpc.take("the greeting", |_| true);
        rpc
    }

    #[track_caller]
    fn send_line(&mut self, line: &str) {
        self.socket.write_all(format!("{line}\n").as_bytes()).expect("the daemon is reading");
    }

    /// Sends a request, such as `json!("status")` or `json!({"who": {"world": "moo"}})`,
    /// and returns its id without waiting.
    #[track_caller]
    pub fn submit(&mut self, request: Value) -> u64 {
        self.last_id += 1;
        self.send_line(&json!({"id": self.last_id, "request": request}).to_string());
        self.last_id
    }

    /// The response or the error that answers a submitted request.
    #[track_caller]
    pub fn reply(&mut self, id: u64) -> Result<Value, Value> {
        let answers =
            |message: &Value| message["reply"]["id"] == id || message["error"]["id"] == id;
        let mut message = self.take(&format!("the reply to request {id}"), answers);
        match message.get_mut("reply") {
            Some(reply) => Ok(reply["response"].take()),
            None => Err(message["error"]["error"].take()),
        }
    }

    #[track_caller]
    pub fn try_call(&mut self, request: Value) -> Result<Value, Value> {
        let id = self.submit(request);
        self.reply(id)
    }

    /// The response, such as `"done"` or `{"status": {...}}`. An error fails the test.
    #[track_caller]
    pub fn call(&mut self, request: Value) -> Value {
        match self.try_call(request.clone()) {
            Ok(response) => response,
            Err(error) => panic!("{request} was refused: {error}"),
        }
    }

    /// Subscribes to the lines and state of every world, from now.
    #[track_caller]
    pub fn follow(&mut self) {
        self.call(json!({"follow": {"lines": true, "state": true}}));
    }

    /// The body of the first event of this kind, such as `"alert"`, that is
    /// `wanted`. Other events stay, for later waits.
    #[track_caller]
    pub fn wait_for_event(&mut self, kind: &str, mut wanted: impl FnMut(&Value) -> bool) -> Value {
        let message = self.take(&format!("a matching {kind} event"), |message| {
            message["event"] == kind || message["event"].get(kind).is_some_and(&mut wanted)
        });
        message["event"][kind].clone()
    }

    #[track_caller]
    fn take(&mut self, what: &str, mut wanted: impl FnMut(&Value) -> bool) -> Value {
        if let Some(index) = self.passed_over.iter().position(&mut wanted) {
            return self.passed_over.remove(index).unwrap();
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let message = match self.incoming.expect(deadline) {
                Ok(line) => parse_json(&line),
                Err(seen) => panic!("waiting for {what} from the daemon: {seen}"),
            };
            if wanted(&message) {
                return message;
            }
            self.passed_over.push_back(message);
        }
    }
}

impl Drop for Rpc {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}
