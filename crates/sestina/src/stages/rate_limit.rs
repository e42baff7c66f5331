//! `x-rate-limit`. Each client's count for an operation starts with its first request, and is
//! forgotten when the limit's seconds are over.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use poem::http::StatusCode;
use sestina_common::Message;
use sestina_table::RateLimit;
use tokio::time::Instant;

use crate::base::settings::{Setting, Settings};
use crate::base::{Error, Result};
use crate::request::RequestHead;

const RATE_LIMITS: Setting = Setting::new("SESTINA_RATE_LIMITS", "`off` applies no `x-rate-limit`")
    .default("on")
    .must_be("`on` or `off`", |text| ["on", "off"].contains(&text));
pub(crate) const SETTINGS: &[Setting] = &[RATE_LIMITS];

/// They take about 4 MiB.
const MOST_COUNTS: usize = 100_000;
/// Past that, newcomers share so many counts for each operation. To forget others instead would let
/// a flood reset them.
const SHARED_COUNTS: u64 = 1024;
const SWEEP_EVERY: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct RateLimits {
    is_off: bool,
    /// Seeded at random, so that nobody can aim at another's count.
    hasher: RandomState,
    counts: Mutex<Counts>,
}

#[derive(Default)]
struct Counts {
    windows: HashMap<u64, Window>,
    swept_at: Option<Instant>,
}

struct Window {
    ends_at: Instant,
    requests: u32,
}

#[derive(Hash)]
enum Client<'r> {
    Caller(&'r str, Option<&'r str>),
    Address(Option<IpAddr>),
}

impl RateLimits {
    pub fn new(settings: &Settings) -> Self {
        Self {
            is_off: settings.get(&RATE_LIMITS) == Some("off"),
            ..Self::default()
        }
    }

    /// Before the guard, so that a flood costs no check of a token.
    pub fn count_address(&self, request: &RequestHead) -> Result<()> {
        match request.operation.rules.rate_limit {
            Some(limit) if limit.is_by_address => self.count(request, limit, address(request)),
            _ => Ok(()),
        }
    }

    /// After the guard, whatever it decided. Whoever it could not identify counts by address.
    pub fn count_caller(&self, request: &RequestHead) -> Result<()> {
        let Some(limit) = request
            .operation
            .rules
            .rate_limit
            .filter(|own| !own.is_by_address)
        else {
            return Ok(());
        };
        // A request that is run a second time is still one request.
        if request.context.callers.is_asked_again() {
            return Ok(());
        }
        let client = match request.context.callers.first_known() {
            Some(caller) => Client::Caller(caller.subject(), caller.tenant()),
            None => address(request),
        };
        self.count(request, limit, client)
    }

    pub fn forget_all(&self) {
        self.counts().windows.clear();
    }

    fn count(&self, request: &RequestHead, limit: RateLimit, client: Client<'_>) -> Result<()> {
        if self.is_off {
            return Ok(());
        }
        // The mount is left out, or a contract that is served at two paths would allow twice as much.
        let operation = std::ptr::from_ref(request.operation);
        let own = self.hasher.hash_one((operation, client));
        let shared = self.hasher.hash_one((operation, own % SHARED_COUNTS));

        let Some(wait) = self.counts().add(own, shared, limit, Instant::now()) else {
            return Ok(());
        };
        let seconds = wait.as_secs_f64().ceil() as u64;
        let message = Message::new("rate-limited").with("seconds", seconds);
        let error = Error::new(StatusCode::TOO_MANY_REQUESTS, "TOO_MANY_REQUESTS", message);
        Err(error.with_retry_after(seconds))
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Counts {
    /// Returns how long to wait, if the request is one too many.
    fn add(&mut self, own: u64, shared: u64, limit: RateLimit, now: Instant) -> Option<Duration> {
        let is_full = |counts: &Self| counts.windows.len() >= MOST_COUNTS;
        if is_full(self) && self.swept_at.is_none_or(|at| now - at >= SWEEP_EVERY) {
            self.windows.retain(|_, window| window.ends_at > now);
            self.swept_at = Some(now);
        }
        let has_room = !is_full(self) || self.windows.contains_key(&own);

        let new = || Window {
            ends_at: now + Duration::from_secs(limit.seconds.into()),
            requests: 0,
        };
        let key = if has_room { own } else { shared };
        let window = self.windows.entry(key).or_insert_with(new);
        if window.ends_at <= now {
            *window = new();
        }
        if window.requests >= limit.requests {
            return Some(window.ends_at - now);
        }
        window.requests += 1;
        None
    }
}

/// One IPv6 client has a whole /64.
fn address(request: &RequestHead) -> Client<'_> {
    let network = |address: IpAddr| match address.to_canonical() {
        IpAddr::V6(own) => Ipv6Addr::from_bits(own.to_bits() >> 64 << 64).into(),
        v4 => v4,
    };
    Client::Address(request.address().map(network))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_clients_takes_bounded_memory_and_resets_no_count() {
        let limit = RateLimit {
            requests: 1,
            seconds: 60,
            is_by_address: true,
        };
        let now = Instant::now();
        let mut counts = Counts::default();
        let mut add = |client: u64, at| counts.add(client, !(client % SHARED_COUNTS), limit, at);

        let admitted = (0..3 * MOST_COUNTS as u64).filter(|client| add(*client, now).is_none());
        assert_eq!(admitted.count(), MOST_COUNTS + SHARED_COUNTS as usize);
        assert_eq!(add(0, now), Some(Duration::from_secs(60)));

        assert_eq!(add(u64::MAX / 2, now + Duration::from_secs(60)), None);
        assert_eq!(counts.windows.len(), 1);
    }
}
