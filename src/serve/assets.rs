//! The page's files, which are all in the program.

use std::sync::LazyLock;

use crate::report;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

/// The crate gives two `script` elements, of which plotly.js is the first.
static PLOTLY: LazyLock<String> = LazyLock::new(|| {
    let elements = plotly::Plot::offline_js_sources();
    let script = elements.split_once('>').and_then(|(_, rest)| rest.split_once("</script>"));
    script.unwrap_or_default().0.into()
});

macro_rules! modules {
    ($($name:literal),*) => { [$((concat!("/", $name, ".js"), include_str!(concat!("page/", $name, ".js")))),*] };
}

const MODULES: [(&str, &str); 11] =
    modules!["api", "book", "chart", "deal", "dom", "field", "form", "main", "models", "quote", "show"];

/// The media type and the text of the file at `path`.
pub fn find(path: &str) -> Option<(&'static str, &'static str)> {
    Some(match path {
        "/" => ("text/html; charset=utf-8", include_str!("page/index.html")),
        "/page.css" => (STYLE, include_str!("page/page.css")),
        "/tables.css" => (STYLE, report::STYLE),
        "/plotly.js" => (SCRIPT, &PLOTLY),
        _ => (SCRIPT, MODULES.iter().find(|module| module.0 == path)?.1),
    })
}
