//! AnnData's `.h5ad`, and each modality of a MuData file. Genes become rows.

use super::group::Group;
use super::stored::Stored;
use super::{column, frame};
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::wording::{list, quoted};
use crate::{ReadOptions, features};

/// The paths of the raw matrix and of its genes: since anndata 0.7, and before.
const RAW: [(&str, &str); 2] = [("raw/X", "raw/var"), ("raw.X", "raw.var")];

pub fn is_anndata(root: &Group) -> bool {
    ["obs", "var"].iter().all(|name| root.group(name).is_ok())
        || ["obs", "var", "X"].iter().all(|name| root.has(name))
}

pub fn read(root: &Group, options: &ReadOptions) -> Result<Found> {
    let mut layers: Vec<Layer> = Layer::all_in(root);
    let raw = RAW.into_iter().find(|(path, _)| root.has(path));
    if let Some((path, genes)) = raw.filter(|_| layers.iter().all(|layer| layer.name != "raw")) {
        layers.push(Layer { name: "raw".into(), path: path.into(), genes });
    }
    // Where there is no X, anndata leaves it out or stores a dataset of nothing.
    let has_main = root.dataset("X").map_or_else(|_| root.has("X"), |it| it.shape() != [0]);
    let main = has_main.then(|| Layer { name: "X".into(), path: "X".into(), genes: "var" });
    let (layer, place, note) = Layer::choose(main, layers, options)?;

    let mut found = matrix(root, &layer.path).map_err(|fault| fault.at(&place))?;
    found.data = found.data.transposed();
    let (genes, cells) = found.data.shape();
    for (axis, path, length) in
        [(&mut found.rows, layer.genes, genes), (&mut found.columns, "obs", cells)]
    {
        *axis = frame::read(root, path, length)?;
        // Stored results may have these codes as their names.
        match frame::coded_index(root, path) {
            Some(codes) if options.as_is => axis.labels = Some(column::names(&codes, length)?),
            Some(_) => found.notes.push(format!("the index of {path} is coded, and was decoded")),
            None => {}
        }
    }
    if found.rows.labels.is_none() {
        let note = "the names are in an old form and were not read; save the file again";
        found.notes.push(note.into());
    }
    found.notes.extend(note);
    let found = features::choose(found, "feature_types", features::Usually::All, options)?;
    Ok(found.described(format!("{place}, genes as rows")).honouring(&["layer"]))
}

fn matrix(root: &Group, path: &str) -> Result<Found> {
    let stored = match root.dataset(path) {
        Ok(dataset) => Some(Stored::dense(dataset, false)),
        Err(_) => Stored::sparse(&root.group(path)?)?,
    };
    match stored {
        Some(stored) if stored.shape.len() == 2 => stored.read(),
        _ => refuse!("this is neither a dense matrix nor one in CSR or CSC form"),
    }
}

/// One of the matrices that describe the same cells.
pub struct Layer {
    pub name: String,
    pub path: String,
    /// The path of what is known about its genes.
    pub genes: &'static str,
}

impl Layer {
    pub fn all_in(root: &Group) -> Vec<Self> {
        let layer = |name| Self { path: format!("layers/{name}"), name, genes: "var" };
        root.names_in("layers").into_iter().map(layer).collect()
    }

    /// The layer that `options` name or else `main`, what to call it, and a note on any others.
    pub fn choose(
        main: Option<Self>,
        mut layers: Vec<Self>,
        options: &ReadOptions,
    ) -> Result<(Self, String, Option<String>)> {
        let others = list(layers.iter().map(|layer| quoted(&layer.name)));
        let wanted = options.layer.as_deref();
        if let Some(at) = layers.iter().position(|layer| Some(layer.name.as_str()) == wanted) {
            let place = format!("layer {:?}", layers[at].name);
            return Ok((layers.swap_remove(at), place, None));
        }
        match (main, wanted.filter(|&name| name != "X")) {
            (Some(main), None) => {
                let note = (wanted.is_none() && !layers.is_empty())
                    .then(|| format!("read {}; --layer can choose {others}", main.name));
                let place = main.name.clone();
                Ok((main, place, note))
            }
            (None, _) if layers.is_empty() => refuse!("the file holds no matrix"),
            (None, None) => refuse!("there is no X; choose one of {others} with --layer"),
            (Some(main), Some(name)) if layers.is_empty() => {
                refuse!("there is no layer {name:?}, only {}", main.name)
            }
            (_, Some(name)) => refuse!("there is no layer {name:?}; there are {others}"),
        }
    }
}
