//! What every page's template knows of where it is served.

use url::Url;

use super::assets;
use crate::http::RequestContext;

pub(crate) struct Site {
    /// The path of the public URL, such as `/apis`, with no slash at its end. Every link starts with it.
    pub root: String,
    /// The path of this version's assets.
    pub assets: String,
}

impl Site {
    pub fn of(context: &RequestContext) -> Self {
        let path = Url::parse(context.public_url()).map(|url| url.path().trim_end_matches('/').to_owned());
        let root = path.unwrap_or_default();
        Self { assets: format!("{root}/assets/{}", assets::version()), root }
    }
}
