//! Language tags, and the header that lists them with weights.

/// No client needs more, and each costs a lookup for every message.
const MOST_TAGS: usize = 16;

/// Java writes `ko_KR`.
pub(super) fn normal(tag: &str) -> String {
    tag.trim().to_ascii_lowercase().replace('_', "-")
}

/// `zh-hant-tw`, `zh-hant`, `zh`.
pub(super) fn with_parents(tag: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(tag), |tag| {
        tag.rsplit_once('-').map(|(parent, _)| parent)
    })
}

/// The heaviest first. One with a weight of 0, or one that can't be read, is left out.
pub(super) fn accepted<'h>(lines: impl Iterator<Item = &'h str>) -> Vec<String> {
    let weighed = |item: &str| {
        let (tag, weight) = item.split_once(';').unwrap_or((item, "q=1"));
        let weight: f32 = normal(weight).strip_prefix("q=")?.parse().ok()?;
        (weight > 0.0 && tag.len() <= 64).then(|| (normal(tag), weight))
    };
    let mut tags: Vec<_> = lines
        .flat_map(|line| line.split(','))
        .take(MOST_TAGS)
        .filter_map(weighed)
        .collect();
    tags.sort_by(|a, b| b.1.total_cmp(&a.1));
    tags.into_iter().map(|(tag, _)| tag).collect()
}
