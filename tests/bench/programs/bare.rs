//! The floor: a thread that copies from the socket to a file, and to a client once there is one.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, OnceLock};

use moomux_tests::{Peer, Server};
use tempfile::NamedTempFile;

use super::{Client, FrontEnd, count_in_log, log_ends_with};

pub struct BareCopy {
    log: NamedTempFile,
    attached: Arc<OnceLock<TcpStream>>,
}

impl BareCopy {
    pub fn start() -> (Self, Peer) {
        let server = Server::new();
        let copy = Self { log: NamedTempFile::new().unwrap(), attached: Arc::default() };
        let mut socket = TcpStream::connect(server.address()).unwrap();
        let (mut file, attached) = (copy.log.reopen().unwrap(), copy.attached.clone());
        std::thread::spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            while let Ok(count @ 1..) = socket.read(&mut buffer) {
                file.write_all(&buffer[..count]).unwrap();
                if let Some(mut client) = attached.get() {
                    client.write_all(&buffer[..count]).unwrap();
                }
            }
        });
        (copy, server.accept())
    }
}

impl Client for BareCopy {
    fn pids(&self) -> Vec<u32> {
        Vec::new()
    }

    fn has_stored(&mut self, text: &str) -> bool {
        log_ends_with(self.log.path(), text)
    }

    fn stored(&mut self) -> usize {
        count_in_log(self.log.path())
    }

    fn attach(&mut self) -> FrontEnd {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let client = Peer::connect(listener.local_addr().unwrap());
        let socket = listener.accept().unwrap().0;
        socket.set_nodelay(true).unwrap();
        self.attached.set(socket).unwrap();
        FrontEnd::Socket(client)
    }
}
