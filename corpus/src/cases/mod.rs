//! Containers whose verdict is known by construction: sound ones of every kind, and ones with a
//! single fault.

mod algorithms;
mod asic_e;
mod asic_s;
mod cms;
mod crls;
mod csig;
mod ddoc;
mod edit;
mod paths;
mod signers;
mod statuses;
mod timestamps;
mod unsigned_evidence;
mod xades;
mod xmldsig;

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::Pki;

/// A container, and what a verifier that trusts [`Pki::trust_pem`] must say of it at
/// [`VALIDATION_TIME`](crate::VALIDATION_TIME).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// A unique name, fit for a file. If there is a code, the name starts with it.
    pub name: String,
    /// What follows the name and a dot in the file's name, such as `ddoc` or `bin.p7s`.
    pub extension: &'static str,
    /// The container.
    pub bytes: Vec<u8>,
    /// The names and bytes of the detached files that belong beside it. No two cases use the same
    /// name.
    pub beside: Vec<(String, Vec<u8>)>,
    /// The verdict.
    pub verdict: &'static str,
    /// The only error to be found or, if the verdict is `valid`, a warning that must be among the
    /// findings.
    pub code: Option<&'static str>,
    /// Further errors that the same fault cannot but cause.
    pub other_errors: &'static [&'static str],
}

/// Every case.
pub fn cases(pki: &Pki) -> Vec<Case> {
    let mut catalogue = Catalogue {
        pki,
        cases: Vec::new(),
    };
    ddoc::add(&mut catalogue);
    xmldsig::add(&mut catalogue);
    cms::add(&mut catalogue);
    signers::add(&mut catalogue);
    paths::add(&mut catalogue);
    crls::add(&mut catalogue);
    statuses::add(&mut catalogue);
    timestamps::add(&mut catalogue);
    algorithms::add(&mut catalogue);
    unsigned_evidence::add(&mut catalogue);
    asic_e::add(&mut catalogue);
    xades::add(&mut catalogue);
    asic_s::add(&mut catalogue);
    csig::add(&mut catalogue);
    catalogue.cases
}

impl Case {
    /// The name of the container's file.
    pub fn file_name(&self) -> String {
        format!("{}.{}", self.name, self.extension)
    }

    /// Writes the container and its detached files into `folder`, and returns the container's path.
    pub fn write_to(&self, folder: &Path) -> io::Result<PathBuf> {
        for (name, bytes) in &self.beside {
            fs::write(folder.join(name), bytes)?;
        }
        let path = folder.join(self.file_name());
        fs::write(&path, &self.bytes)?;
        Ok(path)
    }

    /// Puts `bytes` beside the container as `<name>.bin`, where a detached signature or a token has
    /// its data.
    fn put_data_beside(&mut self, bytes: &[u8]) {
        let name = format!("{}.bin", self.name);
        self.beside.push((name, bytes.to_vec()));
    }

    /// Changes the container after signing.
    fn edit(&mut self, edit: impl FnOnce(&str) -> String) {
        self.edit_into_bytes(|xml| edit(xml).into_bytes());
    }

    /// Changes the container after signing, into bytes that need not be UTF-8.
    fn edit_into_bytes(&mut self, edit: impl FnOnce(&str) -> Vec<u8>) {
        let edited = edit(str::from_utf8(&self.bytes).expect("containers are generated in UTF-8"));
        assert!(
            edited != self.bytes,
            "the edit of {} changes nothing",
            self.name
        );
        self.bytes = edited;
    }
}

/// A verdict, and the code that causes or accompanies it.
#[derive(Clone, Copy)]
enum Expect {
    Valid,
    Unsigned,
    Warning(&'static str),
    Invalid(&'static str),
    Indeterminate(&'static str),
    Unreadable(&'static str),
}

/// The cases so far. Each format's module gives it a method that adds a case of that format.
struct Catalogue<'a> {
    pki: &'a Pki,
    cases: Vec<Case>,
}

impl Catalogue<'_> {
    fn add_bytes(
        &mut self,
        expect: Expect,
        label: &str,
        extension: &'static str,
        bytes: Vec<u8>,
    ) -> &mut Case {
        let (verdict, code) = match expect {
            Expect::Valid => ("valid", None),
            Expect::Unsigned => ("unsigned", None),
            Expect::Warning(code) => ("valid", Some(code)),
            Expect::Invalid(code) => ("invalid", Some(code)),
            Expect::Indeterminate(code) => ("indeterminate", Some(code)),
            Expect::Unreadable(code) => ("unreadable", Some(code)),
        };
        let name = format!("{}_{label}", code.unwrap_or(verdict));
        self.cases.push(Case {
            name,
            extension,
            bytes,
            beside: Vec::new(),
            verdict,
            code,
            other_errors: &[],
        });
        self.cases.last_mut().expect("one was just added")
    }
}

const DOCUMENT: &[u8] = b"The undersigned agree that this document is a test, \
    and that it binds nobody to anything.\n";
const OTHER_DOCUMENT: &[u8] = b"The undersigned agree to something else altogether.\n";

/// A copy of `sound` with one change.
fn varied<T: Clone>(sound: &T, change: impl FnOnce(&mut T)) -> T {
    let mut copy = sound.clone();
    change(&mut copy);
    copy
}
