//! A loopback proxy in front of a test's marketplace, which loses replies after the marketplace has acted.

use std::io;

use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use super::App;

pub struct LossyProxy {
    pub url: String,
    _listener: JoinSet<()>,
}

impl LossyProxy {
    /// Closes each of the first `losses` connections when its reply starts to arrive, and passes later ones through.
    pub async fn start(app: &App, losses: usize) -> Self {
        let target = app.url("").replace("http://", "");
        let socket = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", socket.local_addr().unwrap());
        let mut listener = JoinSet::new();
        listener.spawn(async move {
            let mut connections = JoinSet::new();
            for number in 0.. {
                let (client, _) = socket.accept().await.unwrap();
                connections.spawn(relay(client, TcpStream::connect(&target).await.unwrap(), number < losses));
            }
        });
        Self { url, _listener: listener }
    }
}

async fn relay(mut client: TcpStream, mut server: TcpStream, lose_reply: bool) -> io::Result<()> {
    if !lose_reply {
        return tokio::io::copy_bidirectional(&mut client, &mut server).await.map(drop);
    }
    let (mut reply, mut request) = server.split();
    tokio::select! {
        sent = tokio::io::copy(&mut client, &mut request) => sent.map(drop),
        first_byte = reply.read_u8() => first_byte.map(drop),
    }
}
