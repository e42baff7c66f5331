//! SQL as text: its tokens, its statements, and the little that must be known of a statement to run
//! it safely.

mod effects;
mod lexer;
mod split;

pub use effects::{Handling, TableName, Writes};
pub use lexer::{Lexer, Token, TokenKind};
pub use split::{Statement, SyntaxError, split, split_at};
