//! A field that related rows fill: `#[many(A::X = B::Y, …, filter = …, order_by = …, of = …)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, Ident, Path, Result, Token, Type, parenthesized, token};

use crate::syntax::inside;

/// The usual types of a column, which are no projections.
const VALUE_TYPES: &str = "String bool i16 i32 i64 u32 u64 f32 f64 Uuid Decimal DateTime NaiveDate NaiveDateTime NaiveTime";

#[derive(Default)]
pub struct Relation {
    /// One, or two through a link table.
    steps: Vec<Step>,
    refinements: Vec<Refinement>,
    of: Option<Expr>,
    separator: Option<Expr>,
}

/// `A::X = B::X`, or `(A::X, A::Y) = (B::X, B::Y)`.
struct Step {
    from: Vec<Path>,
    to: Vec<Path>,
    /// The `B`.
    entity: Path,
}

/// `filter = …`, `order_by = …` or `limit = …`.
struct Refinement {
    method: Ident,
    value: Expr,
}

/// What a projection's relations need.
#[derive(Default)]
pub struct Demands {
    /// Of the scope in which it is read.
    pub bounds: Vec<TokenStream>,
    /// Items that fail to compile at a field whose type is wrong in any scope.
    pub checks: Vec<TokenStream>,
}

impl Demands {
    fn add_nested(&mut self, item: &Type, entity: &Path) -> Result<()> {
        let name = match item {
            Type::Path(ty) => ty.path.segments.last().map(|last| last.ident.to_string()),
            _ => None,
        };
        if let Some(name) = name.filter(|name| VALUE_TYPES.split(' ').any(|own| own == name)) {
            let entity = entity.to_token_stream().to_string().replace(' ', "");
            let message = format!(
                "a `{name}` is one column's value, and no row: add `of = {entity}::COLUMN`"
            );
            return Err(Error::new_spanned(item, message));
        }
        self.bounds
            .push(quote!(#item: ::sestina_data::Projection<SestinaScope, Source = #entity>));
        self.checks.push(quote_spanned! {item.span()=>
            const _: () = ::sestina_data::__private::require_nested::<#item, #entity>();
        });
        Ok(())
    }
}

impl Relation {
    /// The columns that the parent's query must read.
    pub fn parent_columns(&self) -> &[Path] {
        self.steps.first().map_or(&[], |step| &step.from)
    }

    /// The call that loads it.
    pub fn load(
        &self,
        attribute: &Attribute,
        source: &Type,
        rust: &Type,
        index: usize,
        demands: &mut Demands,
    ) -> Result<TokenStream> {
        let (first, last, way) = match self.steps.as_slice() {
            [only] => {
                let refinements = &self.refinements;
                (only, only, quote!(#(#refinements)*))
            }
            [link, target] if attribute.path().is_ident("many") => {
                (link, target, self.through(link, target)?)
            }
            _ => {
                return Err(Error::new_spanned(
                    attribute,
                    "write `Parent::COLUMN = Child::COLUMN`; only `many` takes a second pair, for a link table",
                ));
            }
        };
        for Step { entity, .. } in &self.steps {
            demands
                .bounds
                .push(quote!(SestinaScope: ::sestina_data::Opens<#entity>));
        }
        let finish = self.finish(attribute, rust, &last.entity, demands)?;
        Ok(quote!(loader.related::<#source, _>(rows, #index, #first)? #way.#finish))
    }

    /// The link table's refinements, the step from it, and the children's refinements.
    fn through(&self, link: &Step, target: &Step) -> Result<TokenStream> {
        let mut of_link = Vec::new();
        let mut of_children: Vec<&Refinement> = Vec::new();
        for refinement in &self.refinements {
            if !refinement.starts_with(&link.entity) || refinement.starts_with(&target.entity) {
                of_children.push(refinement);
                continue;
            }
            if refinement.is_order() && of_children.iter().any(|earlier| earlier.is_order()) {
                let message = "an order by the link table comes before one by the related rows";
                return Err(Error::new_spanned(&refinement.value, message));
            }
            of_link.push(refinement);
        }
        Ok(quote!(#(#of_link)*.through(#target)#(#of_children)*))
    }

    /// The call that says what the field holds.
    fn finish(
        &self,
        attribute: &Attribute,
        rust: &Type,
        entity: &Path,
        demands: &mut Demands,
    ) -> Result<TokenStream> {
        let kind = attribute.path().require_ident()?;
        let refuse = |message: &str| Err(Error::new_spanned(attribute, message));
        let mut nested = |method: TokenStream, item: &Type| {
            demands.add_nested(item, entity)?;
            Result::Ok(quote!(#method::<#item>()))
        };

        if kind != "many" && self.refinements.iter().any(|own| own.method == "limit") {
            return refuse("only `many` takes a `limit`");
        }
        Ok(
            match (kind.to_string().as_str(), &self.of, &self.separator) {
                ("many", Some(column), Some(separator)) => quote!(joined_text(#column, #separator)),
                (_, _, Some(_)) => return refuse("only `many` with `of` takes a `separator`"),
                ("one", of, _) => match (of, inside("Option", rust)) {
                    (None, Some(item)) => nested(quote!(optional), item)?,
                    (None, None) => nested(quote!(one), rust)?,
                    (Some(column), Some(_)) => quote!(optional_value(#column)),
                    (Some(column), None) => quote!(one_value(#column)),
                },
                ("many", of, _) => match (of, inside("Vec", rust)) {
                    (None, Some(item)) => nested(quote!(many), item)?,
                    (Some(column), Some(_)) => quote!(many_values(#column)),
                    (_, None) => {
                        let message =
                            "a `many` field is a Vec, or a String with `of` and `separator`";
                        return Err(Error::new_spanned(rust, message));
                    }
                },
                ("count", None, _) => quote!(count::<#rust>()),
                ("exists", None, _) => quote!(exists()),
                ("count" | "exists", Some(_), _) => {
                    return refuse("`count` and `exists` take no `of`");
                }
                (_, Some(column), _) => quote!(#kind(#column)),
                (_, None, _) => return refuse("name the column: `of = Child::COLUMN`"),
            },
        )
    }
}

impl Parse for Relation {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut relation = Self::default();
        while !input.is_empty() {
            if input.peek(syn::Ident) && input.peek2(Token![=]) {
                let word: Ident = input.parse()?;
                input.parse::<Token![=]>()?;
                let value = input.parse()?;
                match word.to_string().as_str() {
                    "of" => relation.of = Some(value),
                    "separator" => relation.separator = Some(value),
                    "filter" | "order_by" | "limit" => relation.refinements.push(Refinement {
                        method: word,
                        value,
                    }),
                    _ => {
                        let message = "expected `Entity::COLUMN`, `filter`, `order_by`, `limit`, `of` or `separator`";
                        return Err(Error::new_spanned(word, message));
                    }
                }
            } else {
                relation.steps.push(input.parse()?);
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(relation)
    }
}

impl Parse for Step {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let from = columns(input)?;
        let equals: Token![=] = input.parse()?;
        let to = columns(input)?;
        if from.len() != to.len() {
            return Err(Error::new_spanned(
                equals,
                "both sides need the same number of columns",
            ));
        }
        let entity = entity_of(&to[0])?;
        Ok(Self { from, to, entity })
    }
}

impl ToTokens for Step {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let mut pairs = self
            .from
            .iter()
            .zip(&self.to)
            .map(|(from, to)| quote!(#from, #to));
        let first = pairs.next();
        tokens.extend(quote!(::sestina_data::__private::Pairs::on(#first)#(.and(#pairs))*));
    }
}

impl Refinement {
    fn is_order(&self) -> bool {
        self.method == "order_by"
    }

    /// Whether the first thing that it names is a column of this entity.
    fn starts_with(&self, entity: &Path) -> bool {
        let mut first = &self.value;
        let column = loop {
            first = match first {
                Expr::MethodCall(call) => &call.receiver,
                Expr::Unary(unary) => &unary.expr,
                Expr::Paren(inner) => &inner.expr,
                Expr::Path(path) => break &path.path,
                _ => return false,
            };
        };
        let name = |path: &Path| path.to_token_stream().to_string();
        entity_of(column).is_ok_and(|own| name(&own) == name(entity))
    }
}

impl ToTokens for Refinement {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { method, value } = self;
        tokens.extend(quote!(.#method(#value)));
    }
}

/// One column, or several in parentheses.
fn columns(input: ParseStream<'_>) -> Result<Vec<Path>> {
    if !input.peek(token::Paren) {
        return Ok(vec![input.parse()?]);
    }
    let inner;
    let parentheses = parenthesized!(inner in input);
    let columns = Punctuated::<Path, Token![,]>::parse_terminated(&inner)?;
    if columns.is_empty() {
        return Err(Error::new(parentheses.span.join(), "name a column"));
    }
    Ok(columns.into_iter().collect())
}

/// The `Book` of `Book::ID`.
fn entity_of(column: &Path) -> Result<Path> {
    match column.segments.len() {
        0 | 1 => Err(Error::new_spanned(
            column,
            "write the column with its entity, as in `Book::ID`",
        )),
        length => Ok(Path {
            segments: column.segments.iter().take(length - 1).cloned().collect(),
            ..column.clone()
        }),
    }
}
