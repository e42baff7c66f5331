//! The derives of `sestina` and `sestina-data`. Use them through those crates.

#![warn(missing_docs)]

mod column_type;
mod error_code;
mod mapping;
mod projection;
mod queries;
mod record;
mod syntax;

use proc_macro::TokenStream;
use record::Flavour;
use syn::parse_macro_input;

/// Maps a struct to a table. It adds a typed constant for each column, and a `New…` struct to
/// insert.
///
/// | `#[entity(…)]` | means |
/// |---|---|
/// | `table = "…"` | The table's name. |
/// | `schema = "…"`, `mysql_schema = "…"` | Its schema on PostgreSQL, and its database on MySQL. |
/// | `keyless` | It has no primary key, so its rows are found only by filters. |
/// | `view` | It is only read. It needs no key. |
/// | `audited_as = "…"` | Its rows are the resource of audit entries with this `entity`. |
///
/// | `#[column(…)]` | means |
/// |---|---|
/// | `name = "…"` | The column's name, when it is not the field's. |
/// | `key` | Part of the key. |
/// | `generated` | With `key`: a UUIDv7 for a `Uuid`, the database's own number for an integer. |
/// | `sequence = "…"` | With `generated`: the number is drawn from this sequence, as JPA does. |
/// | `default` | `None` in the `New…` struct leaves it to the database's default. |
/// | `read_only`, `insert_only` | Never written, or never updated. |
/// | `created`, `updated` | Set to the time of the insert, or of each write. |
/// | `version` | Starts at 1, and counts the updates. |
/// | `tenant` | The tenant that owns the row. |
/// | `deleted` | A nullable time, or a `bool`, that marks a soft-deleted row. |
/// | `postgres_type = "…"` | A PostgreSQL type that text is cast to, such as an enum. For a `Vec`, that of its items. |
/// | `postgres_type_schema = "…"` | That type's schema. |
/// | `postgres_text` | That type is read as text too, as `inet` must be. |
/// | `text` | A `Uuid` is held as 36 characters on PostgreSQL and MySQL. |
/// | `mysql_enum` | A MySQL `ENUM`, which is then sorted as text. |
/// | `unaudited` | Its changes stay out of audit entries. |
/// | `base` | The field is a [`Base`], whose columns are in this table. |
/// | `ignore` | Not a column. It is read as its `Default`. |
#[proc_macro_derive(Entity, attributes(entity, column))]
pub fn entity(input: TokenStream) -> TokenStream {
    finish(record::expand(&parse_macro_input!(input), Flavour::Entity))
}

/// Columns that several entities share, in a field marked `#[column(base)]`.
///
/// They take the attributes of an [`Entity`]. Their constants come with the trait `…Columns`, which
/// must be in scope.
#[proc_macro_derive(Base, attributes(column))]
pub fn base(input: TokenStream) -> TokenStream {
    finish(record::expand(&parse_macro_input!(input), Flavour::Base))
}

/// A group, or the row of a custom SELECT. It takes `#[column(name = "…")]` and `ignore`, and needs
/// a `key` to be paged.
#[proc_macro_derive(Record, attributes(column))]
pub fn record(input: TokenStream) -> TokenStream {
    finish(record::expand(&parse_macro_input!(input), Flavour::Custom))
}

/// Stores an enum by code, or a newtype as what it wraps.
///
/// A variant's code is its `#[code("…")]`, its `#[code(1)]` or `= 1`, or else its name in
/// `UPPER_SNAKE`.
#[proc_macro_derive(ColumnType, attributes(code))]
pub fn column_type(input: TokenStream) -> TokenStream {
    finish(column_type::expand(&parse_macro_input!(input)))
}

/// Reads some columns of the entity in `#[projection(from = Book)]`, and data from related tables.
///
/// | on a field | its type |
/// |---|---|
/// | nothing, or `#[projection(column = Book::TITLE)]` | The column's, which may be a `Join`'s |
/// | `#[projection(ignore)]` | Any with a `Default` |
/// | `#[projection(whole)]` | `Book` |
/// | `#[one(Book::AUTHOR_ID = Author::ID)]` | A projection of `Author`, or an `Option` of one |
/// | `#[many(Book::ID = Review::BOOK_ID)]` | A `Vec` of a projection |
/// | `#[many(Book::ID = BookTag::BOOK_ID, BookTag::TAG_ID = Tag::ID)]` | The same, through a link table |
/// | `#[one(…, of = Author::NAME)]` | The column's, or an `Option` of it |
/// | `#[many(…, of = Tag::NAME)]` | A `Vec` of the column's |
/// | `#[many(…, of = Tag::NAME, separator = ", ")]` | `String` |
/// | `#[count(Book::ID = Review::BOOK_ID)]` | `u64` or `i64` |
/// | `#[exists(Book::ID = Review::BOOK_ID)]` | `bool` |
/// | `#[sum(Book::ID = Review::BOOK_ID, of = Review::STARS)]` | `i64`, `f64` or `Decimal` |
/// | `#[min(…)]`, `#[max(…)]`, `#[average(…)]`, as `sum` | An `Option` of the column's type, or of `f64` |
///
/// Each relation takes `filter = …`, and `one` and `many` take `order_by = …`, as often as needed.
/// `many` takes `limit = 100`, the most rows for each parent.
/// One that starts with a column of the link table is about that table. A relation on several
/// columns is `(Line::SHOP, Line::SKU) = (Stock::SHOP, Stock::SKU)`.
///
/// With `#[projection(from = Book, with(viewer: Option<Uuid>))]`, a filter may use `viewer`, which
/// the query gives with `bind`.
#[proc_macro_derive(
    Projection,
    attributes(projection, one, many, exists, count, sum, min, max, average)
)]
pub fn projection(input: TokenStream) -> TokenStream {
    finish(projection::expand(&parse_macro_input!(input)))
}

/// Implements a trait for the entity's repository, from the names of its methods.
///
/// ```text
/// #[queries(User)]
/// trait UserQueries {
///     async fn fetch_by_email(&self, email: &str) -> Result<Option<User>>;
///     async fn count_by_status_and_age_gte(&self, status: Status, age: i32) -> Result<u64>;
///     async fn find_by_city_order_by_name_desc(&self, city: &str, page: &PageRequest) -> Result<Page<User>>;
/// }
/// ```
///
/// A name starts with `fetch_by`, `find_by`, `count_by`, `exists_by`, `delete_by`, `soft_delete_by`
/// or `hard_delete_by`. Columns are joined by `and` and `or`, and `and` binds tighter. A column may
/// end in `not`, `lt`, `lte`, `gt`, `gte`, `between`, `in`, `not_in`, `is_null`, `is_not_null`,
/// `is_true`, `is_false`, `ignore_case`, `contains`, `starts_with` or `ends_with`, the last three
/// also with `_ignore_case`. Spring Data's spellings work too. A fetch returns an `Option`, a `Vec`
/// or a `Page` of the entity or of a projection. `find_first_by` takes the first row, and
/// `find_top3_by` the first three.
#[proc_macro_attribute]
pub fn queries(entity: TokenStream, item: TokenStream) -> TokenStream {
    finish(queries::expand(
        &parse_macro_input!(entity),
        parse_macro_input!(item),
    ))
}

/// Turns an enum's variants into `sestina::Error`s, each with a status, a stable code and a
/// message.
///
/// | on a variant | means |
/// |---|---|
/// | `#[code(404, "BRAND_NOT_FOUND")]` | The message's key is the code, and the variant's named fields are its arguments. |
/// | `#[code(400, "BRAND_NOT_FOUND", key = "no-such-brand")]` | The same, with another key. |
/// | `#[code(400, "BRAND_EXISTS", store = Unique)]` | `?` turns a `StoreError` of this kind into it. The other kinds need a `from` variant. |
/// | `#[code(transparent)]` | It wraps an error that converts to `sestina::Error`. |
/// | `#[code(from)]` | The same, and `?` wraps that error. |
///
/// A `u64` field marked `#[code(retry_after)]` is also sent as `Retry-After`, in seconds.
#[proc_macro_derive(ErrorCode, attributes(code))]
pub fn error_code(input: TokenStream) -> TokenStream {
    finish(error_code::expand(&parse_macro_input!(input)))
}

/// Lets a struct, or an enum whose variants hold nothing, be named in [`convert!`] and
/// [`mapping!`]. In edition 2, generated models and entities need no derive.
#[proc_macro_derive(Fields)]
pub fn fields(input: TokenStream) -> TokenStream {
    finish(mapping::derive(&parse_macro_input!(input)))
}

/// Builds a struct from the fields of the same names in another. A field that nothing fills is a
/// compile error.
///
/// ```text
/// convert!(BrandData { label: row.name.to_uppercase(), ..row })
/// convert!(NewBrandRow { owner, ..body as CreateBrandRequest }, except(captcha))
/// ```
///
/// A field converts with `Into`, also inside an `Option`, a `MaybeUndefined` or a `Vec`. With `as`,
/// each field of the source must be used too, so that nothing of a request is dropped. Several
/// sources are a tuple: `..(order.address as Address, order)`.
#[proc_macro]
pub fn convert(input: TokenStream) -> TokenStream {
    finish(mapping::start("convert", input.into()))
}

/// As [`convert!`], for fields that may not fit: a number for a narrower one, or text for an enum
/// of the contract. It gives a `sestina::Result`. The error is a 400 for a source with `as`, and
/// otherwise a 500.
#[proc_macro]
pub fn try_convert(input: TokenStream) -> TokenStream {
    finish(mapping::start("try_convert", input.into()))
}

/// Implements `From` as [`convert!`] converts. Enums convert by the names of their variants.
///
/// ```text
/// mapping!(BrandRow => BrandData);
/// mapping!(|row: BrandRow| Brand { label: row.name, ..row });
/// ```
#[proc_macro]
pub fn mapping(input: TokenStream) -> TokenStream {
    finish(mapping::from_impl(input.into()))
}

/// The `Changes` that set a column for each field of a request. A field with no writable column is
/// a compile error. It needs the crate `sestina`.
///
/// ```text
/// changes!(BrandRow { ..body as PatchBrandRequest }, except(captcha))
/// changes!(BrandRow { name_key: body.name.to_lowercase(), ..body as PutBrandRequest }, replace)
/// ```
///
/// A field that is absent leaves its column, and a null clears it. With `replace`, an absent one
/// clears it too.
#[proc_macro]
pub fn changes(input: TokenStream) -> TokenStream {
    finish(mapping::start("changes", input.into()))
}

#[doc(hidden)]
#[proc_macro]
pub fn members(input: TokenStream) -> TokenStream {
    finish(mapping::declare(input.into()))
}

#[doc(hidden)]
#[proc_macro]
pub fn resume(input: TokenStream) -> TokenStream {
    finish(mapping::resume(input.into()))
}

fn finish(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}
