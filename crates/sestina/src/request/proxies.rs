//! Finds the client behind the proxies that are trusted.

use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;
use poem::http::HeaderMap;

use crate::base::settings::{Setting, Settings};

pub(crate) const TRUSTED_PROXIES: Setting = Setting::new(
    "TRUSTED_PROXIES",
    "The proxies whose X-Forwarded-For is believed, as in `10.0.0.0/8,::1`",
)
.must_be(
    "addresses or networks with commas between, and not every address",
    |text| text.split(',').all(|entry| network(entry).is_some()),
);

#[derive(Default)]
pub(crate) struct Proxies(Vec<IpNet>);

impl Proxies {
    pub fn new(settings: &Settings) -> Self {
        Self(
            settings
                .list(&TRUSTED_PROXIES)
                .filter_map(network)
                .collect(),
        )
    }

    pub fn trusts(&self, peer: IpAddr) -> bool {
        self.0
            .iter()
            .any(|trusted| trusted.contains(&peer.to_canonical()))
    }

    /// Each proxy appends the address that it saw, so the last one that no trusted proxy has is the
    /// client.
    pub fn client(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let mut client = peer.to_canonical();
        if self.0.is_empty() {
            return client;
        }
        let lines = headers.get_all("x-forwarded-for").into_iter().rev();
        for hop in lines.flat_map(|line| line.as_bytes().rsplit(|byte| *byte == b',')) {
            match address(hop).filter(|_| self.trusts(client)) {
                Some(earlier) => client = earlier.to_canonical(),
                None => break,
            }
        }
        client
    }
}

fn network(text: &str) -> Option<IpNet> {
    let text = text.trim();
    let single = || Some(text.parse::<IpAddr>().ok()?.to_canonical().into());
    text.parse()
        .ok()
        .or_else(single)
        .filter(|network: &IpNet| network.prefix_len() > 0)
}

/// Some proxies add the port.
fn address(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop).ok()?.trim();
    text.parse()
        .ok()
        .or_else(|| Some(text.parse::<SocketAddr>().ok()?.ip()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forwarded_address_is_believed_only_as_far_as_trusted_proxies_vouch() {
        let proxies = Proxies::new(&Settings::from_values(&[(
            "TRUSTED_PROXIES",
            "10.0.0.0/8, ::1",
        )]));
        for (peer, lines, expected) in [
            ("192.0.2.9", &["192.0.2.1"][..], "192.0.2.9"),
            ("10.0.0.1", &[], "10.0.0.1"),
            ("::ffff:10.0.0.1", &["192.0.2.66, 192.0.2.1"], "192.0.2.1"),
            (
                "::1",
                &["192.0.2.66", "[2001:db8::1]:443, 10.1.1.1"],
                "2001:db8::1",
            ),
            ("10.0.0.1", &["192.0.2.66, unknown"], "10.0.0.1"),
        ] {
            let headers = lines
                .iter()
                .map(|line| ("x-forwarded-for".parse().unwrap(), line.parse().unwrap()));
            assert_eq!(
                proxies
                    .client(peer.parse().unwrap(), &headers.collect())
                    .to_string(),
                expected
            );
        }
    }
}
