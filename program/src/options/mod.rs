//! The options of one command, by the names that the user types.

mod command;
mod values;

use crate::failure::{Failure, Result};
use crate::read::format::Format;
use clap::ArgMatches;
use std::path::{Path, PathBuf};

const READING_OPTIONS: [&str; 7] = ["separator", "decimal", "encoding", "header", "labels", "skip", "take"];

pub struct Options {
    pub command: String,
    matches: ArgMatches,
}

impl Options {
    /// Exits on `--help`, `--version` and a bad command line.
    pub fn from_command_line() -> Self {
        let (command, matches) = command::command().get_matches().remove_subcommand().expect("a command is required");
        Self { command, matches }
    }

    /// `None` also where this command has no such option.
    pub fn get<T: Clone + Send + Sync + 'static>(&self, name: &str) -> Option<T> {
        self.matches.try_get_one(name).ok().flatten().cloned()
    }

    /// An option that is required, or has a default.
    pub fn value<T: Clone + Send + Sync + 'static>(&self, name: &str) -> T {
        self.get(name).expect("the option is required or has a default")
    }

    pub fn all<T: Clone + Send + Sync + 'static>(&self, name: &str) -> Vec<T> {
        self.matches.try_get_many(name).ok().flatten().into_iter().flatten().cloned().collect()
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        self.all(name)
    }

    pub fn path(&self, name: &str) -> Option<PathBuf> {
        self.get(name)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name) == Some(true)
    }

    pub fn file(&self) -> PathBuf {
        self.value("file")
    }

    fn files(&self) -> Vec<PathBuf> {
        let paths = ["file", "variables", "observed", "targets"].into_iter().filter_map(|name| self.path(name));
        paths.chain(self.text("prior").map(PathBuf::from)).collect()
    }

    /// Refuses what would otherwise be passed over in silence.
    pub fn check_files(&self) -> Result<()> {
        let files = self.files();
        if files.iter().filter(|file| *file == Path::new("-")).count() > 1 {
            return Err(Failure::input("only one file can be standard input"));
        }
        for name in READING_OPTIONS {
            for value in self.list(name) {
                if let Some((file, _)) = value.rsplit_once('=')
                    && !files.contains(&PathBuf::from(file))
                {
                    return Err(Failure::input(format!("--{name} {value}: {file} is none of this command's files")));
                }
            }
        }
        Ok(())
    }

    /// The values of a reading option that are about this file.
    fn for_file<T>(&self, path: &Path, name: &str, parse: fn(&str) -> values::Parsed<T>) -> Result<Vec<T>> {
        let mut parsed = Vec::new();
        for given in self.list(name) {
            let (file, value) = match given.rsplit_once('=') {
                Some((file, value)) => (PathBuf::from(file), value),
                None => (self.file(), given.as_str()),
            };
            if file == path {
                parsed.push(parse(value).map_err(|expected| Failure::input(format!("--{name} {given}: {expected}")))?);
            }
        }
        Ok(parsed)
    }

    pub fn format(&self, path: &Path) -> Result<Format> {
        Ok(Format {
            encoding: self.for_file(path, "encoding", values::encoding)?.pop(),
            separator: self.for_file(path, "separator", values::separator)?.pop(),
            decimal: self.for_file(path, "decimal", values::decimal)?.pop(),
            header: self.for_file(path, "header", values::header)?.pop(),
            labels: self.for_file(path, "labels", values::side)?.pop(),
            skip: self.for_file(path, "skip", values::lines)?.into_iter().collect(),
            take: self.for_file(path, "take", values::lines)?.into_iter().collect(),
        })
    }
}
