//! A seller on a raw loopback socket, which records what it gets and misbehaves as it is told.
//!
//! A HEAD or an unsigned GET is a *probe*, and gets 404. All else is a *call*, and gets its own body back.

mod answer;
mod connection;
mod received;
mod state;

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use tokio::net::TcpSocket;
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

pub use self::answer::{Answer, Feed, Gate};
pub use self::received::Received;
use self::state::State;
use super::wait_until;

/// The authority behind [`Mock::start_tls`].
pub const CA_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/tls/ca.pem");
const BACKLOG: u32 = 1024;

pub struct Mock {
    pub address: SocketAddr,
    tls: Option<TlsAcceptor>,
    state: Arc<Mutex<State>>,
    listener: JoinSet<()>,
    /// Keeps the port ours while the mock is stopped, so that no call lands on another test's server.
    _reservation: TcpSocket,
}

impl Mock {
    pub fn start() -> Self {
        Self::start_at(([127, 0, 0, 1], 0).into())
    }

    pub fn start_at(address: SocketAddr) -> Self {
        Self::new(address, None)
    }

    /// HTTPS, with a certificate for `127.0.0.1` and `seller.test`.
    pub fn start_tls() -> Self {
        Self::new(([127, 0, 0, 1], 0).into(), Some(connection::tls_acceptor()))
    }

    fn new(address: SocketAddr, tls: Option<TlsAcceptor>) -> Self {
        assert!(address.ip().is_loopback());
        let state = State {
            on_call: Box::new(Answer::echo),
            on_probe: Box::new(|_| Answer::status(404)),
            secret: None,
            received: Vec::new(),
            opened_connections: 0,
            closed_connections: 0,
        };
        let reservation = bind(address);
        let mut mock = Self {
            address: reservation.local_addr().unwrap(),
            tls,
            state: Arc::new(Mutex::new(state)),
            listener: JoinSet::new(),
            _reservation: reservation,
        };
        mock.listen();
        mock
    }

    /// Closes its connections, and refuses new ones.
    pub async fn stop(&mut self) {
        self.listener.shutdown().await;
    }

    fn listen(&mut self) {
        let listener = bind(self.address).listen(BACKLOG).unwrap();
        self.listener.spawn(connection::accept(listener, self.tls.clone(), self.state.clone()));
    }

    pub fn url(&self, path: &str) -> String {
        self.url_as(&self.address.ip().to_string(), path)
    }

    /// Its URL with another name or spelling for the host.
    pub fn url_as(&self, host: &str, path: &str) -> String {
        let scheme = if self.tls.is_some() { "https" } else { "http" };
        format!("{scheme}://{host}:{}{path}", self.address.port())
    }

    /// Gives every call from now on this answer.
    pub fn answer(&self, answer: Answer) {
        self.on_call(move |_| answer.clone());
    }

    /// Echoes calls from now on, but only once the gate is open.
    pub fn hold(&self) -> Gate {
        let gate = Gate::default();
        let held = gate.clone();
        self.on_call(move |call| Answer::echo(call).after(&held));
        gate
    }

    pub fn on_call(&self, script: impl Fn(&Received) -> Answer + Send + 'static) {
        self.state.lock().unwrap().on_call = Box::new(script);
    }

    pub fn on_probe(&self, script: impl Fn(&Received) -> Answer + Send + 'static) {
        self.state.lock().unwrap().on_probe = Box::new(script);
    }

    /// From now on a call that does not verify with this secret gets 401 and the cause.
    pub fn verify_with(&self, secret: &str) {
        self.state.lock().unwrap().secret = Some(secret.into());
    }

    pub fn calls(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.iter().filter(|request| !request.is_probe()).cloned().collect()
    }

    pub fn probes(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.iter().filter(|request| request.is_probe()).cloned().collect()
    }

    #[track_caller]
    pub fn last_call(&self) -> Received {
        self.calls().pop().expect("the mock got no call")
    }

    /// How many connections it has ever accepted.
    pub fn connections(&self) -> usize {
        self.state.lock().unwrap().opened_connections
    }

    pub async fn wait_for_calls(&self, count: usize) {
        wait_until("calls to the mock", async || self.calls().len() >= count).await;
    }

    pub async fn wait_until_disconnected(&self) {
        let disconnected = |state: &State| state.closed_connections == state.opened_connections;
        wait_until("the mock's connections to close", async || disconnected(&self.state.lock().unwrap())).await;
    }
}

fn bind(address: SocketAddr) -> TcpSocket {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_reuseport(true).unwrap();
    // With a small buffer, a large reply is sent only as fast as the marketplace reads it.
    socket.set_send_buffer_size(64 << 10).unwrap();
    socket.bind(address).unwrap();
    socket
}
