//! Answers an HTTP request: a file of the page, a pairing, or the start of a session.

use std::net::IpAddr;
use std::time::Instant;

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use moomux_shared::Time;

use super::devices::{Applicant, Device};
use super::http::{HttpRequest, HttpResponse, Status};
use super::server::Server;
use super::sounds;

const COOKIE: &str = "moomux-";
/// With this prefix a browser takes the cookie only over HTTPS, and only from this very host.
const SECURE_COOKIE: &str = "__Host-moomux-";
/// The longest that browsers allow. Each visit starts it afresh.
const COOKIE_SECONDS: u32 = 400 * 24 * 60 * 60;
/// The page offers this subprotocol, and its key as another: a WebSocket has no other header.
const SUBPROTOCOL: &str = "moomux";
const KEY_PREFIX: &str = "key.";
/// From RFC 6455.
const WEBSOCKET_GUID: &str = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; manifest-src 'self'; worker-src 'self'; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'";

pub struct Answer {
    pub response: HttpResponse,
    /// The device and its token, if the connection is a WebSocket from here on.
    pub session: Option<(String, String)>,
}

/// A device, and the cookie that named it.
struct Paired<'a> {
    device: Device,
    cookie: &'a str,
    token: &'a str,
}

pub async fn answer(request: &HttpRequest, from: IpAddr, server: &Server) -> Answer {
    let host = request.header("host").filter(|host| server.site.knows_host(host));
    let paired = host.and_then(|_| recognise(request, server));
    let response = match host {
        Some(host) => route(request, host, paired.as_ref(), from, server).await,
        None => HttpResponse::bare(Status::MisdirectedRequest),
    };
    // A world's sounds are wherever its server says, and only a world that opts in has any.
    let has_media = paired.is_some() && server.hub.config().worlds.values().any(|it| it.media);
    let media = if has_media { "'self' https: http:" } else { "'self'" };
    let response = response
        .with("Content-Security-Policy", &format!("{POLICY}; media-src {media}"))
        .with("X-Content-Type-Options", "nosniff")
        .with("Referrer-Policy", "same-origin")
        .with("Cross-Origin-Opener-Policy", "same-origin")
        .with("Cross-Origin-Resource-Policy", "same-origin");
    let session = paired.filter(|_| response.status == Status::SwitchingProtocols);
    Answer { response, session: session.map(|it| (it.device.name, it.token.into())) }
}

fn recognise<'a>(request: &'a HttpRequest, server: &Server) -> Option<Paired<'a>> {
    let is_ours = |name: &str| {
        let port = name.strip_prefix(COOKIE).or(name.strip_prefix(SECURE_COOKIE));
        port.is_some_and(|port| port.parse::<u16>().is_ok())
    };
    request.cookies().filter(|(name, _)| is_ours(name)).find_map(|(cookie, token)| {
        Some(Paired { device: server.devices.borrow().with_token(token)?.clone(), cookie, token })
    })
}

async fn route(
    request: &HttpRequest,
    host: &str,
    paired: Option<&Paired<'_>>,
    from: IpAddr,
    server: &Server,
) -> HttpResponse {
    let origin = request.header("origin").filter(|it| server.site.accepts_origin(it, host));
    let file = |name| server.assets.serve(name, paired.is_some(), request);
    let admits = |key| origin.is_some() && paired.is_some_and(|it| it.device.accepts_page_key(key));
    let forbidden = || HttpResponse::bare(Status::Forbidden);
    let token = request.path.strip_prefix(sounds::PATH).filter(|_| paired.is_some());
    let sound = token.and_then(|token| server.sounds.borrow().file(token));
    if let Some(file) = sound {
        return sounds::serve(&file).await;
    }
    match (request.method.as_str(), request.path.as_str()) {
        ("GET", "/socket") => {
            let mut offered = request.list("sec-websocket-protocol");
            let key = offered.find_map(|name| name.strip_prefix(KEY_PREFIX));
            if admits(key) { upgrade(request) } else { forbidden() }
        }
        // A page cannot see why a WebSocket was refused, so it asks here.
        ("POST", "/session") if admits(str::from_utf8(&request.body).ok()) => {
            HttpResponse::bare(Status::Ok)
        }
        ("POST", "/session") if origin.is_some() => {
            HttpResponse::text(Status::Forbidden, "Unpaired")
        }
        ("POST", "/session") => forbidden(),
        ("POST", "/pair") => match origin {
            Some(origin) => pair(request, origin, paired, from, server),
            None => forbidden(),
        },
        ("GET" | "HEAD", "/") => match paired {
            Some(Paired { cookie, token, .. }) => with_cookie(file("index.html"), cookie, token),
            None => file("pair.html"),
        },
        ("GET" | "HEAD", "/pair") => file("pair.html"),
        ("GET" | "HEAD", path) => file(path.strip_prefix('/').unwrap_or_default()),
        _ => HttpResponse::bare(Status::NotFound),
    }
}

fn pair(
    request: &HttpRequest,
    origin: &str,
    paired: Option<&Paired>,
    from: IpAddr,
    server: &Server,
) -> HttpResponse {
    let mut attempts = server.attempts.borrow_mut();
    if !attempts.allows(from, Instant::now()) {
        return HttpResponse::bare(Status::TooManyRequests);
    }
    let applicant = Applicant {
        user_agent: request.header("user-agent").unwrap_or_default(),
        uses_https: origin.starts_with("https:"),
        replaces: paired.map(|it| it.device.name.as_str()),
    };
    let code = String::from_utf8_lossy(&request.body);
    match server.devices.borrow_mut().pair(&code, &applicant, Time::now()) {
        Ok(Some(credentials)) => {
            if let Some(device) = applicant.replaces {
                server.end_sessions(device);
            }
            tracing::info!("a browser at {from} has paired");
            // Cookies know no ports, so the name keeps two daemons on one host apart.
            let port = url::Url::parse(origin).ok().and_then(|url| url.port_or_known_default());
            let prefix = if applicant.uses_https { SECURE_COOKIE } else { COOKIE };
            let name = format!("{prefix}{}", port.unwrap_or_default());
            let response = HttpResponse::text(Status::Ok, credentials.page_key);
            with_cookie(response, &name, &credentials.token)
        }
        Ok(None) => {
            attempts.note_failure(from, Instant::now());
            HttpResponse::bare(Status::Forbidden)
        }
        Err(error) => {
            tracing::warn!("cannot pair a browser: {error}");
            HttpResponse::bare(Status::ServerError)
        }
    }
}

fn with_cookie(response: HttpResponse, name: &str, token: &str) -> HttpResponse {
    let secure = if name.starts_with(SECURE_COOKIE) { "; Secure" } else { "" };
    let attributes = format!("Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Strict{secure}");
    response.with("Set-Cookie", &format!("{name}={token}; {attributes}"))
}

fn upgrade(request: &HttpRequest) -> HttpResponse {
    let is_websocket = request.list("upgrade").any(|it| it.eq_ignore_ascii_case("websocket"))
        && request.header("sec-websocket-version") == Some("13")
        && request.list("sec-websocket-protocol").any(|name| name == SUBPROTOCOL);
    let Some(nonce) = request.header("sec-websocket-key").filter(|_| is_websocket) else {
        return HttpResponse::bare(Status::BadRequest);
    };
    let proof = digest(&SHA1_FOR_LEGACY_USE_ONLY, format!("{nonce}{WEBSOCKET_GUID}").as_bytes());
    HttpResponse::new(Status::SwitchingProtocols)
        .with("Upgrade", "websocket")
        .with("Connection", "Upgrade")
        .with("Sec-WebSocket-Protocol", SUBPROTOCOL)
        .with("Sec-WebSocket-Accept", &BASE64_STANDARD.encode(proof))
}
