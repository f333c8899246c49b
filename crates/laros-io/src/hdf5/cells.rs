//! Single-cell files: AnnData's `.h5ad` and Cell Ranger's `.h5`. Genes become rows.

use hdf5_pure::{AttrValue, CompoundMember, Dataset, Datatype, Group};

use super::arrays::Stored;
use super::{check_names, indices_of, shape_of, strings_of};
use crate::error::{Fault, Result, refuse};
use crate::found::Found;
use crate::wording::{list, quoted};
use crate::{ReadOptions, tenx};

pub fn is_anndata(root: &Group) -> bool {
    ["obs", "var"].iter().all(|name| root.group(name).is_ok())
        || ["obs", "var"].iter().all(|name| root.dataset(name).is_ok()) && has(root, "X")
}

pub fn read_anndata(root: &Group, options: &ReadOptions) -> Result<Found> {
    let mut layers = match root.group("layers") {
        Ok(layers) => [layers.datasets()?, layers.groups()?].concat(),
        Err(_) => Vec::new(),
    };
    layers.sort();
    let is_stored_layer = |name: &str| layers.iter().any(|layer| layer == name);
    let has_raw = root.group("raw").is_ok_and(|raw| has(&raw, "X")) && !is_stored_layer("raw");
    let others =
        list(layers.iter().map(String::as_str).chain(has_raw.then_some("raw")).map(quoted));

    // The group that holds the matrix, its name there, and the group whose `var` names its genes.
    let (parent, name, owner) = match options.layer.as_deref() {
        Some(layer) if is_stored_layer(layer) => (root.group("layers")?, layer, root.clone()),
        Some("raw") if has_raw => (root.group("raw")?, "X", root.group("raw")?),
        None | Some("X") if has(root, "X") => (root.clone(), "X", root.clone()),
        None | Some("X") if others.is_empty() => refuse!("the AnnData file holds no matrix"),
        None | Some("X") => refuse!("there is no X; choose one of {others} with --layer"),
        Some(layer) if others.is_empty() => refuse!("there is no layer {layer:?}, only X"),
        Some(layer) => refuse!("there is no layer {layer:?}; there are {others}"),
    };
    let place = options.layer.as_ref().map_or("X".into(), |layer| format!("layer {layer:?}"));
    let mut found = matrix(&parent, name, options).map_err(|fault| fault.at(&place))?;
    found.data = found.data.transposed();
    let mut found = found.labelled(index(&owner, "var")?, index(root, "obs")?)?;

    if found.rows.labels.is_none() {
        found
            .notes
            .push("the names are in an old form and were not read; save the file again".into());
    }
    if options.layer.is_none() && !others.is_empty() {
        found.notes.push(format!("read X; --layer can choose {others}"));
    }
    Ok(found.described(format!("AnnData {place}, genes as rows")).honouring(&["layer"]))
}

fn has(group: &Group, name: &str) -> bool {
    group.dataset(name).is_ok() || group.group(name).is_ok()
}

fn matrix(parent: &Group, name: &str, options: &ReadOptions) -> Result<Found> {
    let stored = match parent.dataset(name) {
        Ok(dataset) => Some((Stored::Dense(dataset.clone().into()), shape_of(&dataset)?)),
        Err(_) => Stored::sparse(&parent.group(name)?)?,
    };
    match stored {
        Some((stored, shape)) if shape.len() == 2 => stored.read(&shape, options),
        _ => refuse!("this is neither a dense matrix nor one in CSR or CSC form"),
    }
}

/// The index of a data frame, which is the column that its attribute `_index` names.
fn index(owner: &Group, frame: &str) -> Result<Option<Vec<String>>> {
    let Ok(group) = owner.group(frame) else {
        return owner.dataset(frame).map_or(Ok(None), |records| first_field(&records));
    };
    let attributes = group.attrs()?;
    let name = attributes.get("_index").and_then(AttrValue::as_str).unwrap_or("_index");
    column(&group, name, true).map(Some).map_err(|fault| fault.at(format_args!("names in {frame}")))
}

/// Before anndata 0.7, a data frame was an array of records with the index as its first field.
fn first_field(records: &Dataset) -> Result<Option<Vec<String>>> {
    let Datatype::Compound { size: width @ 1.., members } = records.datatype()? else {
        return Ok(None);
    };
    let Some(CompoundMember { byte_offset: 0, datatype: Datatype::String { size, .. }, .. }) =
        members.first()
    else {
        return Ok(None);
    };
    let name = |record: &[u8]| {
        let name = record.iter().take(*size as usize).take_while(|&&byte| byte != 0);
        String::from_utf8_lossy(&name.copied().collect::<Vec<u8>>()).into_owned()
    };
    check_names(records)?;
    Ok(Some(records.read_raw()?.chunks_exact(width as usize).map(name).collect()))
}

fn column(frame: &Group, name: &str, may_be_categorical: bool) -> Result<Vec<String>> {
    if let Ok(dataset) = frame.dataset(name) {
        return strings_of(&dataset).or_else(|fault| match indices_of::<i64>(&dataset) {
            Ok(numbers) => Ok(numbers.iter().map(i64::to_string).collect()),
            Err(_) => Err(fault),
        });
    }
    let group = frame.group(name)?;
    let Some(codes) = group.dataset("codes").ok().filter(|_| may_be_categorical) else {
        return strings_of(&group.dataset("values")?);
    };
    let categories = column(&group, "categories", false)?;
    let name = |code: i64| match usize::try_from(code) {
        Ok(code) => {
            categories.get(code).cloned().ok_or_else(|| Fault::new("a category is missing"))
        }
        Err(_) => Ok(String::new()),
    };
    indices_of(&codes)?.into_iter().map(name).collect()
}

/// Names the genes and cells of a 10x matrix. Cell Ranger 3 moved the genes into `features`.
pub fn label_tenx(found: Found, group: &Group, options: &ReadOptions) -> Result<Found> {
    let column = tenx::name_column(options)?;
    let genes = match group.group("features") {
        Ok(features) => features.dataset(["id", "name"][column])?,
        Err(_) => group.dataset(["genes", "gene_names"][column])?,
    };
    let cells = strings_of(&group.dataset("barcodes")?)?;
    let found = found.labelled(Some(strings_of(&genes)?), Some(cells))?;
    Ok(found.described("genes as rows").honouring(&["name_column"]))
}
