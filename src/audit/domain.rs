use sestina::ErrorCode;

#[derive(Debug, ErrorCode)]
pub enum EntryError {
    #[code(404, "ENTRY_NOT_FOUND")]
    NotFound,
}
