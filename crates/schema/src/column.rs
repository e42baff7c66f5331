//! The one description of a column. The generator writes it as `#[column(…)]`, the derive reads it
//! back, and the repositories act on it.

/// What a value is on its way between Rust and SQL. Several Rust types share a kind, as `i32` and
/// `i64` do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Integer,
    Float,
    Decimal,
    Text,
    Bytes,
    Uuid,
    Instant,
    DateTime,
    Date,
    Time,
    Json,
    /// A PostgreSQL array.
    List(&'static Kind),
}

impl Kind {
    /// The databases disagree on how JSON compares, and only one of them has lists.
    pub const fn is_comparable(self) -> bool {
        !matches!(self, Self::Json | Self::List(_))
    }
}

/// Who writes a column, and when.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Plain,
    InsertOnly,
    ReadOnly,
    Generated,
    Tenant,
    Created,
    Updated,
    Deleted,
    Version,
}

impl Role {
    /// All but `Plain`, which is never written as an attribute.
    pub const SPECIAL: [Self; 8] = [
        Self::InsertOnly,
        Self::ReadOnly,
        Self::Generated,
        Self::Tenant,
        Self::Created,
        Self::Updated,
        Self::Deleted,
        Self::Version,
    ];

    /// Its name in an attribute and in build.rs.
    pub const fn word(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::InsertOnly => "insert_only",
            Self::ReadOnly => "read_only",
            Self::Generated => "generated",
            Self::Tenant => "tenant",
            Self::Created => "created",
            Self::Updated => "updated",
            Self::Deleted => "deleted",
            Self::Version => "version",
        }
    }

    pub fn from_word(word: &str) -> Option<Self> {
        Self::SPECIAL.into_iter().find(|role| role.word() == word)
    }

    /// Whether the caller of an insert gives its value.
    pub const fn is_inserted(self) -> bool {
        matches!(self, Self::Plain | Self::InsertOnly)
    }

    /// Whether repositories change it by themselves, which a key can't allow.
    pub const fn changes_by_itself(self) -> bool {
        matches!(self, Self::Updated | Self::Deleted | Self::Version)
    }

    /// Whether a table can have only one such column.
    pub const fn is_single(self) -> bool {
        matches!(self, Self::Tenant | Self::Deleted | Self::Version)
    }

    pub const fn suits(self, kind: Kind, is_nullable: bool) -> bool {
        let is_time = matches!(kind, Kind::Instant | Kind::DateTime);
        match self {
            Self::Plain | Self::InsertOnly | Self::ReadOnly => true,
            Self::Generated => matches!(kind, Kind::Integer | Kind::Uuid) && !is_nullable,
            Self::Tenant => !is_nullable,
            Self::Created | Self::Updated => is_time,
            Self::Deleted => {
                (is_time && is_nullable) || (matches!(kind, Kind::Bool) && !is_nullable)
            }
            Self::Version => matches!(kind, Kind::Integer),
        }
    }

    /// What [`suits`](Self::suits) asks, in words. `None` if it asks nothing.
    pub const fn demand(self) -> Option<&'static str> {
        Some(match self {
            Self::Plain | Self::InsertOnly | Self::ReadOnly => return None,
            Self::Generated => "a generated key is an integer or a Uuid",
            Self::Tenant => "a tenant can't be an Option",
            Self::Created => "a created time is a DateTime<Utc> or a NaiveDateTime",
            Self::Updated => "an updated time is a DateTime<Utc> or a NaiveDateTime",
            Self::Deleted => {
                "a deleted mark is an Option<DateTime<Utc>>, an Option<NaiveDateTime> or a bool"
            }
            Self::Version => "a version is an integer",
        })
    }
}

/// How a database holds a column, where its Rust type does not tell. `S` is `String` until the code
/// is compiled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Storage<S> {
    /// The type that a parameter is cast to on PostgreSQL. For a list, the type of an item.
    pub postgres_type: Option<S>,
    /// That type's schema.
    pub postgres_type_schema: Option<S>,
    /// The driver can't read that type, so PostgreSQL is asked for its text.
    pub is_postgres_text: bool,
    pub is_mysql_enum: bool,
    /// The column is text on PostgreSQL and MySQL, even if the field is a `Uuid`.
    pub is_text: bool,
}

/// All that `#[column(…)]` says.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Description {
    /// `None` if it is the field's.
    pub name: Option<String>,
    pub is_key: bool,
    pub role: Role,
    pub is_unaudited: bool,
    pub has_default: bool,
    /// Where a generated key is drawn from, if the column has no default.
    pub sequence: Option<String>,
    pub storage: Storage<String>,
}

impl Description {
    /// The settings that have a value, as in `name = "…"`.
    pub fn texts(&mut self) -> [(&'static str, &mut Option<String>); 4] {
        [
            ("name", &mut self.name),
            ("sequence", &mut self.sequence),
            ("postgres_type", &mut self.storage.postgres_type),
            (
                "postgres_type_schema",
                &mut self.storage.postgres_type_schema,
            ),
        ]
    }

    /// The settings that are one word, apart from the roles.
    pub fn flags(&mut self) -> [(&'static str, &mut bool); 6] {
        [
            ("key", &mut self.is_key),
            ("unaudited", &mut self.is_unaudited),
            ("default", &mut self.has_default),
            ("postgres_text", &mut self.storage.is_postgres_text),
            ("mysql_enum", &mut self.storage.is_mysql_enum),
            ("text", &mut self.storage.is_text),
        ]
    }
}
