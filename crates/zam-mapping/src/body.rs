//! Writes the body of a call, in the contract's encoding.

use bytes::Bytes;
use http::HeaderValue;
use zam_core::{BodyEncoding, Method};
use zam_wire::{Detail, FormField, RawJson, RunContract};

use super::file::{File, Multipart};
use super::style::{Members, Pairs, Why, is_null, max_body_bytes, members, refusal};

pub(super) struct BodyMapping {
    from: Option<String>,
    encoding: BodyEncoding,
    form_fields: Vec<FormField>,
    fixed: Members,
    content_type: Option<HeaderValue>,
    is_tool_arguments: bool,
}

impl BodyMapping {
    /// None if the call has no body.
    pub fn of(contract: &RunContract) -> Option<Self> {
        let encoding = contract.body_encoding.unwrap_or(BodyEncoding::Json);
        (contract.method != Method::Get && encoding != BodyEncoding::None).then(|| Self {
            from: contract.body_from.clone(),
            encoding,
            form_fields: contract.form_fields.clone().unwrap_or_default(),
            fixed: contract.fixed_input.as_ref().and_then(|fixed| members(fixed).ok()).unwrap_or_default(),
            content_type: contract.content_type.as_ref().and_then(|text| text.try_into().ok()),
            is_tool_arguments: contract.mcp_tool.is_some(),
        })
    }

    /// `rest` is the input less its parameters, if it has any. Gives the content type and the bytes.
    pub fn encode(&self, input: &RawJson, rest: Option<Members>) -> Result<Option<(HeaderValue, Bytes)>, Detail> {
        let value = match (&self.from, rest) {
            (Some(from), _) => members(input)?.swap_remove(from),
            (None, Some(rest)) => Some(object(&rest)?),
            (None, None) => Some(input.clone()),
        };
        let value = value.filter(|value| self.encoding == BodyEncoding::Json || !is_null(value));
        let encoded = self.with_fixed(value).and_then(|value| value.map(|value| self.write(value)).transpose());
        let within_body = |detail: Detail| match &self.from {
            Some(from) => Detail { path: refusal(from, "").path + &detail.path, ..detail },
            None => detail,
        };
        let with_own_type = |(usual, bytes)| (self.content_type.clone().unwrap_or(usual), bytes);
        Ok(encoded.map_err(within_body)?.map(with_own_type))
    }

    fn with_fixed(&self, value: Option<RawJson>) -> Result<Option<RawJson>, Detail> {
        if self.fixed.is_empty() && !self.is_tool_arguments {
            return Ok(value);
        }
        let mut properties = value.as_ref().map(members).transpose()?.unwrap_or_default();
        properties.retain(|name, _| !self.is_fixed(name));
        properties.extend(self.fixed.clone());
        object(&properties).map(Some)
    }

    /// Some JSON decoders ignore letter case, so `Model` could otherwise stand in for `model`.
    fn is_fixed(&self, name: &str) -> bool {
        let folded = |name: &str| name.to_uppercase().to_lowercase();
        !self.fixed.is_empty()
            && self.fixed.keys().any(|fixed| fixed.len() <= name.len() && folded(fixed) == folded(name))
    }

    fn write(&self, value: RawJson) -> Result<(HeaderValue, Bytes), Detail> {
        let refused = |message: &str| Detail { path: String::new(), message: message.to_owned() };
        let usual = HeaderValue::from_static;
        Ok(match self.encoding {
            BodyEncoding::Form => (usual("application/x-www-form-urlencoded"), self.form(&value)?.into()),
            BodyEncoding::Multipart => {
                let mut form = Multipart::new(&value);
                each_field(&value, |name, field| form.add(name, field))?;
                let content_type = format!("multipart/form-data; boundary={}", form.boundary).try_into();
                (content_type.map_err(|_| refused("this cannot be sent as a form"))?, form.finish().into())
            }
            BodyEncoding::Text => {
                let text = value.as_string().ok_or_else(|| refused("this is sent as text, so give a string"))?;
                (usual("text/plain; charset=utf-8"), text.into())
            }
            BodyEncoding::Binary => {
                let expected = r#"expected a file: {"filename", "contentType", "base64"}"#;
                let file = File::of(&value).ok_or_else(|| refused(expected))?;
                (file.content_type().map_err(refused)?, file.bytes().map_err(refused)?.into())
            }
            _ => (usual("application/json"), Bytes::from_owner(value)),
        })
    }

    fn form(&self, value: &RawJson) -> Result<String, Detail> {
        let mut form = Pairs { text: String::new(), max_bytes: max_body_bytes(value) };
        let check_key =
            |key: &str| if self.is_fixed(key) { Err("this object has a key that the seller sets") } else { Ok(()) };
        each_field(value, |name, field| match self.form_fields.iter().find(|styled| styled.name == name) {
            Some(styled) => form.add_styled(name, field, (styled.style, styled.explode), check_key),
            None => form.add_plain(name, field),
        })?;
        Ok(form.text.replace("%20", "+"))
    }
}

fn each_field(body: &RawJson, mut add: impl FnMut(&str, &RawJson) -> Result<(), Why>) -> Result<(), Detail> {
    let fields = members(body)?;
    let mut present = fields.iter().filter(|(_, field)| !is_null(field));
    present.try_for_each(|(name, field)| add(name, field).map_err(|why| refusal(name, why)))
}

fn object(properties: &Members) -> Result<RawJson, Detail> {
    RawJson::of(properties).map_err(|error| Detail { path: String::new(), message: error.to_string() })
}
