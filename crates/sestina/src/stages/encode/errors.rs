//! The response of an error, in the format of its mount and the language of its request.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use chrono::Utc;
use poem::Response;
use poem::http::HeaderValue;
use poem::http::header::{CONTENT_LANGUAGE, VARY};

use super::encoder::SharedByResponses;
use super::error_body::ContractFormat;
use super::error_format::{DynErrorFormat, ErrorReport, FieldFault, Standard};
use crate::base::messages::Translator;
use crate::base::{Contract, Error, Refusal};
use crate::request::RequestContext;

pub(crate) struct ErrorEncoder {
    pub service: String,
    pub shared: Arc<SharedByResponses>,
    pub format: Box<dyn DynErrorFormat>,
    pub mounts: Vec<MountFormat>,
}

pub(crate) struct MountFormat {
    /// With no slash at the end, so it is empty for the root.
    pub prefix: String,
    pub contract: &'static Contract,
    pub format: Option<Box<dyn DynErrorFormat>>,
}

impl ErrorEncoder {
    /// `is_own_route` is for `/health/ready` and the like, whose callers go by the status.
    pub fn response(&self, request: &RequestContext, error: Error, is_own_route: bool) -> Response {
        let mount = self.mount_of(request).filter(|_| !is_own_route);
        let operation = request.routed.as_ref().map(|routed| routed.operation);
        let declared = mount.and_then(|mount| ContractFormat::new(mount.contract, operation));
        let format = mount
            .and_then(|mount| mount.format.as_deref())
            .or(declared.as_ref().map(|format| format as _))
            .unwrap_or(&*self.format);

        let catalog = &self.shared.catalog;
        let translator = catalog.reader(&request.headers);
        let (mut report, language) = self.report(request, &error, &translator);
        let status = Some(format.status_of(&report))
            .filter(|status| !is_own_route && !status.is_informational())
            .unwrap_or(report.status);
        if status.as_u16() >= 400 {
            report.status = status;
        }
        let (media_type, body) = format
            .write(&report)
            .or_else(|_| Standard.write(&report))
            .unwrap_or_default();

        let mut response = Response::builder()
            .status(status)
            .content_type(media_type)
            .body(body);
        if let Ok(language) = HeaderValue::from_str(language) {
            response.headers_mut().insert(CONTENT_LANGUAGE, language);
        }
        response
            .headers_mut()
            .insert(VARY, catalog.header.clone().into());
        Refusal::attach(&error, &mut response);
        response.headers_mut().extend(error.0.headers);
        response
    }

    /// That of the operation. A request that has none belongs to the longest that its path is under.
    fn mount_of(&self, request: &RequestContext) -> Option<&MountFormat> {
        let path = request
            .routed
            .as_ref()
            .map_or(request.uri.path(), |routed| routed.mount);
        let holds_it = |mount: &&MountFormat| {
            let rest = path.strip_prefix(&mount.prefix);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        self.mounts
            .iter()
            .filter(holds_it)
            .max_by_key(|mount| mount.prefix.len())
    }

    /// Also returns the language of its message.
    fn report<'a, 'c>(
        &'a self,
        request: &'a RequestContext,
        error: &'a Error,
        reader: &'a Translator<'c>,
    ) -> (ErrorReport<'a>, &'c str) {
        let parts = &*error.0;
        let most = request.limits().errors;
        let (message, language) = reader.translate(&parts.message);
        let details = error
            .first_faults()
            .take(most)
            .map(|fault| (fault.field.as_str(), reader.text(&fault.message)));
        let faults = parts.faults.iter().take(most).map(|fault| FieldFault {
            field: &fault.field,
            keyword: fault.keyword,
            message: reader.text(&fault.message),
        });
        let report = ErrorReport {
            status: parts.status,
            code: &parts.code,
            message,
            details: details.collect(),
            faults: faults.collect(),
            description: parts
                .description
                .as_ref()
                .map(|description| reader.text(description)),
            data: parts.data.as_ref(),
            credential: parts.credential,
            service: &self.service,
            time: Utc::now(),
            method: request.method.as_str(),
            path: request.uri.path(),
            request_id: request.id(),
            operation_id: request.operation_id(),
            translator: AssertUnwindSafe(reader),
        };
        (report, language)
    }
}
