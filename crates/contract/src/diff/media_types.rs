//! Which media types stand for which.

use sestina_table::essence;

/// Whether a media type is this other one, or falls in its range. A parameter counts only if both
/// state it.
pub(super) fn is_within(narrow: &str, wide: &str) -> bool {
    let agrees = |(name, value): (String, String)| {
        parameters(wide).all(|(own, other)| own != name || other == value)
    };
    covers(&essence(wide), &essence(narrow))
        && parameters(narrow)
            .filter(|(name, _)| !is_about_encoding(name))
            .all(agrees)
}

/// What a response's text is written in, if it says so.
pub(super) fn charset(media_type: &str) -> Option<String> {
    parameters(media_type)
        .find(|(name, _)| name == "charset")
        .map(|(_, value)| value)
}

pub(super) fn is_xml(media_type: &str) -> bool {
    let essence = essence(media_type);
    essence.ends_with("/xml") || essence.ends_with("+xml")
}

fn covers(wide: &str, narrow: &str) -> bool {
    match wide.split_once('*') {
        _ if wide == "*/*" => true,
        Some((group, suffix)) => narrow.starts_with(group) && narrow.ends_with(suffix),
        None => narrow == wide,
    }
}

/// These say how a body is written, and not which of several it is.
fn is_about_encoding(name: &str) -> bool {
    name == "charset" || name == "boundary"
}

fn parameters(media_type: &str) -> impl Iterator<Item = (String, String)> {
    let pairs = media_type
        .split(';')
        .skip(1)
        .filter_map(|piece| piece.split_once('='));
    pairs.map(|(name, value)| {
        (
            name.trim().to_lowercase(),
            value.trim().trim_matches('"').to_lowercase(),
        )
    })
}
