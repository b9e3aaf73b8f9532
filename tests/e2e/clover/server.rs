//! A scripted Clover server, with an encoder of its own.

use std::net::{SocketAddr, UdpSocket};

use moomux_tests::PATIENCE;

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Number(u32),
    Text(&'a str),
}

pub struct CloverServer {
    socket: UdpSocket,
    client: Option<SocketAddr>,
}

impl CloverServer {
    pub fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Self { socket, client: None }
    }

    pub fn address(&self) -> String {
        format!("clover://{}", self.socket.local_addr().unwrap())
    }

    pub fn send(&self, id: u32, fields: &[Field]) {
        self.send_raw(&encode(id, fields));
    }

    pub fn send_raw(&self, datagram: &[u8]) {
        self.socket.send_to(datagram, self.client.expect("a logon first")).unwrap();
    }

    /// Asserts that this is the very next packet.
    #[track_caller]
    pub fn expect(&mut self, id: u32, fields: &[Field]) {
        let mut datagram = [0; 2048];
        let (length, client) = self.socket.recv_from(&mut datagram).expect("a packet");
        self.client = Some(client);
        let shown = |bytes: &[u8]| bytes.escape_ascii().to_string();
        assert_eq!(shown(&datagram[..length]), shown(&encode(id, fields)), "{id:08X}");
    }
}

fn encode(id: u32, fields: &[Field]) -> Vec<u8> {
    let bytes = |field: &Field| match *field {
        Field::Number(n) => (0..5).map(|place| (n / 85u32.pow(place) % 85) as u8 + 33).collect(),
        Field::Text(text) => format!("{text}\0").into_bytes(),
    };
    [Field::Number(id)].iter().chain(fields).flat_map(bytes).collect()
}
