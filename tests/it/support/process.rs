//! The real `zam` binary as a child process, which never outlives its test.

use std::fs::{self, File};
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::wait_for;

pub struct Zam {
    child: Child,
    /// The folder that holds the child's output, and is its working and temporary folder.
    home: TempDir,
}

impl Zam {
    /// No `ZAM_` variable of the developer's shell reaches the child.
    pub fn spawn(arguments: impl IntoIterator<Item = impl AsRef<str>>, environment: &[(&str, &str)]) -> Self {
        let home = TempDir::new().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_zam"));
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("ZAM_")) {
            command.env_remove(name);
        }
        command
            .args(arguments.into_iter().map(|argument| argument.as_ref().to_owned()))
            .env("TMPDIR", home.path())
            .envs(environment.iter().copied())
            .current_dir(&home)
            .stdin(Stdio::null())
            .stdout(File::create(home.path().join("stdout")).unwrap())
            .stderr(File::create(home.path().join("stderr")).unwrap());
        Self { child: command.spawn().unwrap(), home }
    }

    pub fn stdout(&self) -> String {
        self.read("stdout")
    }

    pub fn stderr(&self) -> String {
        self.read("stderr")
    }

    /// The names of what it has left in its working and temporary folder.
    pub fn leftovers(&self) -> Vec<String> {
        let names = fs::read_dir(&self.home).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name != "stdout" && name != "stderr").collect()
    }

    /// Waits for a whole line of output that starts with `prefix`, and gives the rest of it.
    pub async fn line_after(&mut self, prefix: &str) -> String {
        wait_for(prefix, async || {
            assert_eq!(self.child.try_wait().unwrap(), None, "zam ended before it printed `{prefix}`");
            let output = self.stdout();
            output.split_inclusive('\n').find_map(|line| Some(line.strip_prefix(prefix)?.strip_suffix('\n')?.into()))
        })
        .await
    }

    /// Waits until it serves, and gives its base URL.
    pub async fn listening(&mut self) -> String {
        self.line_after("zam is listening on ").await
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub async fn exit(&mut self) -> ExitStatus {
        wait_for("zam to exit", async || self.child.try_wait().unwrap()).await
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.home.path().join(name)).unwrap()).into_owned()
    }
}

impl Drop for Zam {
    fn drop(&mut self) {
        let _already_gone = self.child.kill().and_then(|()| self.child.wait());
        if std::thread::panicking() {
            eprintln!("---- zam's output ----\n{}{}", self.stdout(), self.stderr());
        }
    }
}
