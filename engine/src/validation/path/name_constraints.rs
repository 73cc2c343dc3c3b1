//! Whether a CA's name constraints allow a certificate (RFC 5280 sections 4.2.1.10 and 6.1.3).

use std::fmt;

use super::subtree::{Containment, containment};
use crate::pki::{Certificate, GeneralName, Subtree};
use crate::report::Quoted;

/// What is left for comparing names with subtrees in one search for a path, in bytes compared.
pub(super) struct ComparisonBudget(usize);

pub(crate) enum NameFailure {
    NotPermitted(DescribedName),
    Excluded(DescribedName),
    /// The name, or a constraint of its form, cannot be evaluated.
    Incomparable(DescribedName),
    Unreadable,
    TooMany,
}

/// A name, for a message.
pub(crate) struct DescribedName {
    form: &'static str,
    text: Option<String>,
}

/// Every name of `subject` must be outside all the excluded subtrees, and inside one of the
/// permitted subtrees of its form if there are any. Checking that for each CA in turn comes to the
/// same as the standard's intersections and unions.
pub(super) fn check(
    issuer: &Certificate,
    subject: &Certificate,
    budget: &mut ComparisonBudget,
) -> Result<(), NameFailure> {
    let constraints = &issuer.extensions.name_constraints;
    let permitted = constraints.permitted();
    let excluded = constraints.excluded();
    let names = (subject.subject_names()).map_err(|_| NameFailure::Unreadable)?;
    for name in names {
        match closest(name, &excluded, budget)? {
            None | Some(Containment::Outside) => {}
            Some(Containment::Unknown) => return Err(NameFailure::Incomparable(name.into())),
            Some(Containment::Partly | Containment::Inside) => {
                return Err(NameFailure::Excluded(name.into()));
            }
        }
        match closest(name, &permitted, budget)? {
            None | Some(Containment::Inside) => {}
            Some(Containment::Unknown) => return Err(NameFailure::Incomparable(name.into())),
            Some(Containment::Partly | Containment::Outside) => {
                return Err(NameFailure::NotPermitted(name.into()));
            }
        }
    }
    Ok(())
}

/// The nearest that `name` comes to being inside one of `subtrees`. `None` if none has its form.
fn closest(
    name: GeneralName<'_>,
    subtrees: &[Subtree<'_>],
    budget: &mut ComparisonBudget,
) -> Result<Option<Containment>, NameFailure> {
    let mut closest = None;
    for &subtree in subtrees {
        budget.spend(name, subtree.base)?;
        if subtree.base.form() == name.form() {
            closest = closest.max(Some(containment(name, subtree)));
        }
    }
    Ok(closest)
}

impl ComparisonBudget {
    /// The work is the product of the names and the subtrees, and a constrained CA chooses the
    /// names. This allows a thousand subtrees against a hundred names of usual length, where real
    /// CAs have a few dozen and real signers a few.
    const BYTES: usize = 8 << 20;

    fn spend(&mut self, name: GeneralName<'_>, base: GeneralName<'_>) -> Result<(), NameFailure> {
        let cost = 1 + name.content().len() + base.content().len();
        self.0 = self.0.checked_sub(cost).ok_or(NameFailure::TooMany)?;
        Ok(())
    }
}

impl Default for ComparisonBudget {
    fn default() -> ComparisonBudget {
        ComparisonBudget(ComparisonBudget::BYTES)
    }
}

impl From<GeneralName<'_>> for DescribedName {
    fn from(name: GeneralName<'_>) -> DescribedName {
        let text = match name {
            GeneralName::Rfc822(text) | GeneralName::Dns(text) | GeneralName::Uri(text) => {
                Some(String::from_utf8_lossy(text).into_owned())
            }
            GeneralName::Directory(name) => Some(name.label()),
            GeneralName::IpAddress(_) | GeneralName::Other(_) => None,
        };
        let form = name.form_name();
        DescribedName { form, text }
    }
}

impl fmt::Display for DescribedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.text {
            Some(text) => write!(f, "its {} {}", self.form, Quoted(text)),
            None => write!(f, "its {}", self.form),
        }
    }
}

impl fmt::Display for NameFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotPermitted(name) => write!(f, "{name} is not among those permitted"),
            Self::Excluded(name) => write!(f, "{name} is excluded"),
            Self::Incomparable(name) => write!(f, "{name} cannot be compared with them"),
            Self::Unreadable => f.write_str("its names cannot be read"),
            Self::TooMany => f.write_str("there are too many names to compare"),
        }
    }
}
