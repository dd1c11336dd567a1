//! What the mock does with a request: the reply's bytes, when they go out, and how the connection ends.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::sync::watch;

use super::Received;

/// Holds answers back until the test opens it.
#[derive(Clone, Default)]
pub struct Gate(watch::Sender<bool>);

impl Gate {
    pub fn open(&self) {
        self.0.send_replace(true);
    }

    /// How many answers it is holding back.
    pub fn waiting(&self) -> usize {
        self.0.receiver_count()
    }

    async fn pass(&self) {
        self.0.subscribe().wait_for(|&open| open).await.unwrap();
    }
}

/// The body of a stream, which the test writes piece by piece. Every call gets all of it.
#[derive(Clone, Default)]
pub struct Feed(watch::Sender<Vec<Piece>>);

#[derive(Clone)]
enum Piece {
    Bytes(Vec<u8>),
    End,
    Break,
}

impl Feed {
    pub fn write(&self, bytes: impl Into<Vec<u8>>) {
        self.0.send_modify(|pieces| pieces.push(Piece::Bytes(bytes.into())));
    }

    pub fn end(&self) {
        self.0.send_modify(|pieces| pieces.push(Piece::End));
    }

    /// Closes the connection without ending the body.
    pub fn cut_off(&self) {
        self.0.send_modify(|pieces| pieces.push(Piece::Break));
    }

    async fn copy_to(&self, stream: &mut (impl AsyncWrite + Unpin)) -> io::Result<bool> {
        let mut sent = 0;
        loop {
            let piece = self.0.subscribe().wait_for(|pieces| pieces.len() > sent).await.unwrap()[sent].clone();
            match piece {
                Piece::Bytes(bytes) => {
                    stream.write_all(&[format!("{:x}\r\n", bytes.len()).as_bytes(), &bytes, b"\r\n"].concat()).await?
                }
                Piece::End => return stream.write_all(b"0\r\n\r\n").await.map(|()| true),
                Piece::Break => return Ok(false),
            }
            sent += 1;
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Delivery {
    Whole,
    Chunked,
    WholeThenClose,
    HalfThenClose,
    HalfThenStall,
    HalfThenGate,
    NothingThenClose,
}

#[derive(Clone)]
#[must_use]
pub struct Answer {
    status: u16,
    headers: String,
    body: Vec<u8>,
    gate: Option<Gate>,
    feed: Option<Feed>,
    delivery: Delivery,
}

impl Answer {
    pub fn status(status: u16) -> Self {
        Self { status, headers: String::new(), body: Vec::new(), gate: None, feed: None, delivery: Delivery::Whole }
    }

    /// 200 with a JSON value, or with JSON text as it is.
    pub fn json(body: impl ToString) -> Self {
        Self::ok("application/json", body.to_string())
    }

    pub fn ok(content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self::status(200).body(content_type, body)
    }

    pub fn stream(content_type: &str, feed: &Feed) -> Self {
        Self { feed: Some(feed.clone()), ..Self::ok(content_type, "") }
    }

    pub fn echo(call: &Received) -> Self {
        Self::ok("application/json", call.body.clone())
    }

    /// Closes the connection without a byte in reply.
    pub fn hang_up() -> Self {
        Self { delivery: Delivery::NothingThenClose, ..Self::status(200) }
    }

    pub fn body(self, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self.header("content-type", content_type) }
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self { headers: format!("{}{name}: {value}\r\n", self.headers), ..self }
    }

    pub fn gzip(self) -> Self {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&self.body).unwrap();
        Self { body: encoder.finish().unwrap(), ..self.header("content-encoding", "gzip") }
    }

    /// Two gzip members, one after the other, which together hold the body.
    pub fn gzip_in_two_members(self) -> Self {
        let member = |half: &[u8]| Self::status(200).body("", half).gzip().body;
        let (first, second) = self.body.split_at(self.body.len() / 2);
        Self { body: [member(first), member(second)].concat(), ..self.header("content-encoding", "gzip") }
    }

    /// Drops the body's second half, but frames what is left correctly.
    pub fn halved(mut self) -> Self {
        self.body.truncate(self.body.len() / 2);
        self
    }

    pub fn after(self, gate: &Gate) -> Self {
        Self { gate: Some(gate.clone()), ..self }
    }

    /// Announces no length.
    pub fn chunked(self) -> Self {
        Self { delivery: Delivery::Chunked, ..self }
    }

    /// Closes the connection after the reply, without having said that it would.
    pub fn then_close(self) -> Self {
        Self { delivery: Delivery::WholeThenClose, ..self }
    }

    /// Closes the connection halfway through the body.
    pub fn cut_off(self) -> Self {
        Self { delivery: Delivery::HalfThenClose, ..self }
    }

    /// Goes silent halfway through the body.
    pub fn stalled(self) -> Self {
        Self { delivery: Delivery::HalfThenStall, ..self }
    }

    /// Sends half of the body, and the rest once the gate is open.
    pub fn paused_until(self, gate: &Gate) -> Self {
        Self { delivery: Delivery::HalfThenGate, ..self.after(gate) }
    }

    /// Gives whether the connection stays open.
    pub(super) async fn write(&self, stream: &mut (impl AsyncWrite + Unpin), head_only: bool) -> io::Result<bool> {
        use Delivery::*;
        if let Some(gate) = self.gate.as_ref().filter(|_| self.delivery != HalfThenGate) {
            gate.pass().await;
        }
        if let Some(feed) = &self.feed {
            stream
                .write_all(
                    format!("HTTP/1.1 200 Mock\r\n{}transfer-encoding: chunked\r\n\r\n", self.headers).as_bytes(),
                )
                .await?;
            return feed.copy_to(stream).await;
        }
        let length = self.body.len();
        let sized = format!("content-length: {length}");
        let (framing, body) = match self.delivery {
            Whole | WholeThenClose => (sized, self.body.clone()),
            HalfThenClose | HalfThenStall | HalfThenGate => (sized, self.body[..length / 2].to_vec()),
            Chunked => {
                let chunks = [format!("{length:x}\r\n").as_bytes(), &self.body, b"\r\n0\r\n\r\n"].concat();
                ("transfer-encoding: chunked".into(), chunks)
            }
            NothingThenClose => return Ok(false),
        };
        let head = format!("HTTP/1.1 {} Mock\r\n{}{framing}\r\n\r\n", self.status, self.headers);
        stream.write_all(&[head.as_bytes(), if head_only { &[] } else { &body }].concat()).await?;
        stream.flush().await?;
        if let Some(gate) = self.gate.as_ref().filter(|_| self.delivery == HalfThenGate) {
            gate.pass().await;
            stream.write_all(&self.body[length / 2..]).await?;
        }
        Ok(matches!(self.delivery, Whole | Chunked | HalfThenStall | HalfThenGate))
    }
}
