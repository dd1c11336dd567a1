//! What the mock is told to answer, and what it has received.

use super::{Answer, Received};

type Script = Box<dyn Fn(&Received) -> Answer + Send>;

pub(super) struct State {
    pub on_call: Script,
    pub on_probe: Script,
    pub secret: Option<String>,
    pub received: Vec<Received>,
    pub opened_connections: usize,
    pub closed_connections: usize,
}

impl State {
    pub fn answer(&mut self, request: Received) -> Answer {
        let answer = if request.is_probe() {
            (self.on_probe)(&request)
        } else if let Some(Err(cause)) = self.secret.as_ref().map(|secret| request.verify(secret)) {
            Answer::status(401).body("text/plain", cause)
        } else {
            (self.on_call)(&request)
        };
        self.received.push(request);
        answer
    }
}
