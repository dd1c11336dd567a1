//! The real binary under a pseudo-terminal, which `script` from util-linux provides.

use std::path::PathBuf;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, Command};

use super::user::User;
use crate::support::*;

pub const COLUMNS: usize = 100;

pub struct Terminal {
    child: Child,
    screen: Vec<u8>,
    /// Holds the path of the terminal's device.
    name_file: PathBuf,
}

impl User {
    pub fn on_terminal(&self, arguments: &str) -> Terminal {
        let line = format!("stty cols {COLUMNS} rows 50; tty > tty; exec zam {arguments}");
        let child = self.command("script").env("TERM", "xterm").args(["-qefc", &line, "/dev/null"]).spawn();
        Terminal {
            child: child.expect("these tests need `script` from util-linux"),
            screen: Vec::new(),
            name_file: self.path("tty"),
        }
    }
}

impl Terminal {
    /// Waits for a question that was not on the screen at the last answer, and types a line.
    pub async fn answer(&mut self, question: &str, answer: &str) {
        self.wait_for_text(question).await;
        self.press(&format!("{answer}\n")).await;
    }

    pub async fn wait_for_text(&mut self, text: &str) {
        let seen = self.screen.len();
        while !String::from_utf8_lossy(&self.screen[seen..]).contains(text) {
            assert!(self.read().await, "zam ended before `{text}`: {}", String::from_utf8_lossy(&self.screen));
        }
    }

    /// A question is shown a moment before echo goes off, and a test types faster than that.
    pub async fn wait_until_echo_is_off(&self) {
        let device = std::fs::read_to_string(&self.name_file).unwrap();
        wait_until("echo to go off", async || {
            let settings = Command::new("stty").args(["-a", "-F", device.trim()]).output().await.unwrap().stdout;
            String::from_utf8_lossy(&settings).split_whitespace().any(|setting| setting == "-echo")
        })
        .await;
    }

    pub async fn press(&mut self, keys: &str) {
        self.child.stdin.as_mut().unwrap().write_all(keys.as_bytes()).await.unwrap();
    }

    /// Asserts the exit code, and gives all that the terminal was sent.
    pub async fn exits(mut self, code: i32) -> String {
        while self.read().await {}
        let screen = String::from_utf8_lossy(&self.screen).into_owned();
        assert_eq!(self.child.wait().await.unwrap().code(), Some(code), "{screen}");
        screen
    }

    async fn read(&mut self) -> bool {
        let read = tokio::time::timeout(PATIENCE, self.child.stdout.as_mut().unwrap().read_buf(&mut self.screen)).await;
        read.unwrap_or_else(|_| panic!("zam went silent after: {}", String::from_utf8_lossy(&self.screen))).unwrap() > 0
    }
}
