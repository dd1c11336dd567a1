//! One running server: the real binary, or the same server inside the test's process.

use rustix::process::Signal;
use zam_server::{Server, Settings};

use super::Zam;
use super::builder::Builder;

pub enum Node {
    Binary(Zam),
    InProcess(Server),
}

impl Node {
    /// Gives the node and its base URL.
    pub async fn start(builder: &Builder) -> (Self, String) {
        let Some(hooks) = builder.hooks() else {
            let mut process = builder.spawn();
            let url = process.listening().await;
            return (Self::Binary(process), url);
        };
        let settings = Settings::from_flags(builder.flags().iter().map(String::as_str)).unwrap();
        let server = zam_server::start(settings, hooks).await.unwrap();
        let url = format!("http://{}", server.address());
        (Self::InProcess(server), url)
    }

    /// Lets it finish its work first.
    pub async fn stop(self) {
        match self {
            Self::Binary(mut process) => {
                process.signal(Signal::TERM);
                assert!(process.exit().await.success());
            }
            Self::InProcess(server) => server.stop().await,
        }
    }

    /// Empty for a server in-process.
    pub fn log(&self) -> String {
        match self {
            Self::Binary(process) => process.stderr(),
            Self::InProcess(_) => String::new(),
        }
    }
}
