//! The calculator's server. It keeps no state, and touches no file.
//!
//! `GET` gives the page's own files. `POST /api/TASK` runs one of the [`tasks`], and answers in lines of JSON: any number
//! with a `progress`, and then one with a `result` or an `error`. Closing the connection cancels the task.

mod assets;
mod guard;
mod job;
mod models;
mod tasks;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Either, Full, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use self::job::Lines;

/// Tasks under way at once. One page runs up to three, and others wait their turn.
const MOST_TASKS: usize = 4;
/// Open connections, each of which may hold one request in memory. A browser opens six.
const MOST_CONNECTIONS: usize = 64;
/// How long a request's head may take to arrive, and then its body.
const PATIENCE: Duration = Duration::from_secs(30);

type Response = hyper::Response<Either<Full<Bytes>, Lines>>;

/// A status, and a sentence that says why.
type Refusal = (StatusCode, String);

/// Serves until the process ends.
pub fn run(listener: std::net::TcpListener) -> io::Result<()> {
    let port = listener.local_addr()?.port();
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        let [connections, turns] = [MOST_CONNECTIONS, MOST_TASKS].map(|most| Arc::new(Semaphore::new(most)));
        loop {
            let place = connections.clone().acquire_owned().await.map_err(io::Error::other)?;
            let Ok((stream, _)) = listener.accept().await else {
                // The peer has gone, or the process is out of descriptors for now.
                sleep(Duration::from_millis(50)).await;
                continue;
            };
            // Otherwise a short answer may wait 40 ms for the last one's acknowledgement.
            stream.set_nodelay(true).ok();
            let turns = turns.clone();
            let service = service_fn(move |request| respond(request, port, turns.clone()));
            tokio::spawn(async move {
                let mut http = http1::Builder::new();
                http.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
                // An error is the peer's leaving, which is how a page cancels.
                http.serve_connection(TokioIo::new(stream), service).await.ok();
                drop(place);
            });
        }
    })
}

async fn respond(
    request: Request<Incoming>,
    port: u16,
    turns: Arc<Semaphore>,
) -> Result<Response, Infallible> {
    let mut response = route(request, port, turns).await.unwrap_or_else(|(status, reason)| {
        let mut response = typed("text/plain; charset=utf-8", Either::Left(reason.into()));
        *response.status_mut() = status;
        response
    });
    response.headers_mut().extend(guard::HEADERS);
    Ok(response)
}

async fn route(request: Request<Incoming>, port: u16, turns: Arc<Semaphore>) -> Result<Response, Refusal> {
    guard::check(request.headers(), port)?;
    let (head, body) = request.into_parts();
    let missing = || (StatusCode::NOT_FOUND, "the calculator has no such page".into());
    if head.method == Method::GET {
        let (kind, text) = assets::find(head.uri.path()).ok_or_else(missing)?;
        return Ok(typed(kind, Either::Left(text.into())));
    }
    let name = head.uri.path().strip_prefix("/api/").filter(|_| head.method == Method::POST);
    let (task, limit) = name.and_then(tasks::find).ok_or_else(missing)?;
    let body = read(body, limit).await?;
    let turn =
        turns.acquire_owned().await.map_err(|error| (StatusCode::SERVICE_UNAVAILABLE, error.to_string()))?;
    let lines = job::start(move |job| {
        let _turn = turn;
        task(&body, job)
    });
    Ok(typed("application/x-ndjson", Either::Right(lines)))
}

/// A body of at most `limit` bytes.
async fn read(mut body: Incoming, limit: u64) -> Result<Bytes, Refusal> {
    let too_large = || {
        let reason = format!("the file is larger than the calculator's limit of {} MiB", limit >> 20);
        (StatusCode::PAYLOAD_TOO_LARGE, reason)
    };
    if body.size_hint().lower() > limit {
        // A browser looks at the answer only once it has sent everything.
        tokio::spawn(timeout(PATIENCE, async move { while let Some(Ok(_)) = body.frame().await {} }));
        return Err(too_large());
    }
    let whole = timeout(PATIENCE, Limited::new(body, limit as usize).collect()).await;
    let whole =
        whole.map_err(|_| (StatusCode::REQUEST_TIMEOUT, "the request did not arrive in time".into()))?;
    Ok(whole.map_err(|_| too_large())?.to_bytes())
}

fn typed(kind: &'static str, body: Either<Full<Bytes>, Lines>) -> Response {
    let mut response = Response::new(body);
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(kind));
    response
}
