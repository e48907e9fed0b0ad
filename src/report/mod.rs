//! One deal as a page of HTML, which has no script and needs no other file.

pub(crate) mod view;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;

use self::view::{Panel, SCENARIOS, View};
use crate::book::Scenario;
use crate::tables::{Table, printable, terms, valuation};
use crate::{Deal, Error, Result, Settings};

/// The look of figures and tables, which the calculator shares.
pub(crate) const STYLE: &str = include_str!("tables.css");

impl Deal {
    /// A page of HTML for a colleague, with the deal's terms, its price and greeks, its outcomes, buckets and scenarios,
    /// and its pictures. It is one file, which works offline and prints on A4 or Letter.
    ///
    /// ```
    /// use convertible::{Deal, Settings};
    ///
    /// let page = Deal::example("soft-call")?.with_name("Acme <2031>").report(&Settings::new())?;
    /// assert!(page.contains("<h1>Acme &lt;2031&gt;</h1>"));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Deal::price_with`]. A picture or a table that the deal cannot have is replaced by the reason.
    pub fn report(&self, settings: &Settings) -> Result<String> {
        let settings = &settings.clone().price_alone();
        let priced = self.price_with(&settings.clone().greeks(true))?;
        let scenarios = Scenario::list_from_document(&SCENARIOS.parse()?)?;
        let panels = View::ALL.par_iter().map(|&view| match view.of(self, &scenarios, settings) {
            Ok(own) => panel(&own),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => Ok(html! { section { h2 { (format!("{view:?}")) } (notes([error.to_string()])) } }),
        });
        let panels: Vec<Markup> = panels.collect::<Result<_>>()?;
        let sections = valuation::sections(self, &priced);
        let name =
            printable(self.name().filter(|name| !name.trim().is_empty()).unwrap_or("A convertible bond"));
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    title { (name) }
                    style { (PreEscaped(STYLE)) (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    header {
                        h1 { (name) }
                        p {
                            "Valued"
                            @if let Some(date) = self.valuation_date() { " on " (date) }
                            " with convertible " (env!("CARGO_PKG_VERSION")) ". A point is 1% of face."
                        }
                    }
                    dl.headline {
                        @for row in valuation::headline(&sections) {
                            div { dt { (row[0]) } dd { b { (row[1]) } small { (row[2]) } } }
                        }
                    }
                    (notes(priced.warnings.iter().map(ToString::to_string)))
                    section.figures { h2 { "Valuation" } div.columns { @for own in &sections { (table(own)) } } }
                    section.terms { h2 { "Terms and market" } @for own in &terms::terms(self)? { (table(own)) } }
                    @for panel in panels { (panel) }
                }
            }
        };
        Ok(page.into_string())
    }
}

fn panel(panel: &Panel) -> Result<Markup> {
    Ok(html! {
        section.view {
            // A figure escapes its own text.
            @if let Some(figure) = &panel.figure { figure { (PreEscaped(figure.to_svg()?)) } }
            @if let Some(own) = &panel.table { (table(own)) }
            (notes(panel.notes.iter().cloned()))
        }
    })
}

fn notes(sentences: impl IntoIterator<Item = String>) -> Markup {
    html! { @for sentence in sentences { p.note { (printable(sentence)) } } }
}

fn table(table: &Table) -> Markup {
    let side = |column: usize| (table.alignment.as_bytes().get(column) == Some(&b'>')).then_some("number");
    html! {
        table {
            caption { (table.title) }
            @if !table.headings.is_empty() {
                thead { tr { @for (column, name) in table.headings.iter().enumerate() { th class=[side(column)] { (name) } } } }
            }
            tbody {
                @for row in &table.rows {
                    tr { @for (column, cell) in row.iter().enumerate() { td class=[side(column)] { (cell) } } }
                }
            }
        }
    }
}
