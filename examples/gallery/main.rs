//! Draws every picture of `docs/gallery.md`: `cargo run --example gallery [FOLDER]`.

mod albul;
mod chemmanur;
mod deals;
mod lewis;
mod lyandres;
mod nyborg;

use std::path::PathBuf;

use convertible::Result;
use convertible::plot::Figure;

/// Figures, each with the name of its file.
type Pictures = Result<Vec<(&'static str, Figure)>>;

fn main() -> Result<()> {
    let images = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/images");
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or(images.into()));
    std::fs::create_dir_all(&folder)?;
    let sources = [
        deals::pictures,
        nyborg::pictures,
        lewis::pictures,
        albul::pictures,
        lyandres::pictures,
        chemmanur::pictures,
    ];
    for pictures in sources {
        for (name, figure) in pictures()? {
            let file = folder.join(name).with_extension("png");
            figure.save(&file)?;
            println!("wrote {}", file.display());
        }
    }
    Ok(())
}
