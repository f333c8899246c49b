//! The command that repeats an extraction with another θ for one feature.

use laros::{Extract, Theta};
use laros_result::{Input, Record, printable};
use serde_json::Value;

/// Stands for the new θ. No path or label can hold it once it has been made printable.
const SLOT: &str = "\0";

/// The pieces of the command between which the new θ goes.
///
/// It is a shell command if the matrix came from a file, and a Python call otherwise.
pub fn with_other_theta(record: &Record, feature: usize) -> Vec<String> {
    let settings = &record.extraction.settings;
    // The last entry repeats, so the features after this one need an entry of their own.
    let length = settings.theta.len().max(feature + 2).min(settings.n_features);
    let given = |k: usize| settings.theta.get(k).or(settings.theta.last()).copied();
    let thetas: Vec<_> = (0..length).map(|k| given(k).filter(|_| k != feature)).collect();
    let command = match &record.input {
        Some(input) => {
            let out = format!(" --out feature{}-theta{SLOT}", feature + 1);
            shell(input, settings, known(record), &thetas) + &out
        }
        None => python(settings, known(record), &thetas),
    };
    command.split(SLOT).map(String::from).collect()
}

type Named = Vec<(&'static str, Value)>;

/// The files and the batches that were given. Batches from an array are left to the reader.
fn known(record: &Record) -> Named {
    let meaning = &record.meaning;
    let batch = meaning.batch.clone().or_else(|| record.has_batches().then(|| "batch".into()));
    let given = [
        ("column_data", meaning.column_data.clone()),
        ("row_sets", meaning.row_sets.clone()),
        ("batch", batch),
    ];
    given.into_iter().filter_map(|(name, text)| Some((name, printable(&text?).into()))).collect()
}

fn shell(input: &Input, settings: &Extract, known: Named, thetas: &[Option<Theta>]) -> String {
    let like_a_flag = input.path.starts_with('-') && input.path != "-";
    let path = format!("{}{}", if like_a_flag { "./" } else { "" }, input.path);
    let mut words = vec!["laros extract".into(), quoted(&path)];
    words.extend(input.flags().iter().map(|flag| quoted(flag)));
    words
        .extend(changed(settings).into_iter().chain(known).map(|(name, value)| flag(name, &value)));
    let thetas: Vec<_> =
        thetas.iter().map(|theta| theta.map_or(SLOT.into(), |t| t.to_string())).collect();
    format!("{} --theta {}", words.join(" "), thetas.join(","))
}

fn python(settings: &Extract, known: Named, thetas: &[Option<Theta>]) -> String {
    let keyword = |(name, value): (&str, Value)| match value {
        Value::Bool(set) => format!("{name}={}, ", if set { "True" } else { "False" }),
        other => format!("{name}={other}, "),
    };
    let entry = |theta: &Option<Theta>| match theta {
        None => SLOT.into(),
        Some(Theta::Auto) => "\"auto\"".into(),
        Some(Theta::Fixed(theta)) => theta.to_string(),
    };
    let keywords: String = changed(settings).into_iter().chain(known).map(keyword).collect();
    let thetas: Vec<_> = thetas.iter().map(entry).collect();
    format!("laros.extract(data, {keywords}theta=[{}])", thetas.join(", "))
}

fn flag(name: &str, value: &Value) -> String {
    let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), quoted);
    let name = name.replace('_', "-");
    match value {
        count if name == "n-features" => format!("-k {count}"),
        Value::Bool(set) => format!("--{}{name}", if *set { "" } else { "no-" }),
        Value::Array(items) => {
            format!("--{name}={}", items.iter().map(word).collect::<Vec<_>>().join(","))
        }
        single => format!("--{name}={}", word(single)),
    }
}

/// The settings other than θ that differ from their defaults, as `result.json` has them.
fn changed(settings: &Extract) -> Named {
    let json = |settings: &Extract| serde_json::to_value(settings).expect("settings are JSON");
    let given = json(settings);
    let defaults = json(&Extract::new());
    let differs = |name: &&str| *name != "theta" && given[name] != defaults[name];
    Extract::KEYS.iter().copied().filter(differs).map(|name| (name, given[name].clone())).collect()
}

/// One word for a POSIX shell, in quotes only if it needs them.
fn quoted(word: &str) -> String {
    let word = printable(word);
    let is_plain = |character: char| character.is_alphanumeric() || "_-./=,:+".contains(character);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
