//! Writing that loses nothing.
//!
//! Every file is first written in full, under a temporary name in its own folder. Only when all of
//! them are on disk does any take its real name, so a full disk leaves an earlier result whole.
//! A file counts as ours by its content as well as its name: `force` replaces only those.
//!
//! Users have long kept a `scores.csv` of their own beside a result, often from `laros apply`. So
//! that file is ours only if it is what the `result.json` beside it gives, and is otherwise spared.
//! So is their own `associations.csv` or `enrichment.csv`, whose names were free in the first release.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::file::{File, check_writable, folder_of, or_current, rename, stage};
use crate::tables::{SCORES, TABLES, TESTS, is_header};
use crate::{Error, Record};

/// The tables that give way to a user's own, with what each holds.
const LATER_TABLES: [(&str, &str); 3] =
    [(SCORES, "scores"), (TESTS[0].0, "associations"), (TESTS[1].0, "sets")];

/// A folder in which a result may be written.
#[derive(Debug)]
pub struct OutputFolder {
    path: PathBuf,
    force: bool,
}

impl OutputFolder {
    /// Checks that a result can be written in `path`, and leaves no trace. Call it before the work.
    ///
    /// The folder need not exist. It may hold an earlier result only if `force` is set.
    pub fn claim(path: &Path, force: bool) -> Result<Self, Error> {
        let folder = Self { path: or_current(path).to_owned(), force };
        check_writable(&folder.path)?;
        folder.earlier_files().map(|_| folder)
    }

    /// What to tell the user if the folder has a table of their own that writing leaves alone.
    pub fn note(&self) -> Option<String> {
        let note = |(name, content)| {
            let path = self.path.join(name);
            (path.symlink_metadata().is_ok() && !is_our_later_table(&path)).then(|| {
                let path = path.display();
                format!("{path} is your own, so it is left alone and no {content} are written")
            })
        };
        let notes: Vec<_> = LATER_TABLES.into_iter().filter_map(note).collect();
        (!notes.is_empty()).then(|| notes.join("; "))
    }

    /// Writes all of `files` or none. A new `result.json` also clears away the rest of the old one.
    pub fn write(self, files: &[File]) -> Result<(), Error> {
        fs::create_dir_all(&self.path).map_err(Error::at(&self.path))?;
        let mut earlier = self.earlier_files()?;
        let mut staged = Vec::new();
        for File { name, bytes } in files {
            let path = self.path.join(name);
            let replaces = earlier.contains(&path);
            earlier.retain(|other| *other != path);
            if replaces || path.symlink_metadata().is_err() {
                staged.push((stage(&path, |out| out.write_all(bytes))?, path, replaces));
            } else if LATER_TABLES.iter().all(|table| table.0 != name)
                && !fs::read(&path).is_ok_and(|present| present == *bytes)
            {
                return Err(Error::Foreign { path });
            }
        }
        // With result.json last, its presence says that the others are there.
        staged.sort_by_key(|(_, path, _)| path.ends_with(Record::FILE_NAME));
        for (temporary, path, replaces) in staged {
            rename(temporary, &path, replaces)?;
        }
        if files.iter().any(|file| file.name == Record::FILE_NAME) {
            earlier.iter().try_for_each(|path| fs::remove_file(path).map_err(Error::at(path)))?;
        }
        Ok(())
    }

    /// The files of an earlier result, if all of them may be replaced.
    fn earlier_files(&self) -> Result<Vec<PathBuf>, Error> {
        if !self.path.exists() {
            return Ok(Vec::new());
        }
        let mut earlier = Vec::new();
        for entry in fs::read_dir(&self.path).map_err(Error::at(&self.path))? {
            let entry = entry.map_err(Error::at(&self.path))?;
            if entry.file_name().to_str().is_some_and(is_our_name) {
                earlier.push(entry.path());
            }
        }
        earlier.sort_by_key(|path| (!path.ends_with(Record::FILE_NAME), path.clone()));
        for path in &earlier {
            if !has_our_content(path).map_err(Error::at(path))? {
                return Err(Error::Foreign { path: path.clone() });
            }
        }
        let later = LATER_TABLES.iter().map(|table| self.path.join(table.0));
        earlier.extend(later.filter(|path| is_our_later_table(path)));
        match earlier.first() {
            Some(path) if !self.force => Err(Error::Exists { path: path.clone() }),
            _ => Ok(earlier),
        }
    }
}

/// A single file, named by the user, that may be written.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    force: bool,
}

impl OutputFile {
    /// Checks that `path` can be written, and leaves no trace. It may exist only if `force` is set,
    /// or it is the `scores.csv` of a result, which holds nothing that the result does not.
    pub fn claim(path: &Path, force: bool) -> Result<Self, Error> {
        let path = path.to_owned();
        let force = force || is_our_scores(&path);
        match path.symlink_metadata() {
            Ok(present) if !present.is_file() => Err(Error::Foreign { path }),
            Ok(_) if !force => Err(Error::Exists { path }),
            _ if path.to_string_lossy().ends_with(std::path::is_separator) => {
                Err(Error::Io { path, cause: io::ErrorKind::IsADirectory.into() })
            }
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::Io { path, cause }),
            _ => check_writable(folder_of(&path)).map(|()| Self { path, force }),
        }
    }

    /// Writes all of `bytes` or nothing.
    pub fn write(self, bytes: &[u8]) -> Result<(), Error> {
        self.write_with(|out| out.write_all(bytes))
    }

    pub(super) fn write_with(
        self,
        fill: impl FnOnce(&mut fs::File) -> io::Result<()>,
    ) -> Result<(), Error> {
        let folder = folder_of(&self.path);
        fs::create_dir_all(folder).map_err(Error::at(folder))?;
        rename(stage(&self.path, fill)?, &self.path, self.force)
    }
}

fn is_our_name(name: &str) -> bool {
    let picture = name.strip_prefix("feature-").and_then(|rest| rest.strip_suffix(".png"));
    [Record::FILE_NAME, "report.html", "contact-sheet.png"].contains(&name)
        || TABLES.iter().any(|table| table.0 == name)
        || picture.is_some_and(|number| number.parse::<usize>().is_ok())
}

fn is_our_later_table(path: &Path) -> bool {
    match path.ends_with(SCORES) {
        true => is_our_scores(path),
        false => has_our_content(path).unwrap_or(false),
    }
}

fn is_our_scores(path: &Path) -> bool {
    let Some(present) = path.symlink_metadata().ok().filter(fs::Metadata::is_file) else {
        return false;
    };
    let gives_it = |record: Record| {
        record.extraction.shape.1 as u64 <= present.len()
            && fs::read(path).is_ok_and(|bytes| bytes == record.scores_csv().as_bytes())
    };
    path.ends_with(SCORES) && Record::load(folder_of(path)).is_ok_and(gives_it)
}

/// Whether the file opens with one of our headers, or names its generator as JSON, HTML or PNG do.
fn has_our_content(path: &Path) -> io::Result<bool> {
    /// Enough to get past the palette of a PNG.
    const HEAD_BYTES: u64 = 1024;
    const MARKS: [&str; 3] =
        ["\"generator\": \"laros ", "\"generator\" content=\"laros ", "Software\0laros "];
    if !path.symlink_metadata()?.is_file() {
        return Ok(false);
    }
    let mut head = Vec::new();
    fs::File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    let head = String::from_utf8_lossy(&head);
    let first_line = head.trim_start_matches('\u{feff}').lines().next();
    Ok(MARKS.iter().any(|mark| head.contains(mark))
        || first_line.is_some_and(is_header)
        || (path.ends_with(Record::FILE_NAME) && Record::load(path).is_ok()))
}
