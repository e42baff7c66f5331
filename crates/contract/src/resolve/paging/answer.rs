//! The fields and headers that hold a page.

use sestina_table::{Layout, PageFact, Paging, Payload, Types};

use crate::Span;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::header::is_header_name;
use crate::model::{
    Content, Operation, Response, SchemaSet, StatedFields, StatedName, StatedPaging, View,
};
use crate::resolve::layout::{
    BodyKind, Field, Filler, Ruling, Word, is_among, letters, roles, word,
};

const ITEMS_NAMES: &str = "items content data results rows pagerows records list";
const TOTAL_NAMES: &str =
    "totalcount totalelements total totalitems totalrecords totalrows totalresults";

const WORDS: &[Word<PageFact>] = &[
    word("items", "", Types::ARRAY, Filler::Payload),
    number(
        "page",
        "page number pagenumber pagenum pageno pageindex currentpage",
        PageFact::Page,
    ),
    number("size", "size pagesize limit perpage", PageFact::Size),
    number("offset", "offset skip", PageFact::Offset),
    number("totalCount", TOTAL_NAMES, PageFact::TotalCount),
    number(
        "totalPages",
        "totalpages totalpage pagecount pages",
        PageFact::TotalPages,
    ),
    number(
        "itemCount",
        "numberofelements itemcount count",
        PageFact::ItemCount,
    ),
    flag("hasNext", "hasnext hasnextpage hasmore", PageFact::HasNext),
    flag(
        "hasPrevious",
        "hasprevious hasprev haspreviouspage",
        PageFact::HasPrevious,
    ),
    flag("first", "first isfirst", PageFact::First),
    flag("last", "last islast", PageFact::Last),
    flag("empty", "empty isempty", PageFact::Empty),
    text(
        "nextCursor",
        "nextcursor nextpagetoken",
        PageFact::NextCursor,
    ),
    number("nextPage", "nextpage", PageFact::NextPage),
    number(
        "previousPage",
        "previouspage prevpage",
        PageFact::PreviousPage,
    ),
    text("nextUrl", "next nexturl", PageFact::NextUrl),
    text(
        "previousUrl",
        "previous prev previousurl",
        PageFact::PreviousUrl,
    ),
    text("links", "link", PageFact::Links),
    flag("sorted", "sorted", PageFact::Sorted),
    flag("unsorted", "unsorted", PageFact::Unsorted),
    word("sort", "sort", Types::ARRAY, Filler::Each(SORT_WORDS)),
];

const SORT_WORDS: &[Word<PageFact>] = &[
    text("sortField", "property field", PageFact::SortField),
    text("sortDirection", "direction", PageFact::SortDirection),
    flag("ascending", "ascending", PageFact::Ascending),
    flag("descending", "descending", PageFact::Descending),
];

/// What the first or the last page does not have.
const MAY_BE_ABSENT: [PageFact; 5] = [
    PageFact::NextCursor,
    PageFact::NextPage,
    PageFact::PreviousPage,
    PageFact::NextUrl,
    PageFact::PreviousUrl,
];

const fn number(role: &'static str, names: &'static str, fact: PageFact) -> Word<PageFact> {
    word(role, names, Types::INTEGER, Filler::Fact(fact))
}

const fn flag(role: &'static str, names: &'static str, fact: PageFact) -> Word<PageFact> {
    word(role, names, Types::BOOLEAN, Filler::Fact(fact))
}

const fn text(role: &'static str, names: &'static str, fact: PageFact) -> Word<PageFact> {
    word(role, names, Types::STRING, Filler::Fact(fact))
}

pub(super) fn settle(
    operation: &mut Operation,
    schemas: &SchemaSet,
    stated: &StatedPaging,
    paging: &mut Paging,
    diagnostics: &mut Diagnostics,
) {
    let mut bodies = Vec::new();
    for (index, response) in operation.responses.iter().enumerate() {
        let contents = response.contents.iter().enumerate();
        let json = contents.filter(|(_, content)| {
            content.payload == Payload::Json && response.status.is_success()
        });
        bodies.extend(json.map(|(content, _)| (index, content)));
    }
    let [(response, content)] = bodies[..] else {
        let message = "an `x-paged` operation needs one JSON success response";
        diagnostics.push(Diagnostic::error(operation.span.clone(), message));
        return;
    };

    let response = &mut operation.responses[response];
    paging.body = body(
        &mut response.contents[content],
        schemas,
        &stated.fields,
        diagnostics,
    );
    let is_bare = paging.body == Layout::Payload;
    paging.headers = headers(response, &stated.headers, is_bare, diagnostics);
}

fn body(
    content: &mut Content,
    schemas: &SchemaSet,
    stated: &StatedFields,
    diagnostics: &mut Diagnostics,
) -> Layout<PageFact> {
    let body = match &content.envelope {
        Some(envelope) => envelope.data.clone(),
        None => content.schema.into_iter().collect(),
    };
    let view = schemas.view(&body);
    if !view.items().is_empty() {
        content.page_items = view.items();
        return Layout::Payload;
    }

    let items = stated
        .path_of("items")
        .or_else(|| items_field(&view, schemas));
    let kind = BodyKind {
        noun: "page",
        extension: "x-paged",
        words: WORDS,
        rule: &|field| rule(field, items.unwrap_or_default(), stated),
        warns: true,
    };
    let no_items = Diagnostic::error(
        content.span.clone(),
        "this page has no array of items with a schema",
    )
    .help("name it, as in `x-paged: {fields: {items: result.rows}}`");
    if items.is_none() {
        diagnostics.push(no_items);
        return Layout::Object(Vec::new());
    }
    let found = kind.layout(schemas, &body, stated, &content.span, diagnostics);
    content.page_items = schemas.view(&found.payload).items();
    if content.page_items.is_empty() {
        diagnostics.push(no_items);
    }
    warn_of_rivals(&found.layout, "", stated, &content.span, diagnostics);

    for path in MAY_BE_ABSENT
        .iter()
        .filter_map(|fact| found.layout.path_of(&Layout::Fact(*fact)))
    {
        let mut is_required = false;
        let mut field = view.clone();
        for name in &path {
            is_required = field.requires(name);
            field = schemas.view(&field.property(name));
        }
        if is_required && !field.admits.contains(Types::NULL) {
            let message = format!(
                "this page's `{}` must be optional or nullable",
                path.join(".")
            );
            diagnostics.push(Diagnostic::error(content.span.clone(), message));
        }
    }
    found.layout
}

/// Two fields of one object seldom mean the same. Beside `totalCount`, `total` may be a sum of
/// money, and beside `limit`, `size` may be the number of items.
fn warn_of_rivals(
    layout: &Layout<PageFact>,
    prefix: &str,
    stated: &StatedFields,
    span: &Span,
    diagnostics: &mut Diagnostics,
) {
    let Layout::Object(members) = layout else {
        return;
    };
    for word in WORDS {
        let Filler::Fact(fact) = word.filler else {
            continue;
        };
        // Spring Data's `Sort` does say one thing twice, as `empty` and as `unsorted`.
        if fact == PageFact::Unsorted || stated.path_of(word.role).is_some() {
            continue;
        }
        let rivals: Vec<_> = members
            .iter()
            .filter(|member| member.layout == Layout::Fact(fact))
            .map(|member| format!("{prefix}{}", member.name))
            .collect();
        let [first, _, ..] = rivals.as_slice() else {
            continue;
        };
        let role = word.role;
        let message = format!("`{}` each get this page's `{role}`", rivals.join("` and `"));
        let help = format!(
            "say which holds it, as in `x-paged: {{fields: {{{role}: {first}}}}}`, or list all that do: `{role}: [{}]`",
            rivals.join(", ")
        );
        diagnostics.push(Diagnostic::warning(span.clone(), message).help(help));
    }
    for member in members {
        let prefix = format!("{prefix}{}.", member.name);
        warn_of_rivals(&member.layout, &prefix, stated, span, diagnostics);
    }
}

/// The only array, or of several the one with a usual name.
fn items_field<'c>(body: &View<'c>, schemas: &SchemaSet) -> Option<&'c str> {
    let mut arrays = body.properties();
    arrays.retain(|name, declarations| {
        *name != "sort" && !schemas.view(declarations).items().is_empty()
    });
    let mut names = arrays.keys().copied();
    match arrays.len() {
        1 => names.next(),
        _ => names.find(|name| is_among(name, ITEMS_NAMES)),
    }
}

fn rule(field: &Field<'_>, items: &str, stated: &StatedFields) -> Ruling<PageFact> {
    let types = field.view.admits - Types::NULL;
    let has_total = stated.path_of("totalCount").is_some()
        || field
            .parent
            .properties()
            .keys()
            .any(|name| is_among(name, TOTAL_NAMES));
    // As `articlesCount` or `totalArticles` is beside `articles`.
    let names_of_a_count = format!("count {0}count total{0}", letters(items));
    Ruling::Fill(match (field.name, types) {
        _ if field.path == items => Layout::Payload,
        (name, Types::INTEGER) if !has_total && is_among(name, &names_of_a_count) => {
            Layout::Fact(PageFact::TotalCount)
        }
        // The rest are of Spring Data's `Pageable` and `Sort`.
        ("empty", Types::BOOLEAN) if field.path.ends_with("sort.empty") => {
            Layout::Fact(PageFact::Unsorted)
        }
        ("paged", Types::BOOLEAN) => Layout::Fixed(true.into()),
        ("unpaged" | "ignoreCase", Types::BOOLEAN) => Layout::Fixed(false.into()),
        ("nullHandling", Types::STRING) => Layout::Fixed("NATIVE".into()),
        _ => return Ruling::ByName,
    })
}

/// Marks the declared ones, and puts them last. Beside a body that describes the page itself, a
/// header is the handler's own unless the map names it.
fn headers(
    response: &mut Response,
    stated: &[StatedName],
    is_bare: bool,
    diagnostics: &mut Diagnostics,
) -> Vec<(String, PageFact)> {
    let fact_of = |wanted: &dyn Fn(&Word<PageFact>) -> bool| {
        WORDS.iter().find_map(|word| match word.filler {
            Filler::Fact(fact) if wanted(word) => Some(fact),
            _ => None,
        })
    };
    let mut found = Vec::new();
    for entry in stated {
        let error = |message: String| Diagnostic::error(entry.span.clone(), message);
        match fact_of(&|word| word.role == entry.role) {
            Some(_) if !is_header_name(&entry.name) => {
                diagnostics.push(error(format!(
                    "`{}` is not a valid header name",
                    entry.name
                )));
            }
            Some(fact) => found.push((entry.name.clone(), fact)),
            None => {
                let mut known = roles(WORDS);
                known.retain(|role| fact_of(&|word| word.role == *role).is_some());
                let help = format!("on the left goes one of {}", known.join(", "));
                diagnostics.push(
                    error(format!("no header can hold a page's `{}`", entry.role)).help(help),
                );
            }
        }
    }

    for header in &mut response.headers {
        let is_stated = found
            .iter()
            .any(|(name, _)| name.eq_ignore_ascii_case(&header.name));
        let name = header.name.to_lowercase();
        let name = name
            .trim_start_matches("x-")
            .trim_start_matches("pagination-");
        let usual = fact_of(&|word| is_among(name, word.names)).filter(|_| is_bare && !is_stated);
        found.extend(usual.map(|fact| (header.name.clone(), fact)));
        header.is_of_a_page = is_stated || usual.is_some();
    }
    response.headers.sort_by_key(|header| header.is_of_a_page);
    if is_bare && found.is_empty() {
        found.push(("X-Total-Count".to_owned(), PageFact::TotalCount));
        found.push(("Link".to_owned(), PageFact::Links));
    }
    found
}
