//! Every kind of change. Names go into ids, which users keep in files, so a name never changes.

use sestina_table::Direction;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Impact {
    /// A client that worked may stop working.
    Breaking,
    /// Someone who was refused is now admitted.
    Widening,
    Warning,
    Compatible,
}

impl Impact {
    pub fn name(self) -> &'static str {
        match self {
            Self::Breaking => "breaking",
            Self::Widening => "widening",
            Self::Warning => "warning",
            Self::Compatible => "compatible",
        }
    }

    pub fn fails(self) -> bool {
        self <= Self::Widening
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Kind {
    pub name: &'static str,
    pub phrase: &'static str,
    /// In a request, then in a response.
    impacts: [Impact; 2],
}

impl Kind {
    pub fn impact(self, direction: Option<Direction>) -> Impact {
        self.impacts[usize::from(direction == Some(Direction::Response))]
    }

    /// Whether the same values pass before and after.
    pub fn is_cosmetic(self) -> bool {
        [SCHEMA_RENAMED, DEPRECATED, DEFAULT_CHANGED].contains(&self)
    }
}

const BREAKS: [Impact; 2] = [Impact::Breaking; 2];
const WIDENS_ACCESS: [Impact; 2] = [Impact::Widening; 2];
const WARNS: [Impact; 2] = [Impact::Warning; 2];
const HARMLESS: [Impact; 2] = [Impact::Compatible; 2];
const ALLOWS_LESS: [Impact; 2] = [Impact::Breaking, Impact::Compatible];
const ALLOWS_MORE: [Impact; 2] = [Impact::Compatible, Impact::Breaking];

const fn kind(name: &'static str, phrase: &'static str, impacts: [Impact; 2]) -> Kind {
    Kind {
        name,
        phrase,
        impacts,
    }
}

pub(super) const OPERATION_ADDED: Kind = kind("operation-added", "the operation is new", HARMLESS);
pub(super) const OPERATION_REMOVED: Kind =
    kind("operation-removed", "the operation was removed", BREAKS);
pub(super) const OPERATION_RETIRED: Kind = kind(
    "operation-retired",
    "the operation was removed after its sunset",
    HARMLESS,
);
pub(super) const UNKNOWN_FIELDS_REFUSED: Kind = kind(
    "unknown-fields-refused",
    "a field that the contract does not name is now refused",
    BREAKS,
);
pub(super) const ETAG_REMOVED: Kind =
    kind("etag-removed", "`If-Match` is no longer heeded", BREAKS);
pub(super) const RATE_LIMIT_CHANGED: Kind =
    kind("rate-limit-changed", "the rate limit has changed", WARNS);
pub(super) const OPERATION_RENAMED: Kind = kind(
    "operation-renamed",
    "generated code has another name for the operation",
    WARNS,
);
pub(super) const PATH_CAPTURED: Kind = kind(
    "path-captured",
    "the new operation takes requests that went to another",
    WARNS,
);
pub(super) const BASE_PATH_CHANGED: Kind = kind(
    "base-path-changed",
    "a base path is no longer served",
    BREAKS,
);
pub(super) const SERVER_ADDED: Kind = kind("server-added", "a server was added", HARMLESS);
pub(super) const SERVER_REMOVED: Kind = kind("server-removed", "a server was removed", WARNS);
pub(super) const LOGIN_CHANGED: Kind =
    kind("login-changed", "clients get their token elsewhere", WARNS);
pub(super) const LINK_ADDED: Kind = kind("link-added", "a link was added", HARMLESS);
pub(super) const LINK_CHANGED: Kind = kind("link-changed", "a link was changed or removed", WARNS);
pub(super) const NOTIFICATION_ADDED: Kind = kind("notification-added", "it is new", HARMLESS);
pub(super) const NOTIFICATION_REMOVED: Kind =
    kind("notification-removed", "it is no longer sent", BREAKS);
pub(super) const DEPRECATED: Kind = kind("deprecated", "it is now deprecated", HARMLESS);
pub(super) const SUNSET_CHANGED: Kind = kind("sunset-changed", "the sunset changed", HARMLESS);
pub(super) const SUNSET_HASTENED: Kind = kind(
    "sunset-hastened",
    "the sunset is earlier than promised",
    BREAKS,
);

pub(super) const ACCESS_NARROWED: Kind =
    kind("access-narrowed", "some callers lose access", BREAKS);
pub(super) const ACCESS_WIDENED: Kind =
    kind("access-widened", "more callers get access", WIDENS_ACCESS);

pub(super) const PARAMETER_ADDED: Kind = kind("parameter-added", "it is new", HARMLESS);
pub(super) const PARAMETER_REMOVED: Kind = kind("parameter-removed", "it was removed", WARNS);
pub(super) const PARAMETER_RENAMED: Kind = kind(
    "parameter-renamed",
    "generated code has another name for it",
    WARNS,
);
pub(super) const ENCODING_CHANGED: Kind =
    kind("encoding-changed", "it is written in another way", BREAKS);
pub(super) const BODY_ADDED: Kind = kind("body-added", "it is new", HARMLESS);
pub(super) const BODY_REMOVED: Kind = kind("body-removed", "it was removed", BREAKS);
pub(super) const MEDIA_TYPE_ADDED: Kind =
    kind("media-type-added", "a media type was added", HARMLESS);
pub(super) const MEDIA_TYPE_REMOVED: Kind =
    kind("media-type-removed", "a media type was removed", BREAKS);
pub(super) const SUCCESS_ADDED: Kind = kind(
    "success-added",
    "this status is new, and clients may not expect it",
    WARNS,
);
pub(super) const SUCCESS_REMOVED: Kind = kind("success-removed", "this status was removed", BREAKS);
pub(super) const ERROR_ADDED: Kind = kind("error-added", "this status is new", HARMLESS);
pub(super) const ERROR_REMOVED: Kind = kind("error-removed", "this status was removed", HARMLESS);

pub(super) const REQUIRED_ADDED: Kind =
    kind("required-added", "it is new and required", ALLOWS_LESS);
pub(super) const REQUIRED_REMOVED: Kind = kind(
    "required-removed",
    "it was required, and was removed",
    BREAKS,
);
pub(super) const NOW_REQUIRED: Kind = kind("now-required", "it is now required", ALLOWS_LESS);
pub(super) const NOW_OPTIONAL: Kind = kind("now-optional", "it is now optional", ALLOWS_MORE);
pub(super) const FIELD_ADDED: Kind = kind("field-added", "the field is new", HARMLESS);
pub(super) const FIELD_REMOVED: Kind = kind(
    "field-removed",
    "the field was removed",
    [Impact::Warning, Impact::Breaking],
);
pub(super) const FIELD_REFUSED: Kind = kind(
    "field-refused",
    "the field was removed, and is now refused",
    BREAKS,
);
pub(super) const FIELD_ALLOWED: Kind = kind(
    "field-allowed",
    "the field is new, where others were ruled out",
    ALLOWS_MORE,
);
pub(super) const FIELD_REDECLARED: Kind = kind(
    "field-redeclared",
    "another schema in `allOf` now judges the field",
    ALLOWS_LESS,
);

pub(super) const TYPE_CHANGED: Kind = kind("type-changed", "the type changed", BREAKS);
pub(super) const TYPE_NARROWED: Kind = kind("type-narrowed", "the type allows less", ALLOWS_LESS);
pub(super) const TYPE_WIDENED: Kind = kind("type-widened", "the type allows more", ALLOWS_MORE);
pub(super) const VALUES_REMOVED: Kind = kind("values-removed", "values were removed", ALLOWS_LESS);
pub(super) const VALUES_ADDED: Kind = kind("values-added", "values were added", ALLOWS_MORE);
pub(super) const LIMIT_TIGHTENED: Kind =
    kind("limit-tightened", "a limit allows less", ALLOWS_LESS);
pub(super) const LIMIT_LOOSENED: Kind = kind("limit-loosened", "a limit allows more", ALLOWS_MORE);
pub(super) const LIMIT_CHANGED: Kind = kind("limit-changed", "a limit changed", BREAKS);
pub(super) const ALTERNATIVE_REMOVED: Kind = kind(
    "alternative-removed",
    "an alternative was removed",
    ALLOWS_LESS,
);
pub(super) const ALTERNATIVE_ADDED: Kind =
    kind("alternative-added", "an alternative was added", ALLOWS_MORE);
pub(super) const ALTERNATIVES_OVERLAP: Kind = kind(
    "alternatives-overlap",
    "a value may now match two alternatives, which `oneOf` refuses",
    BREAKS,
);
pub(super) const DEFAULT_CHANGED: Kind = kind(
    "default-changed",
    "the default changed",
    [Impact::Warning, Impact::Compatible],
);
pub(super) const SCHEMA_RENAMED: Kind = kind(
    "schema-renamed",
    "generated code has another name for the schema",
    WARNS,
);
