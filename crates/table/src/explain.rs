//! Turns the judge's errors into faults that name the failing field.

use jsonschema::ValidationError;
use jsonschema::error::{TypeKind, ValidationErrorKind as Kind};
use serde_json::Value;

use crate::judge::referenced_key;
use crate::keyword::{DATE_FORMAT, GIVEN, NOT_BLANK};
use crate::{Fault, FieldPath, OwnMessage, Problem, Step, own_message};

const MOST_LISTED_VALUES: usize = 20;

/// Never empty: the caller has seen the value refused.
pub(crate) fn faults<'e>(
    errors: impl Iterator<Item = ValidationError<'e>>,
    document: &Value,
    root: &Value,
    most: usize,
) -> Vec<Fault> {
    let mut explainer = Explainer {
        document,
        root,
        faults: Vec::new(),
        most,
    };
    errors
        .take(most.saturating_mul(10))
        .for_each(|error| explainer.explain(&error));
    if explainer.faults.is_empty() {
        explainer.faults.push(Problem::ForbiddenForm.into());
    }
    explainer.faults
}

struct Explainer<'a> {
    document: &'a Value,
    root: &'a Value,
    faults: Vec<Fault>,
    most: usize,
}

impl Explainer<'_> {
    fn explain(&mut self, error: &ValidationError<'_>) {
        let path = field_path(error.instance_path().as_str(), self.root);
        let child = |name: &str| path.join(Step::Field(name.to_owned()));
        match error.kind() {
            Kind::Required { property } => {
                let name = property.as_str().unwrap_or_default();
                let problem = self
                    .condition(error, name)
                    .map_or(Problem::Required, Problem::RequiredWhen);
                let own = own_message::along(self.document, error.evaluation_path().as_str())
                    .and_then(|(schemas, _)| {
                        own_message::of_missing(self.document, schemas.first()?, name)
                    });
                self.add_worded(child(name), problem, own);
            }
            Kind::Custom { keyword, .. } if keyword == GIVEN => {
                let place = error
                    .evaluation_path()
                    .as_str()
                    .rsplit_once("/then/properties/");
                let condition =
                    place.and_then(|(owner, _)| self.describe(self.schema_at(owner)?.get("if")?));
                self.add(
                    path,
                    condition.map_or(Problem::Required, Problem::RequiredWhen),
                );
            }
            Kind::AdditionalProperties { unexpected }
            | Kind::UnevaluatedProperties { unexpected } => {
                unexpected
                    .iter()
                    .for_each(|name| self.add(child(name), Problem::NotAllowed));
            }
            Kind::PropertyNames { error } => {
                self.add(
                    child(error.instance().as_str().unwrap_or_default()),
                    Problem::NotAllowed,
                );
            }
            Kind::AnyOf { context } | Kind::OneOfNotValid { context } => {
                self.explain_branches(error, context, path)
            }
            kind => {
                let own = own_message::along(self.document, error.evaluation_path().as_str())
                    .and_then(|(schemas, keyword)| own_message::of_keyword(&schemas, keyword));
                self.add_worded(path, problem(kind), own);
            }
        }
    }

    /// When only one branch is of the value's type, its errors are the ones that help.
    fn explain_branches(
        &mut self,
        error: &ValidationError<'_>,
        branches: &[Vec<ValidationError<'_>>],
        path: FieldPath,
    ) {
        let expected_types = |branch: &Vec<ValidationError<'_>>| {
            branch.iter().find_map(|inner| match inner.kind() {
                Kind::Type { kind } if inner.instance_path() == error.instance_path() => {
                    Some(type_names(kind))
                }
                _ => None,
            })
        };
        match branches
            .iter()
            .filter(|branch| expected_types(branch).is_none())
            .collect::<Vec<_>>()[..]
        {
            [only] => only.iter().for_each(|inner| self.explain(inner)),
            [] => {
                let mut names: Vec<_> = branches
                    .iter()
                    .filter_map(expected_types)
                    .flatten()
                    .collect();
                names.sort_by_key(|name| (*name == "null", *name));
                names.dedup();
                self.add(path, Problem::Type(names));
            }
            _ => self.add(path, Problem::NoMatchingForm),
        }
    }

    fn add(&mut self, path: FieldPath, problem: Problem) {
        self.add_worded(path, problem, None);
    }

    fn add_worded(&mut self, path: FieldPath, problem: Problem, own: Option<OwnMessage>) {
        let fault = Fault {
            path,
            problem,
            own_message: own.map(Box::new),
        };
        if self.faults.len() < self.most && !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }

    /// Why `name` is required, when that depends on another field.
    fn condition(
        &self,
        error: &ValidationError<'_>,
        name: &str,
    ) -> Option<Vec<(String, Vec<String>)>> {
        let keyword = error.evaluation_path().as_str();
        if let Some(owner) = keyword
            .strip_suffix("/then/required")
            .or(keyword.strip_suffix("/then/$ref/required"))
        {
            return self.describe(self.schema_at(owner)?.get("if")?);
        }
        let (owner, _) = keyword.rsplit_once("/dependentRequired")?;
        let dependencies = self
            .schema_at(owner)?
            .get("dependentRequired")?
            .as_object()?;
        let (cause, _) = dependencies.iter().find(|(cause, needed)| {
            error.instance().get(cause).is_some()
                && needed
                    .as_array()
                    .is_some_and(|all| all.iter().any(|n| n == name))
        })?;
        Some(vec![(cause.clone(), Vec::new())])
    }

    /// Reads an `if` that compares properties with fixed values.
    fn describe(&self, condition: &Value) -> Option<Vec<(String, Vec<String>)>> {
        let clause = |(name, schema): (&String, &Value)| {
            let values = self.resolved(schema)?.get("enum")?.as_array()?;
            Some((name.clone(), listed(values)))
        };
        let properties = self.resolved(condition)?.get("properties")?.as_object()?;
        let clauses: Vec<_> = properties.iter().map(clause).collect::<Option<_>>()?;
        (!clauses.is_empty()).then_some(clauses)
    }

    /// Follows a path that goes through references.
    fn schema_at(&self, path: &str) -> Option<&Value> {
        let mut stretches = path.split("/$ref");
        let start = self.document.pointer(stretches.next()?)?;
        stretches.try_fold(start, |reference, pointer| {
            self.resolved(reference)?.pointer(pointer)
        })
    }

    fn resolved<'v>(&'v self, schema: &'v Value) -> Option<&'v Value> {
        referenced_key(schema).map_or(Some(schema), |key| self.document["$defs"].get(key))
    }
}

fn problem(kind: &Kind) -> Problem {
    match kind {
        Kind::Type { kind } => Problem::Type(type_names(kind)),
        Kind::Constant { expected_value } => {
            Problem::OneOf(listed(std::slice::from_ref(expected_value)))
        }
        Kind::Enum { options } => match options.as_array() {
            Some(values) if !values.is_empty() => Problem::OneOf(listed(values)),
            _ => Problem::NotAllowed,
        },
        Kind::Minimum { limit } => Problem::Minimum(limit.to_string()),
        Kind::Maximum { limit } => Problem::Maximum(limit.to_string()),
        Kind::ExclusiveMinimum { limit } => Problem::Above(limit.to_string()),
        Kind::ExclusiveMaximum { limit } => Problem::Below(limit.to_string()),
        Kind::MultipleOf { multiple_of } => Problem::MultipleOf(multiple_of.to_string()),
        Kind::MinLength { limit } => Problem::TooFew(*limit, "character"),
        Kind::MaxLength { limit } => Problem::TooMany(*limit, "character"),
        Kind::MinItems { limit } => Problem::TooFew(*limit, "item"),
        Kind::MaxItems { limit } => Problem::TooMany(*limit, "item"),
        Kind::AdditionalItems { limit } => Problem::TooMany(*limit as u64, "item"),
        Kind::MinProperties { limit } => Problem::TooFew(*limit, "field"),
        Kind::MaxProperties { limit } => Problem::TooMany(*limit, "field"),
        Kind::Contains => Problem::TooFew(1, "matching item"),
        Kind::MinContains { limit } => Problem::TooFew(*limit, "matching item"),
        Kind::MaxContains { limit } => Problem::TooMany(*limit, "matching item"),
        Kind::UniqueItems => Problem::Duplicates,
        Kind::Pattern { pattern } => Problem::Pattern(pattern.clone()),
        Kind::BacktrackLimitExceeded { .. } => Problem::PatternTooSlow,
        Kind::Format { format } => Problem::Format(format.clone()),
        Kind::Custom { keyword, message } if keyword == DATE_FORMAT => {
            Problem::DateFormat(message.clone())
        }
        Kind::Custom { keyword, .. } if keyword == NOT_BLANK => Problem::Blank,
        Kind::FalseSchema => Problem::NotAllowed,
        Kind::OneOfMultipleValid { .. } => Problem::SeveralMatchingForms,
        _ => Problem::ForbiddenForm,
    }
}

fn type_names(kind: &TypeKind) -> Vec<&'static str> {
    let mut names: Vec<_> = match kind {
        TypeKind::Single(one) => vec![one.as_str()],
        TypeKind::Multiple(several) => several.iter().map(|one| one.as_str()).collect(),
    };
    names.sort_by_key(|name| *name == "null");
    names
}

fn listed(values: &[Value]) -> Vec<String> {
    let text = |value: &Value| {
        value
            .as_str()
            .filter(|text| !text.is_empty())
            .map_or_else(|| value.to_string(), str::to_owned)
    };
    let more = (values.len() > MOST_LISTED_VALUES).then(|| "…".to_owned());
    values
        .iter()
        .take(MOST_LISTED_VALUES)
        .map(text)
        .chain(more)
        .collect()
}

/// A pointer alone can't tell the index `0` from the key `"0"`, so this follows it through the
/// value.
fn field_path(pointer: &str, mut value: &Value) -> FieldPath {
    let mut steps = Vec::new();
    for token in pointer.split('/').skip(1) {
        if let (true, Ok(index)) = (value.is_array(), token.parse()) {
            value = &value[index];
            steps.push(Step::Index(index));
        } else {
            let name = token.replace("~1", "/").replace("~0", "~");
            value = &value[&name];
            steps.push(Step::Field(name));
        }
    }
    FieldPath(steps)
}
