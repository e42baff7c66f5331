//! What the maps of `x-paged`, `x-envelope` and `x-error-body` say. Where they are silent, a part of
//! a body is known by its name.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::Span;

/// One entry of a map such as `{totalCount: meta.total}`.
#[derive(Debug, Clone)]
pub(crate) struct StatedName {
    pub span: Span,
    /// Sestina's word.
    pub role: String,
    /// The contract's. For a field it is a path, with dots.
    pub name: String,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct StatedFields {
    /// The extension is a map, and not just `true`.
    pub is_map: bool,
    pub names: Vec<StatedName>,
    /// The paths of optional fields that are never written.
    pub omitted: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct StatedPaging {
    pub parameters: Vec<StatedName>,
    pub fields: StatedFields,
    pub headers: Vec<StatedName>,
    pub sortable: Vec<String>,
    pub first_page: Option<u64>,
    pub max_size: Option<u32>,
    pub offset_wins: Option<bool>,
    /// openapi-generator's `x-spring-paginated`, whose pages count from 0.
    pub is_spring_paginated: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct StatedErrorBody {
    pub fields: StatedFields,
    pub status: Option<u16>,
    pub validation_status: Option<u16>,
    pub codes: BTreeMap<String, Value>,
}

impl StatedFields {
    pub fn path_of(&self, role: &str) -> Option<&str> {
        let stated = self.names.iter().find(|stated| stated.role == role)?;
        Some(&stated.name)
    }
}
