//! The command that repeats an extraction with another θ for one feature.

use laros::{Extract, Negative, Theta};
use laros_result::{Input, Record, printable};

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
            shell(input, settings, &thetas) + &format!(" --out feature{}-theta{SLOT}", feature + 1)
        }
        None => python(settings, &thetas),
    };
    command.split(SLOT).map(String::from).collect()
}

fn shell(input: &Input, settings: &Extract, thetas: &[Option<Theta>]) -> String {
    let like_a_flag = input.path.starts_with('-') && input.path != "-";
    let path = format!("{}{}", if like_a_flag { "./" } else { "" }, input.path);
    let mut words = vec!["laros extract".into(), quoted(&path)];
    words.extend(input.flags().iter().map(|flag| quoted(flag)));
    for (name, value) in changed(settings) {
        words.push(match value {
            Setting::Number(count) if name == "n_features" => format!("-k {count}"),
            Setting::Flag => format!("--{name}"),
            Setting::Number(text) | Setting::Word(text) => {
                format!("--{}={text}", name.replace('_', "-"))
            }
            Setting::Words(words) => format!("--{name}={}", words.join(",")),
        });
    }
    let thetas: Vec<_> =
        thetas.iter().map(|theta| theta.map_or(SLOT.into(), |t| t.to_string())).collect();
    format!("{} --theta {}", words.join(" "), thetas.join(","))
}

fn python(settings: &Extract, thetas: &[Option<Theta>]) -> String {
    let keyword = |(name, value)| match value {
        Setting::Flag => format!("{name}=True, "),
        Setting::Number(number) => format!("{name}={number}, "),
        Setting::Word(word) => format!("{name}={word:?}, "),
        Setting::Words(words) => format!("{name}={words:?}, "),
    };
    let entry = |theta: &Option<Theta>| match theta {
        None => SLOT.into(),
        Some(Theta::Auto) => "\"auto\"".into(),
        Some(Theta::Fixed(theta)) => theta.to_string(),
    };
    let keywords: String = changed(settings).map(keyword).collect();
    let thetas: Vec<_> = thetas.iter().map(entry).collect();
    format!("laros.extract(data, {keywords}theta=[{}])", thetas.join(", "))
}

#[derive(PartialEq)]
enum Setting {
    Flag,
    Number(String),
    Word(String),
    Words(Vec<String>),
}

/// The settings other than θ that differ from their defaults.
fn changed(settings: &Extract) -> impl Iterator<Item = (&'static str, Setting)> {
    let all = |settings: &Extract| {
        let negative = match settings.negative {
            Negative::No => None,
            Negative::FromLargest => Some(Setting::Flag),
            Negative::From(maximum) => Some(Setting::Number(format!("{maximum:?}"))),
        };
        let steps = settings.prepare.iter().map(ToString::to_string).collect();
        [
            ("n_features", Some(Setting::Number(settings.n_features.to_string()))),
            ("prepare", Some(Setting::Words(steps))),
            ("negative", negative),
            ("remove", Some(Setting::Word(settings.remove.to_string()))),
            ("solver", Some(Setting::Word(settings.solver.to_string()))),
            ("theta_grid", Some(Setting::Word(settings.theta_grid.to_string()))),
            ("tol", Some(Setting::Number(format!("{:e}", settings.tol)))),
        ]
    };
    let differing = all(settings).into_iter().zip(all(&Extract::new())).filter(|(a, b)| a != b);
    differing.filter_map(|((name, value), _)| Some((name, value?)))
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
