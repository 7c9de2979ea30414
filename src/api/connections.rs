//! Accepts connections. `axum::serve` sets no timeouts, so slow clients could hold it for ever.

use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

/// How long the requests under way get to finish at shutdown.
const GRACE: Duration = Duration::from_secs(3);
/// How long a refused client may go on sending.
const LINGER: Duration = Duration::from_secs(5);
/// Files kept free of clients, for the database's connections.
const SPARE_FILES: u64 = 200;

/// Serves until `shutdown`. A client gets `patience` to send a head or to read on in an answer.
pub async fn serve(
    listener: TcpListener,
    router: Router,
    patience: Duration,
    shutdown: CancellationToken,
) {
    let most = most_connections();
    let mut open = JoinSet::new();
    loop {
        tokio::select! {
            () = shutdown.cancelled() => break,
            Some(_) = open.join_next() => {}
            accepted = listener.accept(), if open.len() < most => match accepted {
                Ok((stream, _)) => {
                    open.spawn(converse(stream, router.clone(), patience, shutdown.clone()));
                }
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }
    drop(listener);
    timeout(GRACE, open.join_all()).await.ok();
}

fn most_connections() -> usize {
    let limit = getrlimit(Resource::Nofile);
    let wanted = limit.maximum.unwrap_or(u64::MAX).min(10_000 + SPARE_FILES);
    let raised = limit.current.is_none_or(|current| current >= wanted)
        || setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit }).is_ok();
    let files = if raised { wanted } else { limit.current.unwrap_or(wanted) };
    files.saturating_sub(SPARE_FILES).max(50) as usize
}

async fn converse(
    mut stream: TcpStream,
    router: Router,
    patience: Duration,
    shutdown: CancellationToken,
) {
    stream.set_nodelay(true).ok();
    #[cfg(target_os = "linux")]
    rustix::net::sockopt::set_tcp_user_timeout(&stream, patience.as_millis() as u32).ok();
    {
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(128 << 10);
        let talk =
            http.serve_connection(TokioIo::new(&mut stream), TowerToHyperService::new(router));
        let mut talk = std::pin::pin!(talk);
        match shutdown.run_until_cancelled(talk.as_mut()).await {
            Some(Ok(())) => {}
            Some(Err(_)) => return,
            None => {
                talk.as_mut().graceful_shutdown();
                talk.await.ok();
                return;
            }
        }
    }
    // Closing on a client that is still sending would reset the connection before it has read why
    // it was refused.
    let mut nowhere = tokio::io::sink();
    shutdown.run_until_cancelled(timeout(LINGER, tokio::io::copy(&mut stream, &mut nowhere))).await;
}
