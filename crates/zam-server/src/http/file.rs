//! Serves a result as a download that no browser runs, whole or in part.

use std::ops::Range;

use actix_web::HttpResponse;
use actix_web::body::SizedStream;
use actix_web::http::StatusCode;
use actix_web::http::header::{
    self, Charset, ContentDisposition, DispositionParam, DispositionType, ExtendedValue, Header, HeaderValue,
};
use zam_core::{OrderId, limits, text};
use zam_market::{Error, ResultBody, ResultFile};
use zam_wire::ErrorCode;

use super::{HttpError, Reply, RequestContext};

pub(crate) async fn file_reply(context: &RequestContext, id: OrderId, file: ResultFile) -> Reply {
    let (length, mut reply) = (file.bytes, context.reply(StatusCode::OK));
    // Several ranges get the whole file, as RFC 9110 allows. A result never changes, so `If-Range` always holds.
    let range = match header::Range::parse(context.request()) {
        Ok(header::Range::Bytes(ranges)) if ranges.len() == 1 && length > 0 => {
            let Some((first, last)) = ranges.first().and_then(|range| range.to_satisfiable_range(length)) else {
                return not_satisfiable(length);
            };
            reply
                .status(StatusCode::PARTIAL_CONTENT)
                .insert_header((header::CONTENT_RANGE, format!("bytes {first}-{last}/{length}")));
            Range { start: first, end: last + 1 }
        }
        _ => 0..length,
    };
    reply
        .content_type(file.content_type.as_str())
        .insert_header(attachment(
            file.disposition.as_deref().and_then(file_name).unwrap_or_else(|| own_name(id, &file)),
        ))
        .insert_header((header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'"))
        .insert_header((header::ACCEPT_RANGES, "bytes"))
        .insert_header((header::ETAG, format!("\"{id}\"")));
    let bytes = range.end - range.start;
    Ok(match context.market().read_result(file, range).await? {
        ResultBody::Whole(body) => reply.body(body),
        ResultBody::Stream(body) => reply.body(SizedStream::new(bytes, body)),
    })
}

fn not_satisfiable(length: u64) -> Reply {
    let error = Error::new(ErrorCode::RangeNotSatisfiable, format!("The result has {length} bytes."));
    let mut response = HttpResponse::from_error(HttpError(error));
    let whole = HeaderValue::try_from(format!("bytes */{length}")).map_err(Error::internal)?;
    response.headers_mut().insert(header::CONTENT_RANGE, whole);
    Ok(response)
}

/// The seller's name for the file, without any folder.
fn file_name(disposition: &str) -> Option<String> {
    let parsed = ContentDisposition::from_raw(&HeaderValue::from_bytes(disposition.as_bytes()).ok()?).ok()?;
    let extended = parsed.get_filename_ext().and_then(|name| str::from_utf8(&name.value).ok());
    let name = extended.or(parsed.get_filename())?.rsplit(['/', '\\']).next()?.trim_start_matches(['.', ' ']);
    Some(text::excerpt(name, limits::NAME_CHARS)).filter(|name| !name.is_empty())
}

fn own_name(id: OrderId, file: &ResultFile) -> String {
    let essence = file.content_type.split(';').next().unwrap_or_default();
    let extension = match essence {
        "text/plain" => "txt",
        _ => essence.rsplit('/').next().filter(|subtype| subtype.len() <= 4).unwrap_or("bin"),
    };
    format!("{id}.{extension}")
}

fn attachment(name: String) -> ContentDisposition {
    let mut parameters = vec![DispositionParam::Filename(name.replace(|letter: char| !letter.is_ascii(), "_"))];
    if !name.is_ascii() {
        let charset = Charset::Ext("UTF-8".to_owned());
        parameters.push(DispositionParam::FilenameExt(ExtendedValue {
            charset,
            language_tag: None,
            value: name.into(),
        }));
    }
    ContentDisposition { disposition: DispositionType::Attachment, parameters }
}
