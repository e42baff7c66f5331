//! The keywords that the table's schemas add to JSON Schema.

/// What a `$ref` starts with. The schema's key follows.
pub const REF_PREFIX: &str = "#/$defs/";
/// The names of an object's properties that are dropped from requests.
pub const READ_ONLY: &str = "x-read-only";
/// The names of an object's properties that are dropped from responses.
pub const WRITE_ONLY: &str = "x-write-only";
pub const NOT_BLANK: &str = "x-not-blank";
pub const DATE_FORMAT: &str = "x-date-format";
/// The name of a check that the user implements.
pub const VALIDATE: &str = "x-validate";
/// For each pattern in `patternProperties`, a reference to a schema of the names that it matches.
pub const NAME_PATTERNS: &str = "x-name-patterns";
/// The value is neither null nor blank text.
pub const GIVEN: &str = "x-given";
/// The contract's own message for each keyword that has one.
pub const MESSAGES: &str = "x-messages";
