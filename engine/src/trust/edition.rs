//! Which edition of which trusted list a file is (ETSI TS 119 612 section 5.3).

use std::fmt;

use super::list::{malformed, name, read_value};
use crate::report::{Finding, Quoted, Timestamp};
use crate::xml::Reader;

/// What a trusted list says about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListEdition {
    /// Its `SchemeTerritory` in capitals, such as `EE`, if it has one.
    pub territory: Option<String>,
    /// Its `TSLSequenceNumber`.
    pub sequence_number: u64,
    /// When it was issued.
    pub issued: Timestamp,
    /// When the next edition was due. A closed list has none.
    pub next_update: Option<Timestamp>,
    is_list_of_lists: bool,
}

impl ListEdition {
    /// The last time that it speaks for. Section 5.3.15: a closed list is no longer kept up, so it
    /// knows of nothing after its own issue.
    pub fn speaks_until(&self) -> Timestamp {
        self.next_update.unwrap_or(self.issued)
    }

    /// Whether both are editions of one list. The signer and the operator do not tell, as both
    /// change over the years. A list of lists is numbered apart from its territory's own list.
    pub(super) fn is_of_same_list(&self, other: &ListEdition) -> bool {
        self.territory == other.territory && self.is_list_of_lists == other.is_list_of_lists
    }

    /// Section 5.3.2: each edition has a higher number. Test lists are issued again under the old.
    pub(super) fn age_rank(&self) -> (u64, Timestamp) {
        (self.sequence_number, self.issued)
    }

    /// Reads a SchemeInformation. Its pointers to other lists have territories and types too, so
    /// only its own children count.
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<ListEdition, Finding> {
        let mut territory = None;
        let mut sequence_number = None;
        let mut issued = None;
        let mut next_update = None;
        let mut list_type = String::new();
        while reader.next_child()? {
            match name(reader) {
                "TSLSequenceNumber" => sequence_number = read_value(reader)?.parse().ok(),
                "TSLType" => list_type = read_value(reader)?,
                "SchemeTerritory" => territory = Some(read_value(reader)?.to_uppercase()),
                "ListIssueDateTime" => issued = Timestamp::parse(&read_value(reader)?),
                "NextUpdate" => next_update = read_next_update(reader)?,
                _ => reader.skip()?,
            }
        }
        Ok(ListEdition {
            territory,
            sequence_number: sequence_number
                .ok_or_else(|| malformed("the list's TSLSequenceNumber is absent or no number"))?,
            issued: issued
                .ok_or_else(|| malformed("the list's ListIssueDateTime is absent or no time"))?,
            next_update,
            is_list_of_lists: list_type.ends_with("listofthelists"),
        })
    }
}

fn read_next_update(reader: &mut Reader<'_>) -> Result<Option<Timestamp>, Finding> {
    let mut next_update = None;
    while reader.next_child()? {
        if name(reader) == "dateTime" {
            let time = Timestamp::parse(&read_value(reader)?);
            next_update = Some(time.ok_or_else(|| malformed("the list's NextUpdate is no time"))?);
        } else {
            reader.skip()?;
        }
    }
    Ok(next_update)
}

/// As in `the trusted list "EE" number 73`.
impl fmt::Display for ListEdition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the trusted list ")?;
        if let Some(territory) = &self.territory {
            write!(f, "{} ", Quoted(territory))?;
        }
        write!(f, "number {}", self.sequence_number)
    }
}
