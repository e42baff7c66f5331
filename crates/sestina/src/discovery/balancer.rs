//! Chooses which of a service's instances gets a call.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use reqwest::Url;

/// A registry lists a dead instance for minutes, and each try of it may cost seconds.
const AVOIDED_FOR: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct Balancer {
    turn: AtomicUsize,
    /// When each last failed to take a connection.
    unreachable: Mutex<HashMap<Url, Instant>>,
}

impl Balancer {
    pub fn next_turn(&self) -> usize {
        self.turn.fetch_add(1, Ordering::Relaxed)
    }

    /// It takes one that was unreachable only if all were. `instances` must not be empty.
    pub fn choose<'u>(&self, instances: &'u [Url], turn: usize) -> &'u Url {
        let reachable = self.reachable(instances);
        match reachable.len() {
            0 => &instances[turn % instances.len()],
            count => reachable[turn % count],
        }
    }

    /// Returns whether another of the instances is worth a try.
    pub fn note_unreachable(&self, instance: &Url, instances: &[Url]) -> bool {
        self.unreachable().insert(instance.clone(), Instant::now());
        !self.reachable(instances).is_empty()
    }

    fn reachable<'u>(&self, instances: &'u [Url]) -> Vec<&'u Url> {
        let mut unreachable = self.unreachable();
        unreachable.retain(|_, since| since.elapsed() < AVOIDED_FOR);
        let is_reachable = |url: &&Url| !unreachable.contains_key(*url);
        instances.iter().filter(is_reachable).collect()
    }

    fn unreachable(&self) -> MutexGuard<'_, HashMap<Url, Instant>> {
        self.unreachable
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}
