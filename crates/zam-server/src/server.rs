//! Starts a node, and stops it.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use actix_web::dev::ServerHandle;
use actix_web::{App, HttpServer, middleware, web};
use tokio::net::TcpSocket;
use tokio::task::JoinHandle;
use utoipa_actix_web::AppExt;
use zam_core::Clock;
use zam_market::{Background, Config, Market, OutboundConfig, Resolver, WorkerCommand};

use crate::http::{self, AppState};
use crate::{Settings, StartError, fallback, locate_blobs, mcp, oauth, openapi, pages, routes, warnings};

/// Further connections wait in the listen backlog.
const MAX_CONNECTIONS: usize = 8192;
/// A client that reads none of its reply for this long is disconnected.
#[cfg(target_os = "linux")]
const SEND_STALL_TIMEOUT: Duration = Duration::from_secs(30);
const LISTEN_BACKLOG: u32 = 4096;
/// Longer than a load balancer keeps an idle connection, so that the balancer is the one to close it.
const KEEP_ALIVE: Duration = Duration::from_secs(75);
/// How long requests get to finish once the orders have drained.
const STOP_SECONDS: u64 = 5;

/// What a program that embeds the server supplies, and a test may replace.
pub struct Hooks {
    pub clock: Clock,
    /// `None` uses the system's name servers.
    pub resolver: Option<Arc<dyn Resolver>>,
    /// Starts a process that runs `zam_schema::run_worker`.
    pub schema_worker: WorkerCommand,
}

/// A running node. Dropping it stops it at once, as a crash would.
pub struct Server {
    address: SocketAddr,
    market: Arc<Market>,
    http: ServerHandle,
    serving: JoinHandle<std::io::Result<()>>,
    _background: Background,
}

/// Returns once the node takes requests.
pub async fn start(settings: Settings, hooks: Hooks) -> Result<Server, StartError> {
    let cannot_listen =
        |error| StartError::setting("ZAM_LISTEN", format!("cannot listen on {}: {error}", settings.listen));
    let listener = listen(settings.listen).map_err(cannot_listen)?;
    let address = listener.local_addr().map_err(cannot_listen)?;
    let (market, background) = Market::open(config(&settings, address, hooks)?).await?;
    warnings::log(&settings);
    if address.ip().is_unspecified() && !settings.has_public_url() {
        tracing::warn!("ZAM_PUBLIC_URL is not set, so the URLs of results and callbacks work only on this machine");
    }

    let state = web::Data::new(AppState::new(Arc::clone(&market), &settings));
    let app = move || {
        let routed = App::new().into_utoipa_app().configure(routes::all).into_app();
        let whole = routed
            .configure(mcp::serve)
            .configure(|config| oauth::serve(config, state.market.rules()))
            .configure(pages::serve)
            .configure(openapi::serve)
            .default_service(web::to(fallback::no_route));
        whole
            .app_data(state.clone())
            .wrap(middleware::from_fn(http::wrap_request))
            .wrap(state.cors_origins.middleware(state.market.rules().oauth))
            // A base URL that ends in a slash doubles the first one.
            .wrap(middleware::NormalizePath::new(middleware::TrailingSlash::MergeOnly))
    };
    let server = HttpServer::new(app).disable_signals().keep_alive(KEEP_ALIVE).shutdown_timeout(STOP_SECONDS);
    let workers = std::thread::available_parallelism().map_or(1, usize::from);
    let server = server.workers(workers).max_connections(MAX_CONNECTIONS.div_ceil(workers));
    let server = server.tcp_nodelay(true).h1_allow_half_closed(false).listen(listener).map_err(cannot_listen)?.run();
    Ok(Server { address, market, http: server.handle(), serving: tokio::spawn(server), _background: background })
}

fn listen(address: SocketAddr) -> std::io::Result<std::net::TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&socket).set_tcp_user_timeout(Some(SEND_STALL_TIMEOUT))?;
    socket.bind(address)?;
    socket.listen(LISTEN_BACKLOG)?.into_std()
}

fn config(
    settings: &Settings,
    address: SocketAddr,
    Hooks { clock, resolver, schema_worker }: Hooks,
) -> Result<Config, StartError> {
    let read_ca = |file: &std::path::PathBuf| {
        std::fs::read(file)
            .map_err(|error| StartError::setting("ZAM_EXTRA_CA_FILE", format!("{}: {error}", file.display())))
    };
    let extra_ca_pem = settings.extra_ca_file.as_ref().map(read_ca).transpose()?;
    let database = settings.database()?;
    Ok(Config {
        master_key: settings.master_key(&database)?,
        admin_token: settings.admin_token()?,
        blobs: locate_blobs(settings.blob_url.as_deref(), &database, &settings.data_dir)?,
        database,
        search_dir: settings.data_dir.is_dir().then(|| settings.data_dir.join("search")),
        embeddings: settings.embeddings()?,
        spill_dir: settings.spill_dir(),
        outbound: OutboundConfig { allowed: settings.allow_networks.clone(), extra_ca_pem, resolver },
        schema_worker,
        clock,
        payments: settings.payments.services()?,
        rules: settings.rules(address)?,
    })
}

impl Server {
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Refuses new orders, waits for the running ones to end, and then closes. Other requests are served meanwhile.
    pub async fn stop(mut self) {
        self.market.drain().await;
        self.http.stop(true).await;
        let _ended = (&mut self.serving).await;
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // The command is sent at once; the future only reports its end.
        drop(self.http.stop(false));
    }
}
