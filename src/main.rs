//! The `zam` command.

use std::net::{SocketAddr, TcpListener};

use clap::Parser;

#[derive(Parser)]
#[command(name = "zam", version, about)]
enum Command {
    /// Run the marketplace
    Serve {
        /// The address to listen on
        #[arg(long, env = "ZAM_LISTEN", default_value = "127.0.0.1:8080")]
        listen: SocketAddr,
    },
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let Command::Serve { listen } = Command::parse();
    let listener = TcpListener::bind(listen)?;
    println!("zam is listening on http://{}", listener.local_addr()?);
    Ok(zam_server::serve(listener).await?)
}
