//! Tests that run the binary.

mod advice;
mod alarms;
mod appended_tokens;
mod asic_xml_cms;
mod bundles;
mod by_content;
mod csig;
mod dates;
mod detached;
mod diff;
mod docs;
mod extract;
mod first_screen;
mod inputs;
mod inspect;
#[cfg(unix)]
mod interruption;
#[cfg(unix)]
mod large;
mod ledger;
mod ledger_upkeep;
mod list_editions;
mod manual;
#[cfg(unix)]
mod migration;
mod moves;
mod named_files;
mod output;
#[cfg(unix)]
mod own_files;
mod policy;
mod report;
mod shards;
mod trust;
mod trusted_lists;
#[cfg(unix)]
mod unit;
