//! Which source files and crates each file of a crate names, with re-exports followed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// A module's path from the crate's root, such as `robust/lanes`. The root is empty.
pub type Module = String;

#[derive(Default)]
struct Source {
    /// Every path that it names, as segments.
    paths: Vec<Vec<String>>,
    /// The names that it imports, each with its path. A glob has the name `*`.
    uses: Vec<(String, Vec<String>)>,
    defines: BTreeSet<String>,
}

impl Source {
    fn add_use(&mut self, mut prefix: Vec<String>, tree: &UseTree) {
        let (name, last) = match tree {
            UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.add_use(prefix, &path.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(prefix.clone(), tree));
            }
            UseTree::Name(name) => (name.ident.to_string(), Some(&name.ident)),
            UseTree::Rename(name) => (name.rename.to_string(), Some(&name.ident)),
            UseTree::Glob(_) => ("*".into(), None),
        };
        prefix.extend(last.filter(|last| *last != "self").map(ToString::to_string));
        self.paths.push(prefix.clone());
        self.uses.push((name, prefix));
    }
}

impl Visit<'_> for Source {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(module) if module.ident == "tests" => return,
            Item::Use(own) => self.add_use(Vec::new(), &own.tree),
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Type(syn::ItemType { ident, .. }) => {
                self.defines.insert(ident.to_string());
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    /// `pub(in path)` says who may use an item, and uses nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|own| own.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

pub struct Crate(BTreeMap<Module, Source>);

fn child(module: &str, name: &str) -> Module {
    format!("{module}/{name}").trim_start_matches('/').to_owned()
}

impl Crate {
    /// Reads a folder of sources, less their tests.
    pub fn read(folder: &str) -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.add(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), "");
        sources
    }

    fn add(&mut self, folder: &Path, module: &str) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            if name != "tests" && path.is_dir() {
                self.add(&path, &child(module, name));
            } else if name != "tests" && path.extension().is_some_and(|own| own == "rs") {
                let mut source = Source::default();
                source.visit_file(
                    &syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap(),
                );
                let is_root = ["mod", "lib", "main"].contains(&name);
                self.0.insert(if is_root { module.into() } else { child(module, name) }, source);
            }
        }
    }

    /// The module that defines what a path names, or the name that it begins with if that is not
    /// one of this crate's.
    fn resolve(&self, from: &str, path: &[String]) -> Result<Module, String> {
        let mut module = from.to_owned();
        for (at, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => module.truncate(module.rfind('/').unwrap_or(0)),
                _ if self.0.contains_key(&child(&module, name)) => module = child(&module, name),
                _ if at == 0 => return Err(name.clone()),
                _ => {
                    let offers = |path: &[String]| {
                        self.resolve(&module, path)
                            .is_ok_and(|own| self.0[&own].defines.contains(name))
                    };
                    let mut uses = self.0[&module].uses.iter();
                    let source =
                        uses.find(|(own, path)| own == name || (own == "*" && offers(path)));
                    return source.map_or(Ok(module.clone()), |own| self.resolve(&module, &own.1));
                }
            }
        }
        Ok(module)
    }

    /// The modules that name a path which has `first` in it and ends with `last`, or with a glob.
    pub fn naming(&self, first: &str, last: &str) -> Vec<&str> {
        let fits = |path: &Vec<String>| {
            path.iter().any(|name| name == first) && path.last().is_some_and(|name| name == last)
        };
        let names = |source: &Source| {
            let is_glob =
                |own: &(String, Vec<String>)| own.0 == "*" && own.1.iter().any(|it| it == first);
            source.paths.iter().any(fits) || source.uses.iter().any(is_glob)
        };
        self.0.iter().filter(|own| names(own.1)).map(|own| own.0.as_str()).collect()
    }

    /// Each module with the other modules that it names, and with the other names that begin a path.
    pub fn imports(&self) -> BTreeMap<&str, (BTreeSet<Module>, BTreeSet<String>)> {
        let each = self.0.iter().map(|(module, source)| {
            let resolved = || source.paths.iter().map(|path| self.resolve(module, path));
            let modules = resolved().flatten().filter(|other| other != module).collect();
            (module.as_str(), (modules, resolved().filter_map(Result::err).collect()))
        });
        each.collect()
    }
}
