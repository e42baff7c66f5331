//! Adds entries to a contract as text, so that its comments and its layout stay.

/// `entries` have no indentation of their own. `keys` lead to the map from the top, and are added
/// if they are not there. `None` if the map is not written as an indented block.
pub fn with_entries(text: &str, keys: &[&str], entries: &str) -> Option<String> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let mut block = 0..lines
        .iter()
        .position(|line| line.trim_end() == "...")
        .unwrap_or(lines.len());
    let mut indent = lines
        .iter()
        .find(|line| is_content(line))
        .map_or(0, |first| indent_of(first));
    if lines
        .iter()
        .find(|line| is_content(line))
        .is_some_and(|first| first.trim_start().starts_with('{'))
    {
        return None;
    }

    for key in keys {
        let found = block
            .clone()
            .find(|index| value_after(&lines[*index], indent, key).is_some());
        let at = found.unwrap_or_else(|| {
            let end = end_of_content(&lines, &block, indent);
            lines.insert(end, format!("{:indent$}{key}:", ""));
            block.end = end + 1;
            end
        });
        match value_after(&lines[at], indent, key)? {
            "" => {}
            "{}" => lines[at] = lines[at].replacen(" {}", "", 1),
            _ => return None,
        }

        let ends_it =
            |index: &usize| is_content(&lines[*index]) && indent_of(&lines[*index]) <= indent;
        block = at + 1..(at + 1..block.end).find(ends_it).unwrap_or(block.end);
        let first = lines[block.clone()].iter().find(|line| is_content(line));
        if first.is_some_and(|line| line.trim_start().starts_with('{')) {
            return None;
        }
        indent = first.map_or(indent + 2, |line| indent_of(line));
    }

    let end = end_of_content(&lines, &block, indent);
    // A blank line before the new entries is only for after others.
    let entries = if end == block.start {
        entries.trim_start()
    } else {
        entries
    };
    let indented = |line: &str| {
        if line.is_empty() {
            String::new()
        } else {
            format!("{:indent$}{line}", "")
        }
    };
    lines.splice(end..end, entries.lines().map(indented));
    Some(lines.join("\n") + "\n")
}

/// A comment that is indented less than the block belongs to what follows.
fn end_of_content(lines: &[String], block: &std::ops::Range<usize>, indent: usize) -> usize {
    let belongs =
        |index: &usize| !lines[*index].trim().is_empty() && indent_of(&lines[*index]) >= indent;
    block
        .clone()
        .rfind(belongs)
        .map_or(block.start, |last| last + 1)
}

/// What follows `key:` on its line, without a comment or an anchor.
fn value_after<'l>(line: &'l str, indent: usize, key: &str) -> Option<&'l str> {
    let (name, value) = line.split_once(':').filter(|_| indent_of(line) == indent)?;
    let value = value.split(" #").next().unwrap_or_default().trim();
    let is_anchor = value.starts_with('&') && !value.contains(' ');
    (name.trim().trim_matches(['"', '\'']) == key).then_some(if is_anchor { "" } else { value })
}

fn is_content(line: &str) -> bool {
    let text = line.trim();
    !text.is_empty() && !text.starts_with(['#', '%']) && !text.starts_with("---")
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}
