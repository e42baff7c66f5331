//! What the user wrote: `Target { field: value, ..source as Type }, except(field)`.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprStruct, Ident, Member, Path, Result, Token, Type, parenthesized};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Convert,
    TryConvert,
    Changes,
}

pub struct Call {
    pub target: Path,
    pub overrides: Vec<(Ident, Expr)>,
    pub sources: Vec<Source>,
    /// Fields of a source that are left out on purpose.
    pub excepted: Vec<Ident>,
    /// A field that the source lacks clears its column, as in a PUT.
    pub replaces: bool,
    /// The type of the source, which an enum's variants are named by.
    pub source_enum: Option<Path>,
}

pub struct Source {
    /// A place, so that its fields can be moved one by one.
    pub place: TokenStream,
    /// The statements that put a value into a place, and check its type.
    pub binding: TokenStream,
    /// If this is given, each of its fields must be used.
    pub ty: Option<Path>,
    pub span: Span,
}

impl Call {
    pub fn overrides(&self, field: &Ident) -> bool {
        self.overrides.iter().any(|(name, _)| name == field)
    }

    /// Whether the user has dealt with this field of a source: it is left out, or some override
    /// reads it.
    pub fn accounts_for(&self, source: &Source, field: &Ident) -> bool {
        let place = &source.place;
        let wanted = words(quote!(#place.#field));
        let reads_it = |(_, value): &(Ident, Expr)| {
            words(value.to_token_stream())
                .windows(wanted.len())
                .any(|run| run == wanted)
        };
        self.excepted.contains(field) || self.overrides.iter().any(reads_it)
    }
}

impl Source {
    /// A field of it. An error about that then points at the source.
    pub fn field(&self, name: &Ident) -> TokenStream {
        let place = &self.place;
        let name = at(name, self.span);
        quote!(#place.#name)
    }

    pub fn unused(&self, field: &Ident) -> Error {
        let field = field.unraw();
        let message = format!(
            "nothing takes the field `{field}`: give the target that field, which for a row is a migration's new column, or drop it on purpose with `, except({field})`"
        );
        Error::new(self.span, message)
    }

    fn read(expression: &Expr, index: usize) -> Result<Self> {
        let (value, ty) = match expression {
            Expr::Paren(inner) => return Self::read(&inner.expr, index),
            Expr::Cast(cast) => match &*cast.ty {
                Type::Path(ty) => (&*cast.expr, Some(ty.path.clone())),
                other => return Err(Error::new_spanned(other, "name the source's struct")),
            },
            other => (other, None),
        };
        let variable = format_ident!("source_{index}", span = Span::mixed_site());
        let is_place = matches!(value, Expr::Path(_) | Expr::Field(_));
        let place = if is_place {
            quote!(#value)
        } else {
            quote!(#variable)
        };
        let binding = (!is_place).then(|| quote!(let #variable = #value;));
        // The members of another type would hide some of this one's.
        let check = ty.as_ref().map(|ty| quote!(let #ty { .. } = #place;));
        Ok(Self {
            binding: quote!(#binding #check),
            place,
            ty,
            span: value.span(),
        })
    }
}

impl Parse for Verb {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let word: Ident = input.parse()?;
        Ok(match word.to_string().as_str() {
            "changes" => Self::Changes,
            "try_convert" => Self::TryConvert,
            _ => Self::Convert,
        })
    }
}

impl Parse for Call {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let literal: ExprStruct = input.parse()?;
        let sources: Vec<&Expr> = match literal.rest.as_deref() {
            Some(Expr::Tuple(several)) => several.elems.iter().collect(),
            Some(only) => vec![only],
            None => {
                return Err(Error::new_spanned(
                    literal,
                    "end the fields with `..source`",
                ));
            }
        };
        let sources = sources
            .into_iter()
            .enumerate()
            .map(|(index, source)| Source::read(source, index));

        let mut overrides = Vec::new();
        for field in &literal.fields {
            let Member::Named(name) = &field.member else {
                return Err(Error::new_spanned(field, "name the field"));
            };
            overrides.push((name.clone(), field.expr.clone()));
        }

        let mut call = Self {
            target: literal.path.clone(),
            overrides,
            sources: sources.collect::<Result<_>>()?,
            excepted: Vec::new(),
            replaces: false,
            source_enum: None,
        };
        while input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            call.read_option(input)?;
        }
        Ok(call)
    }
}

impl Call {
    fn read_option(&mut self, input: ParseStream<'_>) -> Result<()> {
        let word: Ident = input.parse()?;
        let inner;
        match word.to_string().as_str() {
            "replace" => self.replaces = true,
            "except" => {
                parenthesized!(inner in input);
                self.excepted
                    .extend(Punctuated::<Ident, Token![,]>::parse_terminated(&inner)?);
            }
            "from" => {
                parenthesized!(inner in input);
                self.source_enum = Some(inner.parse()?);
            }
            _ => {
                return Err(Error::new_spanned(
                    word,
                    "expected `except(field, …)` or `replace`",
                ));
            }
        }
        Ok(())
    }
}

/// The same name, as if it were written there.
pub fn at(name: &Ident, span: Span) -> Ident {
    let mut name = name.clone();
    name.set_span(span);
    name
}

/// Each token as text, with those inside of brackets.
fn words(tokens: TokenStream) -> Vec<String> {
    let flatten = |token| match token {
        TokenTree::Group(group) => words(group.stream()),
        other => vec![other.to_string()],
    };
    tokens.into_iter().flat_map(flatten).collect()
}
