//! A column's new value, without its types: a given one, or one computed from the row.

use sea_query::{Expr, ExprTrait, Func};

use crate::query::Joins;
use crate::schema::{Field, Table};
use crate::value::Cell;
use crate::{Dialect, Result};

#[derive(Clone)]
#[doc(hidden)]
pub enum Formula {
    Value(Cell),
    Column(Field),
    Binary(Box<Formula>, Operator, Box<Formula>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Concat,
    Coalesce,
}

impl Formula {
    pub(crate) fn is_value(&self) -> bool {
        matches!(self, Self::Value(_))
    }

    /// Itself and all that it is made of.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Binary(left, _, right) => [vec![self], left.parts(), right.parts()].concat(),
            _ => vec![self],
        }
    }

    pub(crate) fn columns(&self) -> Vec<Field> {
        let column = |part: &Self| match part {
            Self::Column(field) => Some(*field),
            _ => None,
        };
        self.parts().into_iter().filter_map(column).collect()
    }

    pub(crate) fn joins(&self) -> Joins {
        let mut joins = Joins::default();
        for column in self.columns() {
            joins.reach(column);
        }
        joins
    }

    pub(crate) fn has_arithmetic(&self) -> bool {
        self.parts().into_iter().any(|part| match part {
            Self::Binary(_, operator, _) => {
                !matches!(operator, Operator::Concat | Operator::Coalesce)
            }
            _ => false,
        })
    }

    /// `target` is the column that it is for.
    pub(crate) fn render(&self, target: Field, table: &Table, dialect: Dialect) -> Result<Expr> {
        let (left, operator, right) = match self {
            Self::Value(cell) => return target.parameter(cell.clone(), dialect),
            Self::Column(field) => return Ok(table.column(*field)),
            Self::Binary(left, operator, right) => (left, *operator, right),
        };
        let operand = |formula: &Self| match formula {
            // It need not suit the column's own type, as -1 does not suit a positive number's.
            Self::Value(cell) if operator != Operator::Coalesce => {
                cell.clone().bind(target.name).map(Expr::Value)
            }
            _ => formula.render(target, table, dialect),
        };
        let left = operand(left)?;
        let right = operand(right)?;
        Ok(match operator {
            Operator::Add => left.add(right),
            Operator::Subtract => left.sub(right),
            Operator::Multiply => left.mul(right),
            Operator::Divide => dialect.grammar().divide(left, right, target.kind),
            Operator::Concat => dialect.grammar().concat(left, right),
            Operator::Coalesce => Func::coalesce([left, right]).into(),
        })
    }

    /// What a database would compute. `None` if a column is not among `row`, or if the result is
    /// out of range.
    pub(crate) fn evaluate(&self, row: &[(Field, Cell)]) -> Option<Cell> {
        match self {
            Self::Value(cell) => Some(cell.clone()),
            Self::Column(wanted) => {
                let (_, cell) = row.iter().find(|(field, _)| field == wanted)?;
                Some(cell.clone())
            }
            Self::Binary(left, operator, right) => match left.evaluate(row)? {
                left if *operator == Operator::Coalesce && !left.is_null() => Some(left),
                left => operator.apply(left, right.evaluate(row)?),
            },
        }
    }
}

impl Operator {
    fn apply(self, left: Cell, right: Cell) -> Option<Cell> {
        /// Integers and decimals have the same checked methods.
        macro_rules! exactly {
            ($left:ident, $right:ident) => {
                match self {
                    Self::Add => $left.checked_add($right),
                    Self::Subtract => $left.checked_sub($right),
                    Self::Multiply => $left.checked_mul($right),
                    Self::Divide => $left.checked_div($right),
                    Self::Concat | Self::Coalesce => None,
                }
            };
        }

        match (left, right) {
            (Cell::Null(_), right) if self == Self::Coalesce => Some(right),
            (Cell::Null(kind), _) | (_, Cell::Null(kind)) => Some(Cell::Null(kind)),
            (Cell::Text(left), Cell::Text(right)) => Some(Cell::Text(left + &right)),
            (Cell::Integer(left), Cell::Integer(right)) => exactly!(left, right).map(Cell::Integer),
            (Cell::Decimal(left), Cell::Decimal(right)) => exactly!(left, right).map(Cell::Decimal),
            (Cell::Float(left), Cell::Float(right)) => {
                let result = match self {
                    Self::Add => left + right,
                    Self::Subtract => left - right,
                    Self::Multiply => left * right,
                    Self::Divide => left / right,
                    Self::Concat | Self::Coalesce => return None,
                };
                result.is_finite().then_some(Cell::Float(result))
            }
            _ => None,
        }
    }
}
