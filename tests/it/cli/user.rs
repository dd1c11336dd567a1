//! Someone at a shell, with a home folder of their own, who runs the real binary against the test's marketplace.

use std::path::PathBuf;
use std::process::{Output, Stdio};

use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::process::{Child, Command};

use crate::support::*;

pub struct User {
    home: TempDir,
    variables: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub bytes: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl User {
    /// A user who has no key yet.
    pub fn of(app: &App) -> Self {
        Self::at(&app.url(""))
    }

    pub fn at(url: &str) -> Self {
        Self { home: TempDir::new().unwrap(), variables: vec![("ZAM_API_URL", url.to_owned())] }
    }

    pub fn holding(app: &App, wallet: &Wallet) -> Self {
        Self::of(app).with("ZAM_API_KEY", &wallet.key)
    }

    pub fn with(mut self, variable: &'static str, value: &str) -> Self {
        self.variables.push((variable, value.to_owned()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A program that finds `zam` on its path, and sees no other variable of the developer's shell.
    pub fn command(&self, program: &str) -> Command {
        let binaries = PathBuf::from(env!("CARGO_BIN_EXE_zam")).with_file_name("");
        let mut command = Command::new(program);
        command.env_clear().envs(self.variables.clone()).env("HOME", self.home.path()).current_dir(&self.home);
        command.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).kill_on_drop(true);
        command
    }

    /// `arguments` are read by a shell, so they can have quotes and redirections.
    pub fn spawn(&self, arguments: &str) -> Child {
        self.command("sh").args(["-c", &format!("exec zam {arguments}")]).spawn().unwrap()
    }

    /// Stdin stays open and silent, so a command that waits for an answer never ends.
    pub async fn zam(&self, arguments: &str) -> Ran {
        let mut child = self.spawn(arguments);
        let _open = child.stdin.take();
        Ran::of(child).await
    }

    pub async fn pipe(&self, input: &[u8], arguments: &str) -> Ran {
        let mut child = self.spawn(arguments);
        child.stdin.take().unwrap().write_all(input).await.unwrap();
        Ran::of(child).await
    }

    pub async fn json(&self, arguments: &str) -> Value {
        self.zam(&format!("{arguments} --json")).await.ok().json()
    }
}

impl Ran {
    pub async fn of(child: Child) -> Self {
        let ended = tokio::time::timeout(PATIENCE, child.wait_with_output()).await.expect("zam did not end");
        let Output { status, stdout: bytes, stderr } = ended.unwrap();
        let (stdout, stderr) = (String::from_utf8_lossy(&bytes).into(), String::from_utf8(stderr).unwrap());
        Self { code: status.code(), bytes, stdout, stderr }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0, "")
    }

    /// Asserts the exit code, and a part of stderr.
    #[track_caller]
    pub fn exits(self, code: i32, told: &str) -> Self {
        assert!(
            self.code == Some(code) && self.stderr.contains(told),
            "{:?}\n{}\n{}",
            self.code,
            self.stdout,
            self.stderr
        );
        self
    }

    /// Asserts success, with each part on stdout, whatever the spaces between columns.
    #[track_caller]
    pub fn shows(self, parts: &[&str]) -> Self {
        let shown = self.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(parts.iter().all(|part| shown.contains(part)), "expected {parts:?} in\n{}{}", self.stdout, self.stderr);
        self.ok()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The value of a record's field.
    #[track_caller]
    pub fn field(&self, label: &str) -> String {
        self.stdout.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim().to_owned()
    }

    /// The arguments of the first command that stderr suggests.
    #[track_caller]
    pub fn suggestion(&self) -> String {
        self.stderr.lines().find_map(|line| line.split_once(": zam ")).unwrap().1.to_owned()
    }
}
