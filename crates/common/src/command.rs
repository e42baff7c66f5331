/// Something that the program does in place of serving, as in `shop reset-admin-password`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Command {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub help: &'static str,
    #[doc(hidden)]
    pub operands: Operands,
    #[doc(hidden)]
    pub may_make_database: bool,
}

#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operands {
    Each(&'static [&'static str]),
    OneOrMore(&'static str),
}

impl Command {
    /// `help` is its line in `--help`.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help,
            operands: Operands::Each(&[]),
            may_make_database: false,
        }
    }

    /// Takes one or more arguments, which `--help` calls by this name. `Settings::arguments` gives
    /// them.
    #[must_use]
    pub const fn arguments(self, name: &'static str) -> Self {
        Self {
            operands: Operands::OneOrMore(name),
            ..self
        }
    }

    /// Takes exactly one argument for each of these names.
    #[must_use]
    pub const fn exact_arguments(self, names: &'static [&'static str]) -> Self {
        Self {
            operands: Operands::Each(names),
            ..self
        }
    }

    /// Lets it run where there is no database yet. `Database::open_for` refuses any other there.
    #[must_use]
    pub const fn may_make_database(self) -> Self {
        Self {
            may_make_database: true,
            ..self
        }
    }
}
