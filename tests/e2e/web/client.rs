//! A browser's part on the wire, with every header in the test's hands.

use std::io::{Read, Write};
use std::net::TcpStream;

use moomux_tests::{Home, PATIENCE, Value, json};
use tungstenite::protocol::Role;
use tungstenite::{Message, WebSocket};

pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: String,
    stream: TcpStream,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

#[derive(Clone)]
pub struct Browser {
    /// Where it connects, which is always on loopback.
    pub address: String,
    pub host: String,
    pub origin: Option<String>,
    pub cookie: String,
    pub key: String,
}

/// Opens the port, and returns a new pairing code.
pub fn invite(home: &Home) -> String {
    let link = home.json(&["web"]).remove(0);
    link["url"].as_str().unwrap().split_once("/pair#").unwrap().1.into()
}

impl Browser {
    /// Opens the port at any free address.
    pub fn stranger(home: &Home) -> Self {
        let link = home.json(&["web", "--listen", "127.0.0.1:0"]).remove(0);
        Self::at(link["url"].as_str().unwrap().split('/').nth(2).unwrap())
    }

    pub fn at(address: &str) -> Self {
        Self {
            address: address.into(),
            host: address.into(),
            origin: Some(format!("http://{address}")),
            cookie: String::new(),
            key: String::new(),
        }
    }

    pub fn paired(home: &Home) -> Self {
        let mut browser = Self::stranger(home);
        assert_eq!(browser.pair(&invite(home)).status, 200);
        browser
    }

    pub fn pair(&mut self, code: &str) -> Answer {
        let answer = self.request("POST /pair", "", code);
        if let Some(cookie) = answer.header("Set-Cookie") {
            (self.cookie, self.key) =
                (cookie.split(';').next().unwrap().into(), answer.body.clone());
        }
        answer
    }

    pub fn get(&self, path: &str) -> Answer {
        self.request(&format!("GET {path}"), "", "")
    }

    pub fn request(&self, start: &str, headers: &str, body: &str) -> Answer {
        let Self { host, cookie, .. } = self;
        let origin = self.origin.iter().map(|it| format!("Origin: {it}\r\n")).collect::<String>();
        let length = body.len();
        self.send(&format!(
            "{start} HTTP/1.1\r\nHost: {host}\r\n{origin}Cookie: a=b; {cookie}\r\n{headers}\
             Content-Length: {length}\r\n\r\n{body}"
        ))
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    pub fn send(&self, request: &str) -> Answer {
        let mut stream = self.connect();
        stream.write_all(request.as_bytes()).unwrap();
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            let mut byte = [0];
            stream.read_exact(&mut byte).unwrap();
            head.push(byte[0].into());
        }
        let status = head[9..12].parse().unwrap();
        let mut answer = Answer { status, head, body: String::new(), stream };
        let mut body = vec![0; answer.header("Content-Length").map_or(0, |it| it.parse().unwrap())];
        answer.stream.read_exact(&mut body).unwrap();
        answer.body = String::from_utf8_lossy(&body).into();
        answer
    }

    /// The status that refused it, if one did.
    pub fn try_socket(&self) -> Result<Socket, u16> {
        // The nonce and its proof are the example in RFC 6455.
        let headers = format!(
            "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n\
             Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\
             Sec-WebSocket-Protocol: moomux, key.{}\r\n",
            self.key
        );
        let answer = self.request("GET /socket", &headers, "");
        if answer.status != 101 {
            return Err(answer.status);
        }
        assert_eq!(answer.header("Sec-WebSocket-Accept"), Some("s3pPLMBiTxaQ9kYGzzhZRbK+xOo="));
        let mut socket = Socket(WebSocket::from_raw_socket(answer.stream, Role::Client, None));
        socket.wait_until(|message| message.get("gap").is_some());
        Ok(socket)
    }

    pub fn socket(&self) -> Socket {
        self.try_socket().unwrap()
    }

    pub fn refusal(&self) -> Option<u16> {
        self.try_socket().err()
    }
}

pub struct Socket(WebSocket<TcpStream>);

impl Socket {
    pub fn send(&mut self, text: String) -> bool {
        self.0.send(Message::text(text)).is_ok()
    }

    pub fn wait_until(&mut self, mut wanted: impl FnMut(&Value) -> bool) -> Value {
        loop {
            let message = serde_json::from_str(self.0.read().unwrap().to_text().unwrap()).unwrap();
            if wanted(&message) {
                return message;
            }
        }
    }

    /// `kind` is `request` or `device`.
    pub fn ask(&mut self, kind: &str, body: Value) -> Result<Value, Value> {
        assert!(self.send(json!({"id": 1, kind: body}).to_string()));
        let mut message = self.wait_until(|it| it.get("reply").or(it.get("error")).is_some());
        match message.get_mut("reply") {
            Some(reply) => Ok(reply["response"].take()),
            None => Err(message["error"]["error"].take()),
        }
    }

    pub fn call(&mut self, request: Value) -> Result<Value, Value> {
        self.ask("request", request)
    }

    /// Fails the test if the daemon only stays silent.
    #[track_caller]
    pub fn expect_close(&mut self) {
        let error = std::iter::repeat_with(|| self.0.read()).find_map(Result::err).unwrap();
        let timed_out = std::io::ErrorKind::WouldBlock;
        assert!(!matches!(&error, tungstenite::Error::Io(it) if it.kind() == timed_out), "{error}");
    }
}
