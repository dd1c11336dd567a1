//! A resolver that knows only what the test tells it, so that no test asks real DNS.

use std::collections::HashMap;
use std::io;
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
pub struct StubResolver(Records<IpAddr>, Records<String>);

type Records<T> = Arc<Mutex<HashMap<String, Vec<T>>>>;

impl StubResolver {
    pub fn point(&self, name: &str, addresses: &[&str]) {
        self.0.lock().unwrap().insert(name.into(), addresses.iter().map(|text| text.parse().unwrap()).collect());
    }

    pub fn set_text(&self, name: &str, texts: &[&str]) {
        self.1.lock().unwrap().insert(name.into(), texts.iter().map(|text| (*text).to_owned()).collect());
    }
}

impl zam_server::Resolver for StubResolver {
    fn resolve(&self, host: &str) -> Pin<Box<dyn Future<Output = io::Result<Vec<IpAddr>>> + Send>> {
        let addresses = self.0.lock().unwrap().get(host).cloned();
        Box::pin(async { addresses.ok_or_else(|| io::Error::other("no such name")) })
    }

    fn text_records(&self, name: &str) -> Pin<Box<dyn Future<Output = io::Result<Vec<String>>> + Send>> {
        Box::pin(std::future::ready(Ok(self.1.lock().unwrap().get(name).cloned().unwrap_or_default())))
    }
}
