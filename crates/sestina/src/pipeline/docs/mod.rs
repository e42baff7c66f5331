//! The docs page: poem-openapi's bundled Swagger UI, showing the real contracts.
//!
//! poem-openapi's own page inlines a spec that it derives. This one is static and fetches the
//! contracts, so their text is never part of the HTML.

use std::sync::LazyLock;

use poem::http::Uri;
use poem::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY};
use poem::{Endpoint, Request, Response};
use poem_openapi::OpenApiService;

use crate::base::{Error, Result};

/// Scripts come only from this app. Requests may go anywhere, for an OAuth server's sake.
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; \
                      connect-src *; frame-ancestors 'self'";

/// Its links are relative, so that it works under any prefix that a gateway strips.
const PAGE: &str = include_str!("page.html");

#[derive(Clone, Copy)]
pub(crate) enum Asset {
    Page,
    /// The same, at a URL that ends in `/`.
    PageAsFolder,
    PageScript,
    SwaggerScript,
    SwaggerStyle,
    OAuthReceiver,
}

pub(crate) const ASSETS: [(&str, Asset); 6] = [
    ("/docs", Asset::Page),
    ("/docs/", Asset::PageAsFolder),
    ("/docs/page.js", Asset::PageScript),
    ("/docs/swagger-ui.js", Asset::SwaggerScript),
    ("/docs/swagger-ui.css", Asset::SwaggerStyle),
    ("/docs/oauth-receiver.html", Asset::OAuthReceiver),
];

/// poem-openapi exposes Swagger UI only as a whole page.
static BUNDLED_PAGE: LazyLock<String> = LazyLock::new(|| bundled().swagger_ui_html());

pub(crate) async fn answer(asset: Asset) -> Result<Response> {
    let response = |content_type: &str| {
        Response::builder().content_type(format!("{content_type}; charset=utf-8"))
    };
    let cached = |content_type| response(content_type).header(CACHE_CONTROL, "max-age=3600");
    let page = || response("text/html").header(CONTENT_SECURITY_POLICY, POLICY);
    Ok(match asset {
        Asset::Page => page().body(PAGE),
        Asset::PageAsFolder => page().body(PAGE.replace("=\"docs/", "=\"")),
        Asset::PageScript => response("text/javascript").body(include_str!("page.js")),
        Asset::SwaggerScript => cached("text/javascript").body(bundled_element("script")?),
        Asset::SwaggerStyle => cached("text/css").body(bundled_element("style")?),
        Asset::OAuthReceiver => {
            let request = Request::builder()
                .uri(Uri::from_static("/oauth-receiver.html"))
                .finish();
            bundled().swagger_ui().get_response(request).await
        }
    })
}

fn bundled() -> OpenApiService<(), ()> {
    OpenApiService::new((), "", "")
}

fn bundled_element(name: &str) -> Result<&'static str> {
    let opened = BUNDLED_PAGE
        .split_once(&format!("<{name}"))
        .and_then(|(_, rest)| rest.split_once('>'));
    let content = opened.and_then(|(_, rest)| rest.split_once(&format!("</{name}>")));
    content
        .map(|(content, _)| content)
        .ok_or_else(|| Error::internal(format!("poem-openapi's page has no <{name}>")))
}
