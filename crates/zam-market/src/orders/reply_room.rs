//! Bounds the memory that sellers' replies take. A reply that outgrows a size waits for one of a few places of that
//! class, and keeps it until its order is settled. Meanwhile the seller's bytes stay in the network.

use std::pin::Pin;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

struct Class {
    over_bytes: usize,
    on_node: usize,
    /// A wallet's, since it may have any number of providers.
    for_seller: usize,
}

/// Places are taken in this order, so no two replies wait for each other.
const CLASSES: [Class; 3] = [
    Class { over_bytes: 8 << 10, on_node: 1024, for_seller: 128 },
    Class { over_bytes: 64 << 10, on_node: 48, for_seller: 24 },
    Class { over_bytes: 1 << 20, on_node: 5, for_seller: 2 },
];

#[derive(Clone)]
pub(super) struct Places([Arc<Semaphore>; CLASSES.len()]);

impl Places {
    pub fn of_node() -> Self {
        Self(CLASSES.map(|class| Arc::new(Semaphore::new(class.on_node))))
    }

    pub fn of_seller() -> Self {
        Self(CLASSES.map(|class| Arc::new(Semaphore::new(class.for_seller))))
    }
}

pub(super) struct ReplyRoom {
    seller: Places,
    node: Places,
    held: Mutex<Vec<[Option<OwnedSemaphorePermit>; 2]>>,
}

impl ReplyRoom {
    pub fn new(seller: Places, node: Places) -> Self {
        Self { seller, node, held: Mutex::default() }
    }
}

impl zam_outbound::Room for ReplyRoom {
    fn grow_to(&self, bytes: usize) -> Pin<Box<dyn Future<Output = ()> + Send + '_>> {
        let classes = CLASSES.iter().zip(self.seller.0.iter().zip(&self.node.0)).skip(self.held.lock().len());
        Box::pin(async move {
            for (_, (seller, node)) in classes.filter(|(class, _)| bytes > class.over_bytes).collect::<Vec<_>>() {
                let places =
                    [Arc::clone(seller).acquire_owned().await.ok(), Arc::clone(node).acquire_owned().await.ok()];
                self.held.lock().push(places);
            }
        })
    }
}
