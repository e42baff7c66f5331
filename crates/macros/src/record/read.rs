//! Reads the attributes of an entity, a base or a custom row.

use syn::ext::IdentExt;
use syn::{DeriveInput, Error, Field, Ident, LitStr, Result};

use super::Flavour;
use crate::syntax::named_fields;

/// Each attribute that says who writes a column, its `Role`, and what type that needs.
const ROLES: [(&str, &str, &str); 8] = [
    ("read_only", "ReadOnly", ""),
    ("insert_only", "InsertOnly", ""),
    (
        "generated",
        "Generated",
        "a generated key is an integer or a Uuid",
    ),
    ("tenant", "Tenant", "a tenant can't be an Option"),
    (
        "created",
        "Created",
        "a created time is a DateTime<Utc> or a NaiveDateTime",
    ),
    (
        "updated",
        "Updated",
        "an updated time is a DateTime<Utc> or a NaiveDateTime",
    ),
    (
        "deleted",
        "Deleted",
        "a deleted mark is an Option<DateTime<Utc>>, an Option<NaiveDateTime> or a bool",
    ),
    ("version", "Version", "a version is an integer"),
];

pub struct Member<'i> {
    pub name: &'i Ident,
    pub field: &'i Field,
    pub kind: MemberKind,
}

pub enum MemberKind {
    Column(Column),
    Base,
    Ignored,
}

pub struct Column {
    pub name: String,
    pub role: &'static str,
    /// What the role asks of the type, or nothing.
    pub demand: &'static str,
    pub is_key: bool,
    pub has_default: bool,
    pub is_audited: bool,
    pub postgres_type: Option<String>,
    pub is_mysql_enum: bool,
}

impl Column {
    pub fn is_inserted(&self) -> bool {
        matches!(self.role, "Plain" | "InsertOnly")
    }
}

/// The schema and the table.
pub fn table(input: &DeriveInput) -> Result<(Option<String>, String)> {
    let (mut schema, mut table) = (None, None);
    for attribute in input
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("entity"))
    {
        attribute.parse_nested_meta(|meta| {
            let slot = match meta.path.get_ident().map(Ident::to_string).as_deref() {
                Some("table") => &mut table,
                Some("schema") => &mut schema,
                _ => return Err(meta.error("an entity takes `table` and `schema`")),
            };
            *slot = Some(meta.value()?.parse::<LitStr>()?.value());
            Ok(())
        })?;
    }
    Ok((
        schema,
        table.ok_or_else(|| {
            Error::new_spanned(&input.ident, r#"name the table: #[entity(table = "…")]"#)
        })?,
    ))
}

pub fn members(input: &DeriveInput, flavour: Flavour) -> Result<Vec<Member<'_>>> {
    let member = |(name, field)| {
        Ok(Member {
            name,
            field,
            kind: kind(name, field, flavour)?,
        })
    };
    named_fields(input)?.into_iter().map(member).collect()
}

fn kind(name: &Ident, field: &Field, flavour: Flavour) -> Result<MemberKind> {
    let mut column = Column {
        name: name.unraw().to_string(),
        role: "Plain",
        demand: "",
        is_key: false,
        has_default: false,
        is_audited: true,
        postgres_type: None,
        is_mysql_enum: false,
    };
    let mut words = Vec::new();
    for attribute in field
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("column"))
    {
        attribute.parse_nested_meta(|meta| {
            let word = meta.path.require_ident()?.to_string();
            match (word.as_str(), ROLES.iter().find(|role| role.0 == word)) {
                ("name", _) => column.name = meta.value()?.parse::<LitStr>()?.value(),
                ("key", _) => column.is_key = true,
                ("postgres_type", _) => column.postgres_type = Some(meta.value()?.parse::<LitStr>()?.value()),
                ("mysql_enum", _) => column.is_mysql_enum = true,
                ("ignore", _) => {}
                _ if flavour == Flavour::Custom => {
                    return Err(meta.error("a record's column takes `name`, `key` and `ignore`"));
                }
                ("base", _) if flavour == Flavour::Base => return Err(meta.error("a base can't hold another base")),
                ("base", _) => {}
                ("unaudited", _) => column.is_audited = false,
                ("default", _) => column.has_default = true,
                (_, Some(_)) if column.role != "Plain" => {
                    return Err(meta.error("a column can have only one such role"));
                }
                (_, Some(role)) => (column.role, column.demand) = (role.1, role.2),
                (_, None) => {
                    let roles = ROLES.map(|role| role.0).join(", ");
                    return Err(
                        meta.error(format!("a column takes: name, key, postgres_type, mysql_enum, default, unaudited, base, ignore, {roles}"))
                    );
                }
            }
            words.push(word);
            Ok(())
        })?;
    }
    let refuse = |message| Err(Error::new_spanned(name, message));
    match words
        .iter()
        .find(|word| ["base", "ignore"].contains(&word.as_str()))
        .map(String::as_str)
    {
        Some(_) if words.len() > 1 => refuse("`base` and `ignore` stand alone"),
        Some("base") => Ok(MemberKind::Base),
        Some(_) => Ok(MemberKind::Ignored),
        None if column.role == "Generated" && !column.is_key => refuse(
            "`generated` is for a key; for another column that the database fills, use `read_only`",
        ),
        None if column.has_default && !column.is_inserted() => {
            refuse("`default` is for a column that an insert may give")
        }
        None if column.is_key && matches!(column.role, "Updated" | "Deleted" | "Version") => {
            refuse("a key can't change")
        }
        None => {
            if column.is_key && column.role == "Plain" {
                column.role = "InsertOnly";
            }
            Ok(MemberKind::Column(column))
        }
    }
}
