//! MuData's `.h5mu`: an AnnData for each modality, and a frame of what is known about all cells.

use std::collections::HashMap;

use super::group::Group;
use super::{anndata, frame};
use crate::error::{Result, refuse};
use crate::found::Found;
use crate::wording::{list, quoted};
use crate::{Annotation, Axis, ReadOptions};

/// What people call the modality of gene expression, in any letter case.
const EXPRESSION: [&str; 4] = ["rna", "gex", "gene expression", "gene_expression"];

pub fn is_mudata(root: &Group) -> bool {
    let is_modality = |name: &String| {
        root.group(&format!("mod/{name}")).is_ok_and(|group| anndata::is_anndata(&group))
    };
    !root.has("X") && root.names_in("mod").iter().any(is_modality)
}

pub fn read(root: &Group, options: &ReadOptions) -> Result<Found> {
    let names = root.names_in("mod");
    let all = list(names.iter().map(|name| quoted(name)));
    let is_expression = |name: &&String| EXPRESSION.contains(&name.to_lowercase().as_str());
    let name = match (&options.modality, &names[..]) {
        (Some(name), _) if names.contains(name) => name,
        (Some(name), _) => refuse!("there is no modality {name:?}; there are {all}"),
        (None, [only]) => only,
        (None, _) => match names.iter().find(is_expression) {
            Some(name) => name,
            None => refuse!("there are several modalities: {all}; choose one with --modality"),
        },
    };
    let place = format!("modality {}", quoted(name));
    let modality = root.group(&format!("mod/{name}"))?;
    let mut found = anndata::read(&modality, options).map_err(|fault| fault.at(&place))?;
    if options.modality.is_none() && names.len() > 1 {
        let others = list(names.iter().filter(|&other| other != name).map(|other| quoted(other)));
        found.notes.push(format!("read the {place}; --modality can choose {others}"));
    }
    for shared in shared_annotations(root, &found.columns).unwrap_or_default() {
        // The shared frame repeats each modality's columns, as `rna:leiden`.
        let own_name = shared.name.strip_prefix(&format!("{name}:")).unwrap_or(&shared.name);
        if found.columns.annotations.iter().all(|own| own.name != own_name) {
            found.columns.annotations.push(shared);
        }
    }
    Ok(found.described(format!("MuData {place}")).honouring(&["modality"]))
}

/// The shared frame's annotations for the `cells` of one modality, which may be only some of all.
fn shared_annotations(root: &Group, cells: &Axis) -> Option<Vec<Annotation>> {
    let obs = root.group("obs").ok()?;
    let index = frame::index_name(&obs).ok()?;
    let index = obs.dataset(&index).or_else(|_| obs.dataset(&format!("{index}/values"))).ok()?;
    let all = frame::read(root, "obs", index.count()).ok()?;
    if all.labels == cells.labels {
        return Some(all.annotations);
    }
    let labels = all.labels.as_ref()?;
    let places: HashMap<&String, usize> = labels.iter().zip(0..).collect();
    let lines = cells.labels.as_ref()?.iter().map(|label| places.get(label).copied());
    let lines: Vec<usize> = lines.collect::<Option<_>>()?;
    (places.len() == labels.len()).then(|| all.select(&lines).annotations)
}
