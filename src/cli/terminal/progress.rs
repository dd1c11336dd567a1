//! Shows on stderr that a slow step is under way.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use super::{note, to_stderr};
use crate::cli::environment::variable;

const FRAME: Duration = Duration::from_millis(100);
/// Without a terminal, a step is reported only once it has taken this long, and a new label at most this often.
const REPORT_AFTER: Duration = Duration::from_secs(2);

pub async fn during<T>(label: &str, work: impl Future<Output = T>) -> T {
    with_changing_label(|| label.to_owned(), work).await
}

pub async fn with_changing_label<T>(label: impl Fn() -> String, work: impl Future<Output = T>) -> T {
    let show = async {
        if stderr().is_terminal() && variable("TERM").is_none_or(|kind| kind != "dumb") {
            spin(&label).await;
        }
        tokio::time::sleep(REPORT_AFTER).await;
        let mut reported = String::new();
        loop {
            let now = label();
            if now != reported {
                note(format!("{now}…"));
                reported = now;
            }
            tokio::time::sleep(REPORT_AFTER).await;
        }
    };
    tokio::select! {
        biased;
        never = show => never,
        outcome = work => outcome,
    }
}

async fn spin(label: impl Fn() -> String) {
    let (started, mut line) = (Instant::now(), Line { width: 0 });
    for frame in "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏".chars().cycle() {
        line.draw(&format!("{frame} {} ({} s)", label(), started.elapsed().as_secs()));
        tokio::time::sleep(FRAME).await;
    }
}

/// A line that is drawn over itself, and wiped when it is dropped.
struct Line {
    width: usize,
}

impl Line {
    fn draw(&mut self, text: &str) {
        self.width = self.width.max(text.chars().count());
        to_stderr(&format!("\r{text:0$}\r", self.width));
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.draw("");
    }
}
