//! The mock's sockets: accepts connections, and reads HTTP/1.1 requests from them.

use std::io;
use std::sync::{Arc, Mutex};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, BufReader};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

use super::Received;
use super::state::State;

const MAX_HEADERS: usize = 128;

pub(super) fn tls_acceptor() -> TlsAcceptor {
    #[allow(deprecated, reason = "ring is the provider that this project builds")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let certificate = CertificateDer::from_pem_slice(include_bytes!("../../../fixtures/tls/seller.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_slice(include_bytes!("../../../fixtures/tls/seller.key")).unwrap();
    let config = rustls::ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    Arc::new(config.with_no_client_auth().with_single_cert(vec![certificate], key).unwrap()).into()
}

pub(super) async fn accept(listener: TcpListener, tls: Option<TlsAcceptor>, state: Arc<Mutex<State>>) {
    let mut connections = JoinSet::new();
    loop {
        let (socket, _) = listener.accept().await.unwrap();
        state.lock().unwrap().opened_connections += 1;
        let (tls, state) = (tls.clone(), state.clone());
        connections.spawn(async move {
            let _caller_left = match tls {
                Some(tls) => async { serve(tls.accept(socket).await?, &state).await }.await,
                None => serve(socket, &state).await,
            };
            state.lock().unwrap().closed_connections += 1;
        });
    }
}

async fn serve(stream: impl AsyncRead + AsyncWrite + Unpin, state: &Mutex<State>) -> io::Result<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let request = read_request(&mut stream).await?;
        let head_only = request.method == "HEAD";
        let answer = state.lock().unwrap().answer(request);
        if !answer.write(&mut stream, head_only).await? {
            return Ok(());
        }
    }
}

async fn read_request(stream: &mut BufReader<impl AsyncRead + Unpin>) -> io::Result<Received> {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        if stream.read_until(b'\n', &mut head).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    parsed.parse(&head).map_err(io::Error::other)?;

    let target = parsed.path.unwrap();
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let headers = parsed.headers.iter();
    let mut request = Received {
        method: parsed.method.unwrap().into(),
        path: path.into(),
        query: query.into(),
        headers: headers.map(|line| (line.name.to_lowercase(), String::from_utf8_lossy(line.value).into())).collect(),
        body: Vec::new(),
    };
    request.body.resize(request.header("content-length").map_or(0, |length| length.parse().unwrap()), 0);
    stream.read_exact(&mut request.body).await?;
    Ok(request)
}
