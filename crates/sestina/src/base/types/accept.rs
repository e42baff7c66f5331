use mime::Mime;
use poem::http::HeaderMap;
use poem::http::header::ACCEPT;

use crate::base::headers::{list, media_type};

/// The media type that the client prefers, for an operation that can answer in several.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Accept(&'static str);

impl Accept {
    /// The best of the contract's media types by the `Accept` header, or the first if none is asked
    /// for.
    pub fn media_type(&self) -> &'static str {
        self.0
    }

    pub(crate) fn negotiate(
        headers: &HeaderMap,
        offered: impl DoubleEndedIterator<Item = &'static str>,
    ) -> Self {
        let ranges: Vec<Mime> = list(headers, ACCEPT).filter_map(media_type).collect();
        let rank = |offer: &&str| {
            let offer: Mime = offer.parse().ok()?;
            let specificity = |range: &Mime| match (range.type_(), range.subtype()) {
                _ if range.essence_str() == offer.essence_str() => Some(2),
                (kind, mime::STAR) if kind == offer.type_() => Some(1),
                (kind, _) => (kind == mime::STAR).then_some(0),
            };
            let (specificity, range) = ranges
                .iter()
                .filter_map(|range| Some((specificity(range)?, range)))
                .max_by_key(|(rank, _)| *rank)?;
            let weight = range
                .get_param("q")
                .and_then(|weight| weight.as_str().parse::<f32>().ok())
                .unwrap_or(1.0);
            (weight > 0.0).then_some(((weight * 1000.0) as u32, specificity))
        };
        // Of equals, `max_by_key` takes the last.
        Self(offered.rev().max_by_key(rank).unwrap_or_default())
    }
}
