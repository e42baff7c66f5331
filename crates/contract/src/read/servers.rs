//! Where a contract's clients call.

use std::sync::Arc;

use crate::model::Server;
use crate::yaml::Node;

/// Variables that each list their values would multiply without end.
const MOST_URLS_OF_A_SERVER: usize = 64;

/// The `servers` of a document, a path or an operation, if it lists any. The first has each
/// variable at its default.
pub(super) fn listed(holder: Node<'_>) -> Option<Arc<[Server]>> {
    let urls = holder.get("servers")?.items().flat_map(urls);
    let servers: Arc<[_]> = urls.map(|url| parsed(&url)).collect();
    (!servers.is_empty()).then_some(servers)
}

fn urls(server: Node<'_>) -> Vec<String> {
    let mut urls = vec![server.text_of("url").unwrap_or_default().to_owned()];
    for (name, variable) in server.get("variables").into_iter().flat_map(Node::entries) {
        let default = variable.text_of("default").unwrap_or_default();
        let listed = variable
            .get("enum")
            .into_iter()
            .flat_map(Node::items)
            .filter_map(Node::text);
        let mut others: Vec<_> = listed.filter(|value| *value != default).collect();
        others.sort_unstable();

        let placeholder = format!("{{{name}}}");
        let values = [default].into_iter().chain(others);
        let filled = values.flat_map(|value| {
            urls.iter()
                .map(|url| url.replace(&placeholder, value))
                .collect::<Vec<_>>()
        });
        urls = filled.take(MOST_URLS_OF_A_SERVER).collect();
    }
    urls
}

fn parsed(url: &str) -> Server {
    let url = url.split(['?', '#']).next().unwrap_or_default();
    let host_and_path = url.split_once("://").map_or(url, |(_, rest)| rest);
    let host_and_path = host_and_path.strip_prefix("//").unwrap_or(host_and_path);
    let path = host_and_path
        .find('/')
        .map_or("", |start| &host_and_path[start..]);
    Server {
        origin: url[..url.len() - path.len()].to_lowercase(),
        path: path.trim_end_matches('/').to_owned(),
    }
}
