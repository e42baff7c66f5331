//! The body of one handler, and the functions that it calls.

use super::bodies::{self, differs};
use super::operations::{Object, Plain, Verb};
use super::shapes::{Leaf, Route, Shape};
use super::{Function, Outcome, Request, Written, bare, constant, function, noun};
use crate::emit::traits::Signature;
use crate::ir::Field;
use crate::names::{Case, identifier};
use crate::tables::{Column, RustType};

struct Writer<'a> {
    request: &'a Request<'a>,
    plain: &'a Plain<'a>,
    lines: Vec<String>,
    helpers: Vec<Function>,
    notes: Vec<String>,
}

pub fn write(request: &Request<'_>, plain: &Plain<'_>, signature: &Signature) -> Outcome<Written> {
    let mut writer = Writer {
        request,
        plain,
        lines: Vec::new(),
        helpers: Vec::new(),
        notes: Vec::new(),
    };
    writer.open_table()?;
    match plain.verb {
        Verb::List => writer.list()?,
        Verb::Get => writer.find()?,
        Verb::Create => writer.create()?,
        Verb::Replace | Verb::Patch => writer.update()?,
        Verb::Delete => writer.delete()?,
    }
    writer.answer()?;

    let mut used = vec!["params", "page", "body"];
    used.extend(plain.tenant.map(|_| "caller"));
    used.extend(plain.path.iter().map(|(field, _)| field.name.as_str()));
    Ok(Written {
        method: function(signature, &writer.lines.join("\n"), &used),
        left_because: None,
        is_operation: true,
        notes: writer.notes,
        helpers: writer.helpers,
        test: Vec::new(),
    })
}

impl<'a> Writer<'a> {
    fn open_table(&mut self) -> Outcome<()> {
        let db = self
            .request
            .db
            .ok_or("the handlers' struct has no field of type `Db`")?;
        let scope = match self.plain.tenant {
            Some(tenant) => format!(".tenant({}(&caller)?)", self.tenant_of(tenant)),
            None => String::new(),
        };
        self.lines.push(format!(
            "let table = {db}{scope}.repo::<{}>();",
            self.request.row()
        ));
        Ok(())
    }

    fn list(&mut self) -> Outcome<()> {
        let mut rows = self.on_path()?;
        for &(field, column) in &self.plain.filters {
            let value = self.filter_value(field, column)?;
            rows += &format!(
                ".filter({}.eq(sestina_data::optional({value})))",
                self.column(column)
            );
        }
        self.lines.push(if self.plain.method.is_paged {
            format!("let rows = {rows}.page(&page).await?;")
        } else {
            format!(
                "let rows = {rows}.order_by({}.asc()).fetch_all().await?;",
                self.column(self.plain.key)
            )
        });
        Ok(())
    }

    fn find(&mut self) -> Outcome<()> {
        let rows = self.on_path()?;
        let not_found = self.not_found();
        self.lines
            .push(format!("let found = {rows}.fetch_one().await?;"));
        self.lines
            .push(format!("let row = found.ok_or_else({not_found})?;"));
        Ok(())
    }

    fn create(&mut self) -> Outcome<()> {
        let (body, source) = self.body()?;
        let mut values = Vec::new();
        for &(field, column) in &self.plain.path {
            values.push((&column.name, self.path_value(field, column)?));
        }
        if let Some((field, column)) = self
            .plain
            .path
            .iter()
            .find(|(_, column)| !column.is_inserted())
        {
            return Err(format!(
                "`{}` can't set the column `{}`",
                field.wire_name, column.column
            ));
        }
        let from_path = |column: &Column| {
            let found = values.iter().find(|(name, _)| **name == column.name);
            found.map(|(_, value)| value.clone())
        };

        let conversion = bodies::new_row(self.request, body, &from_path)?;
        let new = conversion.convert(
            &format!("crate::tables::New{}", self.request.entity.name),
            &source,
        );
        let question = if conversion.may_fail { "?" } else { "" };
        self.lines.push(format!("let new = {new}{question};"));
        self.store("table.insert(new)");
        self.notes.extend(conversion.notes);
        Ok(())
    }

    fn update(&mut self) -> Outcome<()> {
        self.find()?;
        let (body, source) = self.body()?;
        let conversion = bodies::changes(self.request, self.plain, body)?;
        let changes = conversion.changes(&self.request.row(), &source, self.plain.verb);
        self.lines.push(format!("let changes = {changes};"));
        self.store(&format!(
            "table.modify(row.{}, changes)",
            self.plain.key.name
        ));
        self.notes.extend(conversion.notes);
        Ok(())
    }

    fn delete(&mut self) -> Outcome<()> {
        self.find()?;
        let key = self.plain.key;
        let is_moved =
            matches!(key.rust, RustType::String | RustType::Bytes) && self.plain.answer.is_some();
        let clone = if is_moved { ".clone()" } else { "" };
        self.lines.push(format!(
            "table.by_id(row.{}{clone}).delete().await?;",
            key.name
        ));
        Ok(())
    }

    fn store(&mut self, call: &str) {
        let binding = if self.plain.answer.is_some() {
            "let row = "
        } else {
            ""
        };
        self.lines.push(format!("{binding}{call}.await?;"));
    }

    /// The last lines, which make the answer of `row` or `rows`.
    fn answer(&mut self) -> Outcome<()> {
        let body = match self.plain.answer {
            None => None,
            Some(answer) => {
                let (convert, may_fail) = self.converter(answer)?;
                Some(
                    match (
                        self.plain.verb == Verb::List,
                        self.plain.method.is_paged,
                        may_fail,
                    ) {
                        (false, _, false) => format!("{convert}(row)"),
                        (false, _, true) => format!("{convert}(row)?"),
                        (true, true, false) => format!("rows.map({convert})"),
                        (true, true, true) => format!("rows.try_map({convert})?"),
                        (true, false, false) => {
                            format!("rows.into_iter().map({convert}).collect()")
                        }
                        (true, false, true) => format!(
                            "rows.into_iter().map({convert}).collect::<sestina::Result<_>>()?"
                        ),
                    },
                )
            }
        };

        let output = &self.plain.method.output;
        let success = self.plain.success;
        let Some(type_name) = &output.type_name else {
            let body = body.unwrap_or("()".to_owned());
            self.lines.push(
                body.strip_suffix('?')
                    .map_or(format!("Ok({body})"), str::to_owned),
            );
            return Ok(());
        };
        let mut name = format!("crate::api::{}::{type_name}", self.request.module);
        if output.outcomes.len() > 1 {
            name += &format!("::{}", success.variant);
        }
        let headers = success
            .headers
            .iter()
            .map(|header| format!("{}: None", header.name));
        let fields: Vec<String> = body
            .iter()
            .map(|body| format!("body: {body}"))
            .chain(headers)
            .collect();
        self.lines.push(match body {
            _ if success.has_fields() || output.outcomes.len() == 1 => {
                format!("Ok({name} {{ {} }})", fields.join(", "))
            }
            Some(body) => format!("Ok({name}({body}))"),
            None => format!("Ok({name})"),
        });
        Ok(())
    }

    /// Its model, and how `convert!` takes it.
    fn body(&mut self) -> Outcome<(Object<'a>, String)> {
        let body = self.plain.body.ok_or("it has no body")?;
        if self
            .plain
            .method
            .body
            .as_ref()
            .is_some_and(|own| !own.required)
        {
            let missing = r#"sestina::Error::invalid_field("body", "A body is required")"#;
            self.lines
                .push(format!("let body = body.ok_or_else(|| {missing})?;"));
        }
        Ok((body, format!("body as {}", self.model(body))))
    }

    /// The query for the rows that the path names.
    fn on_path(&mut self) -> Outcome<String> {
        let mut rows = "table".to_owned();
        for &(field, column) in &self.plain.path {
            let value = self.path_value(field, column)?;
            rows += &format!(".filter({}.eq({value}))", self.column(column));
        }
        Ok(
            if self.plain.path.is_empty() && self.plain.filters.is_empty() {
                rows + ".all()"
            } else {
                rows
            },
        )
    }

    fn path_value(&mut self, field: &Field, column: &Column) -> Outcome<String> {
        let from = Shape::of_field(field, &self.request.lowered.module).leaf;
        let name = &field.name;
        let rust = column.rust.code();
        Ok(
            match (from.route_to(&Shape::of_column(column).leaf), from) {
                (Some(Route::Same), _) => name.clone(),
                (Some(Route::Into), Leaf::Integer(_)) => format!("{rust}::from({name})"),
                (Some(_), Leaf::TextEnum | Leaf::Named("Uuid")) => format!("{name}.to_string()"),
                (Some(Route::MayFail), _) => format!(
                    "{rust}::try_from({name}).map_err(|_| {}())?",
                    self.not_found()
                ),
                _ => return Err(differs(field, column)),
            },
        )
    }

    fn filter_value(&self, field: &Field, column: &Column) -> Outcome<String> {
        let from = Shape::of_field(field, &self.request.lowered.module).leaf;
        let value = format!("params.{}", field.name);
        let rust = column.rust.code();
        let refusal = format!(
            r#"sestina::Error::invalid_field({:?}, "No row can have this value")"#,
            field.wire_name
        );
        Ok(
            match (from.route_to(&Shape::of_column(column).leaf), from) {
                (_, Leaf::List(_) | Leaf::Named("Value")) => return Err(differs(field, column)),
                (Some(Route::Same), _) | (Some(Route::Into), Leaf::Named("DateTime")) => value,
                (Some(Route::Into), Leaf::Integer(_)) => format!("{value}.map({rust}::from)"),
                (Some(_), Leaf::TextEnum | Leaf::Named("Uuid")) => {
                    format!("{value}.map(|value| value.to_string())")
                }
                (Some(Route::MayFail), _) => {
                    format!("{value}.map({rust}::try_from).transpose().map_err(|_| {refusal})?")
                }
                _ => return Err(differs(field, column)),
            },
        )
    }

    fn column(&self, column: &Column) -> String {
        format!("{}::{}", self.request.row(), constant(column))
    }

    fn model(&self, object: Object<'_>) -> String {
        format!("crate::api::{}::{}", self.request.module, object.model.name)
    }

    /// The function from a row to its model, and whether that may fail.
    fn converter(&mut self, answer: Object<'_>) -> Outcome<(String, bool)> {
        let name = format!("to_{}", bare(&identifier(&answer.model.name, Case::Snake)));
        // The user's own may fill more than this one could.
        if let Some(may_fail) = (self.request.returns_result)(&name) {
            return Ok((name, may_fail));
        }
        let conversion = bodies::answer(self.request, answer)?;
        let model = self.model(answer);
        let value = conversion.convert(&model, "row");
        let returns = if conversion.may_fail {
            format!("sestina::Result<{model}>")
        } else {
            model
        };
        let code = format!(
            "fn {name}(row: {}) -> {returns} {{ {value} }}",
            self.request.row()
        );
        self.notes.extend(conversion.notes);
        Ok((self.helper(name, code), conversion.may_fail))
    }

    fn not_found(&mut self) -> String {
        let noun = noun(self.request.entity);
        let name = format!("{noun}_not_found");
        let message = format!("There is no such {}", noun.replace('_', " "));
        let error = format!(
            "sestina::Error::not_found({:?}, {message:?})",
            name.to_uppercase()
        );
        let code = format!("fn {name}() -> sestina::Error {{ {error} }}");
        self.helper(name, code)
    }

    fn tenant_of(&mut self, tenant: &Column) -> String {
        let code = format!(
            r#"fn tenant_of(caller: &sestina::Caller) -> sestina::Result<{}> {{
                let tenant = caller.tenant().and_then(|tenant| tenant.parse().ok());
                let message = "The caller acts for no tenant";
                tenant.ok_or_else(|| sestina::Error::new(sestina::StatusCode::FORBIDDEN, "TENANT_REQUIRED", message))
            }}"#,
            tenant.rust.code()
        );
        self.helper("tenant_of".to_owned(), code)
    }

    fn helper(&mut self, name: String, code: String) -> String {
        self.helpers.push(Function {
            name: name.clone(),
            code,
        });
        name
    }
}
