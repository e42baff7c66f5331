mod folders;
mod statements;
