//! The little of HTTP/1.1 that the page needs. `httparse` reads the syntax; this bounds the sizes.

use std::fmt::Write;
use std::io;

use bytes::{Buf, Bytes, BytesMut};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

/// Other programs' cookies for the same host come with ours.
const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 64;
/// The only body is a pairing code.
const MAX_BODY_BYTES: usize = 1 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    SwitchingProtocols = 101,
    Ok = 200,
    NotModified = 304,
    BadRequest = 400,
    Forbidden = 403,
    NotFound = 404,
    ContentTooLarge = 413,
    MisdirectedRequest = 421,
    TooManyRequests = 429,
    HeadersTooLarge = 431,
    ServerError = 500,
}

impl Status {
    fn reason(self) -> &'static str {
        match self {
            Self::SwitchingProtocols => "Switching Protocols",
            Self::Ok => "OK",
            Self::NotModified => "Not Modified",
            Self::BadRequest => "Bad Request",
            Self::Forbidden => "Forbidden",
            Self::NotFound => "Not Found",
            Self::ContentTooLarge => "Content Too Large",
            Self::MisdirectedRequest => "Misdirected Request",
            Self::TooManyRequests => "Too Many Requests",
            Self::HeadersTooLarge => "Request Header Fields Too Large",
            Self::ServerError => "Internal Server Error",
        }
    }
}

pub struct HttpRequest {
    pub method: String,
    /// Without the query.
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Bytes,
}

impl HttpRequest {
    fn headers(&self, name: &str) -> impl Iterator<Item = &str> {
        let named = self.headers.iter().filter(move |(key, _)| key.eq_ignore_ascii_case(name));
        named.map(|(_, value)| value.as_str())
    }

    /// `None` for a header that is given twice, since a proxy may have read the other.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut values = self.headers(name);
        values.next().filter(|_| values.next().is_none())
    }

    /// The items of a header that is a list.
    pub fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.headers(name).flat_map(|value| value.split(',')).map(str::trim)
    }

    pub fn cookies(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.headers("cookie").flat_map(|value| value.split(';'));
        pairs.filter_map(|pair| pair.trim().split_once('='))
    }

    /// The request without its body, and the length of its head. `None` until that is whole.
    fn parse(bytes: &[u8]) -> Result<Option<(Self, usize)>, Status> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let length = match head.parse(&bytes[..bytes.len().min(MAX_HEAD_BYTES)]) {
            Ok(httparse::Status::Complete(length)) => length,
            Ok(httparse::Status::Partial) if bytes.len() < MAX_HEAD_BYTES => return Ok(None),
            Ok(_) | Err(httparse::Error::TooManyHeaders) => return Err(Status::HeadersTooLarge),
            Err(_) => return Err(Status::BadRequest),
        };
        let owned = |header: &httparse::Header| {
            (header.name.to_owned(), String::from_utf8_lossy(header.value).into_owned())
        };
        let request = Self {
            method: head.method.unwrap_or_default().into(),
            path: head.path.and_then(|path| path.split('?').next()).unwrap_or_default().into(),
            headers: head.headers.iter().map(owned).collect(),
            body: Bytes::new(),
        };
        Ok(Some((request, length)))
    }

    /// A body in chunks is refused: two ways to find its end let a request hide in another.
    fn body_length(&self) -> Result<usize, Status> {
        if self.headers("transfer-encoding").next().is_some() {
            return Err(Status::BadRequest);
        }
        match self.headers("content-length").collect::<Vec<_>>()[..] {
            [] => Ok(0),
            [digits] if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                let length = digits.parse().ok().filter(|&length| length <= MAX_BODY_BYTES);
                length.ok_or(Status::ContentTooLarge)
            }
            _ => Err(Status::BadRequest),
        }
    }
}

/// The next request, or the status that refuses it. `buffer` keeps what was read beyond it.
pub async fn read_request(
    stream: &mut (impl AsyncRead + Unpin),
    buffer: &mut BytesMut,
) -> io::Result<Result<HttpRequest, Status>> {
    loop {
        if let Some(request) = take_request(buffer).transpose() {
            return Ok(request);
        }
        buffer.reserve(2048);
        if stream.read_buf(buffer).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
}

fn take_request(buffer: &mut BytesMut) -> Result<Option<HttpRequest>, Status> {
    let Some((mut request, head_length)) = HttpRequest::parse(buffer)? else { return Ok(None) };
    let body_length = request.body_length()?;
    if buffer.len() < head_length + body_length {
        return Ok(None);
    }
    buffer.advance(head_length);
    request.body = buffer.split_to(body_length).freeze();
    Ok(Some(request))
}

pub struct HttpResponse {
    pub status: Status,
    headers: String,
    body: Bytes,
}

impl HttpResponse {
    pub fn new(status: Status) -> Self {
        Self { status, headers: String::new(), body: Bytes::new() }
    }

    pub fn text(status: Status, text: impl Into<Bytes>) -> Self {
        Self::new(status)
            .with("Cache-Control", "no-store")
            .with_body("text/plain; charset=utf-8", text.into())
    }

    /// Says only what the status does.
    pub fn bare(status: Status) -> Self {
        Self::text(status, status.reason())
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        // Writing to a string cannot fail.
        let _ = write!(self.headers, "{name}: {value}\r\n");
        self
    }

    pub fn with_body(self, content_type: &str, body: Bytes) -> Self {
        Self { body, ..self.with("Content-Type", content_type) }
    }

    pub async fn write(
        &self,
        stream: &mut (impl AsyncWrite + Unpin),
        with_body: bool,
    ) -> io::Result<()> {
        let Self { status, headers, body } = self;
        let length = match status {
            Status::SwitchingProtocols | Status::NotModified => String::new(),
            _ => format!("Content-Length: {}\r\n", body.len()),
        };
        let (code, reason) = (*status as u16, status.reason());
        let mut bytes = format!("HTTP/1.1 {code} {reason}\r\n{headers}{length}\r\n").into_bytes();
        if with_body {
            bytes.extend_from_slice(body);
        }
        stream.write_all(&bytes).await?;
        stream.flush().await
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const TWO: &[u8] =
        b"POST /pair?x HTTP/1.1\r\nContent-Length: 4\r\n\r\ncodeGET / HTTP/1.1\r\n\r\n";

    #[test]
    fn requests_come_whole_however_they_are_cut() {
        let (mut buffer, mut seen) = (BytesMut::new(), Vec::new());
        for &byte in TWO {
            buffer.extend([byte]);
            seen.extend(take_request(&mut buffer).unwrap().map(|it| (it.path, it.body)));
        }
        assert_eq!(seen, [("/pair".into(), "code".into()), (String::from("/"), Bytes::new())]);
    }

    #[test]
    fn a_body_whose_end_is_in_doubt_is_refused() {
        for headers in [
            "Transfer-Encoding: chunked",
            "Content-Length: 1\r\nContent-Length: 2",
            "Content-Length: +1",
            "Content-Length: 1, 1",
        ] {
            let mut buffer = BytesMut::from(&*format!("POST / HTTP/1.1\r\n{headers}\r\n\r\nab"));
            assert_eq!(take_request(&mut buffer).err(), Some(Status::BadRequest), "{headers}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_request_is_taken_or_left_whole(at in 0..TWO.len(), byte: u8) {
            let mut buffer = BytesMut::from(TWO);
            buffer[at] = byte;
            let is_taken = matches!(take_request(&mut buffer), Ok(Some(_)));
            prop_assert_eq!(is_taken, buffer.len() < TWO.len());
        }
    }
}
