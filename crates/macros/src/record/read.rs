//! Reads the attributes of an entity, a base or a custom row.

use sestina_schema::{Description, Role};
use syn::ext::IdentExt;
use syn::meta::ParseNestedMeta;
use syn::{DeriveInput, Error, Field, Ident, LitStr, Result};

use super::Flavour;
use crate::syntax::named_fields;

/// What `#[entity(…)]` says.
#[derive(Default)]
pub struct TableAttributes {
    pub name: String,
    pub schema: Option<String>,
    pub mysql_schema: Option<String>,
    pub audited_as: Option<String>,
    pub is_view: bool,
    pub is_keyless: bool,
}

pub struct Member<'i> {
    pub name: &'i Ident,
    pub field: &'i Field,
    pub kind: MemberKind,
}

pub enum MemberKind {
    Column(Box<Description>),
    Base,
    Ignored,
}

pub fn table(input: &DeriveInput) -> Result<TableAttributes> {
    let mut table = TableAttributes::default();
    for attribute in input
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("entity"))
    {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                "table" => table.name = text(&meta)?,
                "schema" => table.schema = Some(text(&meta)?),
                "mysql_schema" => table.mysql_schema = Some(text(&meta)?),
                "audited_as" => table.audited_as = Some(text(&meta)?),
                "view" => table.is_view = true,
                "keyless" => table.is_keyless = true,
                _ => {
                    return Err(meta.error(
                        "an entity takes: table, schema, mysql_schema, audited_as, view, keyless",
                    ));
                }
            }
            Ok(())
        })?;
    }
    if table.name.is_empty() {
        return Err(Error::new_spanned(
            &input.ident,
            r#"name the table: #[entity(table = "…")]"#,
        ));
    }
    Ok(table)
}

pub fn members(input: &DeriveInput, flavour: Flavour, is_view: bool) -> Result<Vec<Member<'_>>> {
    let member = |(name, field)| {
        Ok(Member {
            name,
            field,
            kind: kind(name, field, flavour, is_view)?,
        })
    };
    named_fields(input)?.into_iter().map(member).collect()
}

fn kind(name: &Ident, field: &Field, flavour: Flavour, is_view: bool) -> Result<MemberKind> {
    let mut column = Description::default();
    let mut words = Vec::new();
    for attribute in field
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("column"))
    {
        attribute.parse_nested_meta(|meta| {
            let word = meta.path.require_ident()?.to_string();
            describe(&mut column, &word, &meta, flavour)?;
            words.push(word);
            Ok(())
        })?;
    }
    column.name.get_or_insert_with(|| name.unraw().to_string());

    let refuse = |message| Err(Error::new_spanned(name, message));
    match words
        .iter()
        .find(|word| ["base", "ignore"].contains(&word.as_str()))
        .map(String::as_str)
    {
        Some(_) if words.len() > 1 => refuse("`base` and `ignore` stand alone"),
        Some("base") => Ok(MemberKind::Base),
        Some(_) => Ok(MemberKind::Ignored),
        None if column.role == Role::Generated && !column.is_key => refuse(
            "`generated` is for a key; for another column that the database fills, use `read_only`",
        ),
        None if column.sequence.is_some() && column.role != Role::Generated => {
            refuse("`sequence` is for a `generated` key")
        }
        None if column.has_default && !column.role.is_inserted() => {
            refuse("`default` is for a column that an insert may give")
        }
        None if column.is_key && column.role.changes_by_itself() => refuse("a key can't change"),
        None => {
            if is_view && column.role.is_inserted() {
                column.role = Role::ReadOnly;
                column.has_default = false;
            } else if column.is_key && column.role == Role::Plain {
                column.role = Role::InsertOnly;
            }
            Ok(MemberKind::Column(Box::new(column)))
        }
    }
}

/// Follows one word of `#[column(…)]`.
fn describe(
    column: &mut Description,
    word: &str,
    meta: &ParseNestedMeta<'_>,
    flavour: Flavour,
) -> Result<()> {
    let is_about_writes = ["base", "unaudited", "default", "sequence"].contains(&word)
        || Role::from_word(word).is_some();
    if flavour == Flavour::Custom && is_about_writes {
        return Err(meta.error("a record's column takes `name`, `key` and `ignore`"));
    }
    if flavour == Flavour::Base && word == "base" {
        return Err(meta.error("a base can't hold another base"));
    }

    if let Some((_, value)) = column.texts().into_iter().find(|(own, _)| *own == word) {
        *value = Some(text(meta)?);
    } else if let Some((_, is_set)) = column.flags().into_iter().find(|(own, _)| *own == word) {
        *is_set = true;
    } else if let Some(role) = Role::from_word(word) {
        if column.role != Role::Plain {
            return Err(meta.error("a column can have only one such role"));
        }
        column.role = role;
    } else if !["base", "ignore"].contains(&word) {
        let texts = column.texts().map(|(word, _)| word).join(", ");
        let flags = column.flags().map(|(word, _)| word).join(", ");
        let roles = Role::SPECIAL.map(Role::word).join(", ");
        return Err(meta.error(format!(
            "a column takes: {texts}, {flags}, base, ignore, {roles}"
        )));
    }
    Ok(())
}

fn text(meta: &ParseNestedMeta<'_>) -> Result<String> {
    Ok(meta.value()?.parse::<LitStr>()?.value())
}
