//! What several commands do with their flags.

use std::fs;
use std::path::Path;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use laros::{Extract, Negative, Solve, Solver, Step};
use laros_io::{Table, result::OutputFile};

use crate::exit::{Exit, Failure};
use crate::input::InputArgs;
use crate::terminal::Terminal;

/// Declares flags that each set the library's setting of the same name, and `set`, which does so.
///
/// `=> function` after a type converts the flag's value. The structs take no doc comment, which
/// would replace the command's own in the help.
macro_rules! setting_flags {
    (struct $name:ident for $($settings:ty),+ { $($fields:tt)* }) => {
        setting_flags!(@declare $name { $($fields)* });
        setting_flags!(@each $name [$($settings),+] { $($fields)* });
    };
    (@each $name:ident [$($settings:ty),+] $fields:tt) => {
        $(setting_flags!(@set $name $settings $fields);)+
    };
    (@declare $name:ident {
        $($(#[$attribute:meta])* $field:ident: $type:ty $(=> $convert:path)?,)*
    }) => {
        #[derive(clap::Args)]
        pub struct $name {
            $($(#[$attribute])* pub $field: $type,)*
        }
    };
    (@set $name:ident $settings:ty {
        $($(#[$attribute:meta])* $field:ident: $type:ty $(=> $convert:path)?,)*
    }) => {
        impl $crate::flags::Set<$settings> for $name {
            fn set(&self, mut settings: $settings) -> $settings {
                $(settings.$field = $($convert)?(self.$field.clone());)*
                settings
            }
        }
    };
}
pub(crate) use setting_flags;

pub trait Set<Settings> {
    fn set(&self, settings: Settings) -> Settings;
}

setting_flags! { struct Shared for Extract, Solve {
    /// Find the rows that are raised in some columns against the others, such as the
    /// markers of cell types, rather than what is large. Give it raw counts or intensities
    #[arg(long, verbatim_doc_comment)]
    contrast: bool,
    /// Steps that transform the matrix first, in order
    #[arg(long, value_name = "STEP,…", value_delimiter = ',')]
    #[arg(value_parser = named::<Step>(Step::NAMES))]
    prepare: Vec<Step>,
    /// Look for dark features, those of MAX − A, or with --contrast for lowered rows [default MAX: the largest entry]
    #[arg(long, value_name = "MAX", num_args = 0..=1, require_equals = true)]
    negative: Option<Option<f64>> => negative,
    /// The method: our own, or one of the paper's proximal point algorithms
    #[arg(long, default_value_t = Solver::Auto, value_parser = named::<Solver>(Solver::NAMES))]
    solver: Solver,
    /// The largest gap that counts as certified
    #[arg(long, value_name = "GAP", default_value_t = Extract::new().tol, allow_hyphen_values = true)]
    tol: f64,
    /// The number of threads, which changes no result [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}}

fn negative(flag: Option<Option<f64>>) -> Negative {
    match flag {
        None => Negative::No,
        Some(None) => Negative::FromLargest,
        Some(Some(maximum)) => Negative::From(maximum),
    }
}

impl Shared {
    /// Reads `input` on no more than the threads that were asked for, and says what was read.
    pub fn read(&self, input: &InputArgs, terminal: &Terminal) -> Result<Table, Failure> {
        terminal.stage("reading");
        let table = on_threads(self.threads, || input.read())?;
        terminal.describe(&table);
        Ok(table)
    }
}

/// Does `work` on so many threads, or on all if no number is given.
pub fn on_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> T {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
    match threads.and_then(pool) {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Parses one of the library's enums, and lets the help and the completions list its names.
pub fn named<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = laros::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// Claims a file for writing, unless it is one of the command's own `sources`.
pub fn claim_apart_from(
    path: &Path,
    sources: &[&Path],
    force: bool,
) -> Result<OutputFile, Failure> {
    let is_source = |real| sources.iter().flat_map(fs::canonicalize).any(|source| source == real);
    if fs::canonicalize(path).is_ok_and(is_source) {
        let message = format_args!("{} is an input; write the output elsewhere", path.display());
        return Err(Failure::new(Exit::BadUsage, message));
    }
    Ok(OutputFile::claim(path, force)?)
}
