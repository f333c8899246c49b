//! The released items of `laros-report` and `laros-cli`.

use std::ffi::OsString;
use std::fmt::Debug;

use laros::Data;
use laros_io::result::{Error, File, OutputFolder, Record};
use laros_report::Report;

fields!(Report { html: String, pictures: Vec<File> });

traits!(Report => Clone + Debug);

items! {
    Report::FILE_NAME => &str;
    Report::draw => fn(&Record, Option<&Data>) -> Result<Report, Error>;
    Report::into_files => fn(Report) -> Vec<File>;
    laros_report::save => fn(&Record, Option<&Data>, OutputFolder) -> Result<(), Error>;
    laros_report::summary_html => fn(&Record) -> String;
    laros_report::summary_text => fn(&Record) -> String;
    laros_cli::run => fn(Vec<OsString>) -> u8;
}
