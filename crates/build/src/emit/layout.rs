//! Tokens to readable text. This is most of a large contract's time, so models are laid out on
//! every core.

use std::{panic, thread};

use proc_macro2::TokenStream;
use quote::quote;

const LEAST_ITEMS_FOR_A_THREAD: usize = 16;
/// As much as a main thread has, since parsing recurses.
const STACK_BYTES: usize = 8 << 20;

pub(crate) fn formatted(tokens: TokenStream) -> String {
    spaced(&unparsed(tokens))
}

pub(super) fn unparsed(tokens: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(tokens).expect("lowering gives only valid names and types"))
}

/// The text of items that stand two modules deep, and the result of `meanwhile`.
pub(super) fn nested_items_beside<I: Sync, T>(
    items: &[I],
    emit: impl Fn(&I) -> TokenStream + Sync,
    meanwhile: impl FnOnce() -> T,
) -> (String, T) {
    let text_of = &|share: &[I]| {
        let items = share.iter().map(&emit);
        let text = unparsed(quote!(mod outer { mod inner { #(#items)* } }));
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        lines[2..lines.len() - 2].concat()
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let shares = items.chunks(items.len().div_ceil(cores).max(LEAST_ITEMS_FOR_A_THREAD));
    thread::scope(|scope| {
        let start = |share| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || text_of(share))
        };
        let started: Vec<_> = shares.map(|share| (share, start(share))).collect();
        let other = meanwhile();
        let texts = started.into_iter().map(|(share, thread)| match thread {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause)),
            Err(_) => text_of(share),
        });
        (texts.collect(), other)
    })
}

/// prettyplease leaves no line between items, so this adds one after each item's closing brace.
pub(super) fn spaced(text: &str) -> String {
    let mut spaced = String::with_capacity(text.len());
    let mut previous = "";
    for line in text.lines() {
        let starts_item = [
            "///",
            "#[",
            "pub ",
            "impl",
            "fn ",
            "async fn ",
            "static ",
            "rt::",
        ]
        .iter()
        .any(|start| line.trim_start().starts_with(start));
        let ends_item = !previous.starts_with("//")
            && (previous == "}" || previous.ends_with(';') && !previous.starts_with("pub const"));
        if starts_item && ends_item {
            spaced.push('\n');
        }
        spaced.extend([line, "\n"]);
        previous = line.trim();
    }
    spaced
}
