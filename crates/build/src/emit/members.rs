//! For `convert!`: the members of each model.

use crate::ir::{Field, Form, InRequests, Module, Presence};

/// This comes last in its module. It defines a macro for each model, and the compiler would look
/// through all of those at each later use of any macro.
pub(super) fn of_models(module: &Module) -> String {
    let mut lines = String::new();
    for model in module.models.iter().filter(|_| module.lists_members) {
        let (keyword, members): (_, Vec<String>) = match &model.form {
            Form::Struct(own) => {
                let others = own.others.iter().map(|(name, _)| name.clone());
                (
                    "struct",
                    own.fields.iter().map(marked).chain(others).collect(),
                )
            }
            Form::Enum(constants) => (
                "enum",
                constants.iter().map(|own| own.name.clone()).collect(),
            ),
            Form::OpenEnum(..) | Form::Union(_) | Form::Newtype(_) => continue,
        };
        lines += &format!(
            "            {} [{keyword} {}]\n",
            model.name,
            members.join(" ")
        );
    }
    if lines.is_empty() {
        return lines;
    }
    format!("        rt::members! {{\n{lines}        }}\n")
}

/// `!` says that `None` is a null, and `?` that no request has the field.
fn marked(field: &Field) -> String {
    let mark = match field.in_requests {
        InRequests::Dropped => "?",
        _ if field.ty.nullable && field.presence != Presence::Optional => "!",
        _ => "",
    };
    format!("{}{mark}", field.name)
}
