//! Imports point one way. This reads every path in the library that starts at `crate` or `super`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The names from the crate's root down to a module or an item.
type Names = Vec<String>;

/// Which of one folder's files and folders import which.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// Each may import those before it.
const ROOMS: [&str; 9] = ["market", "terms", "grid", "fit", "claims", "read", "firm", "solve", "results"];

/// The code of each module under `folder`, without comments or tests.
fn read_modules(folder: &Path, module: &Names, modules: &mut BTreeMap<Names, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let names = match path.file_stem().unwrap().to_str().unwrap() {
            "bin" | "tests" | "page" => continue,
            "lib" | "mod" => module.clone(),
            name => [module.clone(), vec![name.into()]].concat(),
        };
        if path.is_dir() {
            read_modules(&path, &names, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let text = fs::read_to_string(path).unwrap();
            let lines = text.lines().take_while(|&line| line != "mod tests {");
            modules.insert(
                names,
                lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join(" "),
            );
        }
    }
}

/// The paths in the tree that `text` starts with, such as `super::{a::B, c}`, seen from `module`.
fn paths(text: &mut &str, mut module: Names) -> Vec<Names> {
    loop {
        if let Some(list) = text.strip_prefix('{') {
            let mut found = Vec::new();
            *text = list.trim_start();
            while !text.starts_with('}') {
                found.extend(paths(text, module.clone()));
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches([',', ' ']);
            }
            *text = &text[1..];
            return found;
        }
        let end = text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap();
        match &text[..end] {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            "self" | "" => {}
            name => module.push(name.into()),
        }
        *text = &text[end..];
        let Some(rest) = text.strip_prefix("::") else { return vec![module] };
        *text = rest;
    }
}

/// The paths that start in a module's code wherever a `marker` does, or just after one that ends in a space.
fn paths_at(marker: &str, module: &Names, code: &str) -> Vec<Names> {
    let skip = marker.rfind(' ').map_or(0, |space| space + 1);
    let starts = code.match_indices(marker).map(|(at, _)| at).filter(|&at| !code[..at].ends_with("::"));
    starts.flat_map(|at| paths(&mut &code[at + skip..], module.clone())).collect()
}

/// Each folder's graph. What a file takes from its own folder's `mod.rs` is in none, except that the crate's
/// root and `pricing` only pass names on, and those are traced to their homes.
fn graphs() -> BTreeMap<String, Graph> {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../src"), &Vec::new(), &mut modules);
    let halls = [vec![], vec!["pricing".to_owned()]].map(|hall| {
        let homes = paths_at("pub use ", &hall, &modules[&hall]);
        (hall, homes)
    });
    let mut graphs = BTreeMap::<String, Graph>::new();
    for (module, code) in &modules {
        for mut path in ["crate::", "super::"].into_iter().flat_map(|marker| paths_at(marker, module, code)) {
            for (hall, homes) in &halls {
                let name = path.strip_prefix(&**hall).and_then(<[String]>::first);
                path = homes.iter().find(|home| home.last() == name).cloned().unwrap_or(path);
            }
            let depth = module.iter().zip(&path).take_while(|(own, other)| own == other).count();
            if depth < module.len() && path.get(..=depth).is_some_and(|other| modules.contains_key(other)) {
                let graph = graphs.entry(module[..depth].join("/")).or_default();
                graph.entry(module[depth].clone()).or_default().insert(path[depth].clone());
            }
        }
    }
    graphs
}

/// What is left once all that imports nothing, or that nothing imports, has been taken away again and again.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.retain(|name, imports| {
            imports.retain(|import| before.contains_key(import));
            !imports.is_empty() && before.values().any(|imports| imports.contains(name))
        });
        if graph == before {
            return graph;
        }
    }
}

#[test]
fn the_rooms_of_pricing_import_one_way_over_the_deal_and_the_solver() {
    let graphs = graphs();
    let place = |room: &str| ROOMS.iter().position(|known| *known == room).expect("a known room");
    for (room, imports) in &graphs["pricing"] {
        assert!(imports.iter().all(|import| place(import) < place(room)), "{room} imports {imports:?}");
    }
    assert_eq!(graphs["pricing"].len(), ROOMS.len() - 1, "every room but the first imports another");
    for (module, below) in
        [("pricing", &["deal", "pde", "refine", "warning"][..]), ("deal", &["warning"]), ("pde", &[])]
    {
        let imports =
            graphs[""][module].iter().filter(|import| !["error", "roots"].contains(&import.as_str()));
        assert_eq!(imports.collect::<Vec<_>>(), below, "{module}");
    }
}

#[test]
fn error_control_reads_nothing_of_the_deal() {
    assert_eq!(graphs()[""]["refine"], BTreeSet::from(["error".to_owned()]));
}

#[test]
fn no_folder_has_a_circle() {
    let found = graphs().into_iter().map(|(folder, graph)| (folder, circles(graph)));
    let found: Vec<_> =
        found.filter(|(_, circles)| !circles.is_empty()).map(|found| format!("{found:?}")).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_circle_would_be_found() {
    let mut graph = graphs().remove("").unwrap();
    graph.entry("pde".into()).or_default().insert("pricing".into());
    assert_eq!(circles(graph).keys().collect::<Vec<_>>(), ["pde", "pricing"]);
}
